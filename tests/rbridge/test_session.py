"""Life without R, and R's errors."""

import os
import subprocess
import sys

import numpy as np
import pytest

import breaklib
from breaklib.rbridge import r_available, session, strucchange_path


@pytest.mark.parametrize(
    "call",
    [
        lambda: breaklib.hansen_pvalue(20, p=5),
        lambda: breaklib.compare_hansen(20, p=5),
        lambda: breaklib.compare_strucchange(np.sin(np.arange(50.0))),
        lambda: strucchange_path(np.arange(50.0), np.ones(50)),
    ],
)
def test_without_r_the_call_says_how_to_install_it(monkeypatch, call):
    monkeypatch.setenv("BREAKLIB_NO_R", "1")
    assert r_available() is False
    with pytest.raises(breaklib.BreakTestError, match=r"BREAKLIB_NO_R.*apt-get install.*pip install .rpy2"):
        call()


@pytest.mark.parametrize("fault", ["raise ImportError", "print('noise'); raise OSError", "import os; os._exit(139)"])
def test_a_broken_rpy2_is_survived_in_silence(tmp_path, fault):
    (tmp_path / "rpy2.py").write_text(fault)
    script = "from breaklib.rbridge import r_available; print(r_available())"
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "BREAKLIB_NO_R": "0"}
    child = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (child.stdout, child.stderr) == ("False\n", "")


@pytest.mark.r
def test_an_error_in_r_becomes_a_refusal_and_text_stays_text(capfd):
    with pytest.raises(breaklib.BreakTestError, match=r'could not do this: "\); 1 \+ 1'):
        session.call("function(text) stop(text)", '"); 1 + 1')
    assert capfd.readouterr() == ("", "")


@pytest.mark.r
def test_starting_r_leaves_child_processes_their_libraries():
    code = (
        "import os, breaklib; before = os.environ.get('LD_LIBRARY_PATH'); breaklib.hansen_pvalue(20, p=5);"
        "assert os.environ.get('LD_LIBRARY_PATH') == before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
