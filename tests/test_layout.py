"""Imports run one way, and old paths lead to today's modules."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import breaklib
from breaklib._moved import MOVED

PACKAGE = Path(breaklib.__file__).parent
REFERENCE = PACKAGE.parent / "book" / "reference"

# From the top down. A room imports itself and the rooms on later lines.
ORDER = """
__main__
cli
paper
simulation
api
results
monitoring
regimes
wald search
rbridge
laws
design
reading datasets
dates
core
options
errors _moved
"""
DEPTH = {room: depth for depth, line in enumerate(ORDER.splitlines()) for room in line.split()}


def imports():
    """Each file's room, and each dotted name within breaklib that it imports, at its top or in a function."""
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        room = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (start + alias.name for alias in node.names):
                    if name.partition(".")[0] == "breaklib" and name != "breaklib.__version__":
                        yield room, name.partition(".")[2]


def test_imports_run_down_the_order_only():
    found = {(room, breaklib._HOMES.get(name, f".{name}").split(".")[1] or "api") for room, name in imports()}
    assert ("wald", "core") in found
    assert {(room, target) for room, target in found if room != target and DEPTH[target] <= DEPTH[room]} == set()


def test_the_package_uses_no_old_path():
    old = tuple(place.replace(":", ".") + "." for place in MOVED)
    assert [(room, name) for room, name in imports() if f"{name}.".startswith(old)] == []


def test_the_map_of_the_code_names_every_room():
    rooms = {f"{path.name}/" if path.is_dir() else path.name for path in PACKAGE.iterdir()}
    text = (REFERENCE / "code.md").read_text()
    assert [
        room for room in rooms if room.endswith(("/", ".py")) and room[:2] != "__" and f"`{room}`" not in text
    ] == []


def test_the_reference_lists_public_names_that_exist():
    rows = re.findall(r"^\| `(breaklib\.[\w.]+)` \| (.*?) \|", (REFERENCE / "functions.md").read_text(), re.MULTILINE)
    assert rows
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            exec(f"from {module} import {name}")


@pytest.mark.parametrize(
    "code",
    [
        "import breaklib; assert breaklib.transforms.z_to_wald(0, 9) == 9",
        "import breaklib; assert breaklib.workload.MOST_DRAWS and breaklib.results.plots.draw_path",
        "import breaklib.kernels.wald as old, breaklib.wald.kernels.wald as new; assert old is new and old.SINGULAR",
        "from breaklib.statistics import *; assert standardize and hlv_estimate and TIE",
        "import sys, breaklib.laws, breaklib.wald; assert not {'pandas', 'numba'} & set(sys.modules)",
    ],
)
def test_in_a_new_interpreter(code):
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("module", ["breaklib", "breaklib.design", "breaklib.results", "breaklib.statistics"])
def test_a_name_that_never_was_is_still_an_error(module):
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        _ = import_module(module).nothing
    with pytest.raises(ModuleNotFoundError):
        import_module(f"{module}.nothing")
