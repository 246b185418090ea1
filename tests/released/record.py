"""Record what a release does, in the folder named after its commit. Newer code must never make those files.

git archive COMMIT | tar -x -C RELEASE
cd tests/released && PYTHONPATH=RELEASE python record.py COMMIT
"""

import ast
import json
import os
import pickle
import sys
import warnings
from pathlib import Path

import calls
import interface
import searches
from recorded import figures, folder

import breaklib
from breaklib.datasets import fred, series

FILES = folder(sys.argv[1]).resolve()
PACKAGE = Path(breaklib.__file__).parent


def names(file):
    """What a module defines, and what a package's __init__ gathers from its modules."""
    found = []
    for node in ast.parse(file.read_text()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            found += [each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)]
        elif isinstance(node, ast.ImportFrom) and file.stem == "__init__" and node.module.startswith("breaklib"):
            found += [alias.name for alias in node.names]
    return found + (breaklib.__all__ if file == PACKAGE / "__init__.py" else [])


def write(name, content):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    (FILES / name).write_text(f"{{\n{lines}\n}}\n")


def record_interface():
    write("signatures.json", interface.signatures(PACKAGE.parent))
    write("flags.json", interface.flags())


def record_searches():
    results = {shape: breaklib.find_breaks(**{"draws": 99} | call) for shape, call in searches.SHAPES.items()}
    results["spread"] = results["variance"].variance_breaks()
    results["test"] = calls.result("positions")
    for shape, result in results.items():
        result.save(FILES / f"{shape}.json")
        (FILES / f"{shape}.pickle").write_bytes(pickle.dumps(result, protocol=4))
    write("figures.json", {shape: figures(calls.shown(result)) for shape, result in results.items()})
    half = breaklib.simulate(**searches.SIMULATION, replications=3, checkpoint=FILES / "checkpoint.json")
    (FILES / "simulation.pickle").write_bytes(pickle.dumps(half, protocol=4))
    answers = {shape: searches.answers(result) for shape, result in results.items() if shape != "test"}
    write("answers.json", answers | {"simulation": searches.study_answers(half)})


def record_break_tests():
    (FILES / "cache").mkdir()
    modules = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): names(file)
        for file in sorted(PACKAGE.rglob("*.py"))
    }
    write("names.json", {module: sorted(set(found)) for module, found in modules.items()})
    write("numbers.json", calls.numbers())
    results = {shape: calls.result(shape) for shape in calls.SHAPES}
    for shape, result in results.items():
        result.save(FILES / f"{shape}.json")
    write("shown.json", {shape: calls.shown(result) for shape, result in results.items()})
    half = breaklib.simulate(**calls.SIMULATION, replications=3, checkpoint=FILES / "checkpoint.json")
    # Positions, so that the pickle holds as little as possible of one version of pandas.
    (FILES / "result.pickle").write_bytes(pickle.dumps(results["positions"], protocol=4))
    (FILES / "simulation.pickle").write_bytes(pickle.dumps(half, protocol=4))

    os.environ["BREAKLIB_CACHE"] = str(FILES / "cache")
    write("law.json", {"pvalue": calls.unshipped_law()})
    months = {"Q": ("01", "04", "07"), "M": ("01", "02", "03")}
    fred._fetch = lambda entry: (
        f"observation_date,{entry.code}\n"
        + "".join(
            f"1947-{month}-01,{value}\n" for month, value in zip(months[entry.frequency], (1.5, 2.5, 4.0), strict=True)
        )
    )
    assert fred.download() == series.cache_file()


def main():
    assert not (PACKAGE.parent / "tests" / "released" / FILES.name).exists(), "this is not the release"
    FILES.mkdir()
    warnings.simplefilter("ignore", breaklib.BreakTestWarning)
    record_interface()
    {"5ba07b0": record_break_tests, "3f39260": record_searches}[FILES.name]()


if __name__ == "__main__":
    main()
