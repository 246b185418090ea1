"""Finding R, starting it, and calling an R function on values."""

import os
import subprocess
import sys
import threading
import warnings
from functools import cache
from typing import Any

import numpy as np

from breaklib.errors import BreakTestError
from breaklib.options import Floats

_INSTALL = (
    "On Debian or Ubuntu: sudo apt-get install r-base-dev libtirpc-dev r-cran-strucchange r-cran-sandwich. "
    'Elsewhere, install R and run install.packages(c("strucchange", "sandwich")) in it. '
    'Then: pip install "rpy2<3.6". breaklib.pvalue needs no R.'
)
_PROBE = """
import sys
try:
    import rpy2
except ImportError:
    sys.exit(3)
import rpy2.rinterface as r
r.initr()
found = r.evalr('requireNamespace("strucchange", quietly = TRUE) && requireNamespace("sandwich", quietly = TRUE)')
sys.exit(0 if found[0] else 4)
"""
_FAULTS = {0: None, 3: "rpy2 is not installed", 4: "R lacks the package strucchange or sandwich"}
# An error comes back as text, so that R prints nothing and Python can word the refusal.
_GUARD = "function(f, ...) tryCatch(as.double(suppressWarnings(f(...))), error = conditionMessage)"
_ONE_AT_A_TIME = threading.Lock()


@cache
def _probe() -> str | None:
    """Start R in a child process: where R and rpy2 do not match, starting it can kill the interpreter."""
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], stdin=subprocess.DEVNULL, capture_output=True, timeout=120
        )
    except (OSError, subprocess.SubprocessError):
        return "R could not be started"
    return _FAULTS.get(child.returncode, "rpy2 finds no R that it can start")


def _fault() -> str | None:
    if os.environ.get("BREAKLIB_NO_R", "") not in ("", "0"):
        return "the environment variable BREAKLIB_NO_R turns R off"
    return _probe()


def r_available() -> bool:
    """Whether R, rpy2, strucchange and sandwich all work here.

    It never raises or prints, and it does not start R in this process.

    Returns
    -------
    bool
        False also when the environment variable ``BREAKLIB_NO_R`` is 1.
    """
    return _fault() is None


def require_r() -> None:
    if fault := _fault():
        raise BreakTestError(f"This call needs R, but {fault}. {_INSTALL}")


@cache
def _start() -> Any:
    libraries = os.environ.get("LD_LIBRARY_PATH")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Environment variable .* redefined by R")
        import rpy2.rinterface

        rpy2.rinterface.initr()
    # rpy2 puts the system's libraries first on this path. Only child processes read it, and a Python worker
    # would then load the system's libpython in place of its own.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if libraries is not None:
        os.environ["LD_LIBRARY_PATH"] = libraries
    return rpy2.rinterface


@cache
def _function(source: str) -> Any:
    return _start().evalr(source)


def call(source: str, *values: Any) -> Floats:
    """Call the R function written in `source`, a constant of this package. `values` travel as R vectors."""
    require_r()
    with _ONE_AT_A_TIME:
        r, guard, function = _start(), _function(_GUARD), _function(source)
        vectors = [
            r.StrSexpVector([value])
            if isinstance(value, str)
            else r.FloatSexpVector(np.asarray(value, dtype=np.float64).ravel(order="F").tolist())
            for value in values
        ]
        answer = guard(function, *vectors)
        if answer.typeof == r.RTYPES.STRSXP:
            raise BreakTestError(f"R's strucchange could not do this: {answer[0]}.")
        return np.array(list(answer), dtype=np.float64)
