"""Time `monitor` beside strucchange's `mefp` and `monitor`, on one stable sample."""

from functools import partial
from typing import Any

import numpy as np
from timing import median_seconds

import breaklib
from breaklib.rbridge import call, r_available

HISTORY, NEW, P = 500, 120, 13
MEFP = """function(y, x, n, type) {
    data <- list(y = y, x = matrix(x, length(y)))
    start <- strucchange::mefp(y ~ x, data = list(y = y[1:n], x = data$x[1:n, ]), type = type, h = 0.25)
    strucchange::monitor(start, data = data, verbose = FALSE)$last
}"""


def measure() -> dict[str, Any]:
    """Our time includes the search of the history and the bootstrap. strucchange does neither."""
    rng = np.random.default_rng(0)
    y, x = rng.standard_normal(HISTORY + NEW), rng.standard_normal((HISTORY + NEW, P - 1))
    ours, theirs = partial(breaklib.monitor, y, x, since=HISTORY), {}
    assert len(ours().path) == NEW  # this also loads the kernels
    for kind in ("OLS-CUSUM", "OLS-MOSUM", "RE") if r_available() else ():
        job = partial(call, MEFP, y, x, HISTORY, kind)
        assert job()[0] == HISTORY + NEW
        theirs[kind] = median_seconds(job, 5)
    return {"history": HISTORY, "new": NEW, "p": P, "seconds": median_seconds(ours, 5), "mefp_seconds": theirs}


def report(found: dict[str, Any]) -> None:
    theirs = ", ".join(f"{kind} {seconds:.3f} s" for kind, seconds in found["mefp_seconds"].items())
    print(
        f"Monitoring {found['new']} rows after {found['history']}, p={found['p']}: {found['seconds']:.2f} s "
        f"(target at most 1). mefp: {theirs or 'R is missing'}"
    )


if __name__ == "__main__":
    report(measure())
