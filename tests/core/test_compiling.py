import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import breaklib

ENTRY = """
from breaklib.core.compiling import compiled, entry_point
from helper import shifted

@entry_point
def run(value):
    return shifted(value)

{}
"""
HELPER = "from breaklib.core.compiling import kernel\n@kernel\ndef shifted(value):\n    return value + {}\n"
CALLS = ['print(compiled(run, "float64")(1.0))', "print(run(1.0))", "run(1); print(run(1.0))"]


def run(folder, call=CALLS[0], shift=1, **variables):
    """What a script with one entry point prints, and its messages."""
    (folder / "entry.py").write_text(ENTRY.format(call))
    (folder / "helper.py").write_text(HELPER.format(shift))
    for file in folder.glob("*.py"):
        os.utime(file, (0, 0))
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""} | variables
    done = subprocess.run([sys.executable, folder / "entry.py"], capture_output=True, text=True, env=environment)
    return done.stdout.strip(), done.stderr.strip()


ONCE = "breaklib: compiling for this machine. This happens once and takes a moment."


def test_an_entry_point_is_cached_until_a_kernel_beside_it_changes(tmp_path):
    assert [run(tmp_path, shift=shift) for shift in (1, 1, 20)] == [("2.0", ONCE), ("2.0", ""), ("21.0", ONCE)]


@pytest.mark.parametrize(
    ("call", "files", "share"), [(CALLS[0], "*.nbi", 0.5), (CALLS[1], "*.nbc", 0), (CALLS[2], "*.2.nbc", 0.5)]
)
def test_a_cache_file_that_is_cut_short_is_compiled_again(tmp_path, call, files, share):
    run(tmp_path, call)
    (file,) = tmp_path.rglob(files)
    os.truncate(file, int(share * file.stat().st_size))
    assert run(tmp_path, call) == ("2.0", ONCE)
    assert run(tmp_path, call)[0] == "2.0"


def test_without_a_writable_folder_the_notice_says_how_to_give_one(tmp_path):
    blocked = tmp_path / "__pycache__"  # a file, since no permission stops root from writing in a folder
    blocked.touch()
    home = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    value, notice = run(tmp_path, CALLS[1], **home)
    assert (value, "once" in notice, "Set NUMBA_CACHE_DIR" in notice) == ("2.0", False, True)
    home["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    assert [run(tmp_path, CALLS[1], **home) for _ in range(2)] == [("2.0", ONCE), ("2.0", "")]


def test_a_cache_that_cannot_be_read_is_passed_over(tmp_path):
    run(tmp_path)
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    value, notice = run(tmp_path)
    assert (value, "Set NUMBA_CACHE_DIR" in notice) == ("2.0", True)


INTERRUPTED = """
import signal, sys

def press_ctrl_c(frame, happening, argument):
    if happening == "call" and frame.f_code.co_name == {!r}:
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.setprofile(press_ctrl_c)
try:
    run(1.0)
except KeyboardInterrupt:
    print("stopped", run(1.0), signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


@pytest.mark.parametrize("place", ["run_pass", "_raw_object_cache_notify"])  # the second is called from within LLVM
def test_ctrl_c_while_compiling_is_an_ordinary_interruption(tmp_path, place):
    assert run(tmp_path, INTERRUPTED.format(place)) == ("stopped 2.0 True", ONCE)


DOCUMENTED = {"numba", "numba.extending", "numba.core.event", "llvmlite", "llvmlite.ir", "llvmlite.binding"}


def test_only_the_documented_parts_of_numba_are_used():
    for file in Path(breaklib.__file__).parent.rglob("*.py"):
        source = file.read_text()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None)
                for name in (f"{module}.{alias.name}" if module else alias.name for alias in node.names):
                    if name.startswith(("numba", "llvmlite")):
                        assert {name, module} & DOCUMENTED, (file, name)
                        assert "._" not in name, (file, name)
        assert not re.search(r"\b(_nrt|no_cpython_wrapper|no_cfunc_wrapper|pipeline_class)\b", source), file


COUNT_ARRAYS = """
import numpy as np, breaklib
from numba.core.runtime import rtsys

rng = np.random.default_rng(0)
for nobs in (60, 3000):  # HC0 works from rows in the first, and from moments in the second
    for cov in ("hc0", "hc3", "lm", "homoskedastic"):
        breaklib.break_test(rng.standard_normal(nobs), ar=2, cov=cov, draws=19)
stats = rtsys.get_allocation_stats()
print(stats.mi_alloc, stats.mi_free)
"""


def test_the_kernels_free_every_array_that_they_make():
    environment = os.environ | {"NUMBA_NRT_STATS": "1"}
    done = subprocess.run([sys.executable, "-c", COUNT_ARRAYS], capture_output=True, text=True, env=environment)
    made, freed = map(int, done.stdout.split())
    assert made == freed > 0
