"""Time both analyses beside strucchange and tsecon in one run. `--store` saves the figures for the book.

Each job runs in a fresh process, so that its peak memory is its own. Run it on an idle machine.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

import monitoring
import numpy as np
import searching
from timing import apart, median_seconds, peak_mb

import breaklib
from breaklib.core.files import write_whole
from breaklib.datasets import shipped
from breaklib.design import build_design
from breaklib.rbridge import r_available
from breaklib.wald.workload import workload

NOBS, P = 850, 37
# Name: rows, coefficients, whether half of them are lags of y, draws (0 for one path), repeats.
JOBS = {
    "one HC0 path": (NOBS, P, False, 0, 9),
    "whole test, regressors fixed": (NOBS, P, False, 199, 3),
    "whole test, ADL(18,18), lags regenerated": (NOBS, P, True, 199, 3),
    "whole test, short and narrow": (2_000, 5, False, 199, 5),
    "whole test, long and narrow": (20_000, 5, False, 199, 5),
    "whole test, long and wide": (8_500, P, False, 199, 1),
}
TARGETS = dict(zip(JOBS, (100, 3, 1), strict=False))  # times faster than R's one path
# strucchange takes HC0 from sandwich in either of two ways.
R_COVARIANCES = {"vcovHC": "function(x, ...) sandwich::vcovHC(x, type = 'HC0')", "sandwich": "sandwich::sandwich"}


def model(nobs: int, p: int, dynamic: bool) -> dict[str, Any]:
    rng, order = np.random.default_rng(0), (p - 1) // 2
    if dynamic:
        y, x = rng.standard_normal((2, nobs + order))
        return {"y": y, "x": x, "ar": order, "lags": order}
    return {"y": rng.standard_normal(nobs), "x": rng.standard_normal((nobs, p - 1))}


def time_job(name: str) -> dict[str, Any]:
    nobs, p, dynamic, draws, repeats = JOBS[name]
    sample = model(nobs, p, dynamic)
    breaklib.break_test(**model(300, p, dynamic), draws=19)  # loads the kernels and the tables
    seconds = median_seconds(
        lambda: breaklib.break_test(**sample, draws=draws) if draws else breaklib.wald_path(**sample), repeats
    )
    design = build_design(**sample)
    by_rows = not workload(design.regression, len(design.splits), ["hc0"]).expand
    # Only the products that sum q q' u^2 are counted, so the rate understates the work done.
    gigaflops = (draws + 1) * len(design.splits) * nobs * p * (p + 1) / seconds / 1e9 if by_rows else None
    entry = {"job": name, "T": nobs, "p": p, "draws": draws}
    return entry | {"seconds": seconds, "peak_mb": peak_mb(), "gigaflops": gigaflops}


def time_r(covariance: str) -> float:
    from rpy2 import robjects

    sample = model(NOBS, P, False)
    call = f"strucchange::Fstats(y ~ x, from = 0.15, vcov. = {covariance})"
    path = robjects.r(f"function(y, x) {{ x <- matrix(x, length(y)); {call}$Fstats }}")
    y, x = robjects.FloatVector(sample["y"]), robjects.FloatVector(sample["x"].ravel("F"))
    found: list[Any] = []
    seconds = median_seconds(lambda: found.append(np.array(path(y, x))), 3)
    np.testing.assert_allclose(found[0], breaklib.wald_path(**sample), rtol=1e-8)  # the same job
    return seconds


def matrix_product_rate() -> float:
    square = np.random.default_rng(0).standard_normal((2500, 2500))
    other = square.copy()
    return 2 * 2500**3 / median_seconds(lambda: square @ other, 5) / 1e9


def command_seconds() -> float:
    command = [sys.executable, "-m", "breaklib", "test", str(shipped("series") / "GDPC1.csv"), "--growth", "--ar", "4"]
    return median_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 5)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def report(found: dict[str, Any]) -> None:
    print(f"{found['processor']}, {found['cores']} cores. numpy's matrix product: {found['gigaflops']:.0f} GFLOP/s.")
    for name, seconds in found["r_seconds"].items():
        print(f"strucchange's one HC0 path through {name}, T={NOBS}, p={P}: {seconds:.2f} s")
    if not found["r_seconds"]:
        print("R is missing, so there are no ratios to it.")
    for job in found["jobs"]:
        print(f"\n{job['job']} (T={job['T']}, p={job['p']}): {job['seconds']:.3f} s, peak {job['peak_mb']:.0f} MB")
        if job["gigaflops"]:
            print(f"  {job['gigaflops']:.0f} GFLOP/s, {job['gigaflops'] / found['gigaflops']:.0%} of numpy's rate")
        for name, seconds in found["r_seconds"].items() if job["target"] else ():
            print(f"  {seconds / job['seconds']:.1f} times faster than R's one path by {name} (target {job['target']})")
    short, long = (job["seconds"] for job in found["jobs"] if job["p"] == 5)
    print(f"\nTen times the rows cost {long / short:.1f} times the time (target at most 15).")
    print(f"`breaklib test` on GDP, AR(4): {found['command_seconds']:.2f} s (target at most 3).\n")
    searching.report(found["search"])
    monitoring.report(found["monitor"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", action="store_true", help="write data/results/benchmarks.json")
    store = parser.parse_args().store
    apart(breaklib.wald_path, np.sin(np.arange(50.0) ** 2))  # any compiling happens here
    found = {
        "format_version": 1,
        "package_version": breaklib.__version__,
        "processor": processor(),
        "cores": os.cpu_count(),
        "gigaflops": apart(matrix_product_rate),
        "r_seconds": {name: apart(time_r, code) for name, code in R_COVARIANCES.items()} if apart(r_available) else {},
        "jobs": [apart(time_job, name) | {"target": TARGETS.get(name)} for name in JOBS],
        "command_seconds": command_seconds(),
        "search": searching.measure(),
        "monitor": apart(monitoring.measure),
    }
    report(found)
    if store:
        write_whole(shipped("results") / "benchmarks.json", json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    main()
