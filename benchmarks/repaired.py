"""How much faster the repaired test is than the calibrated one, and how its time and memory grow with T."""

import argparse
import json
import time
import tracemalloc
from typing import Any

import numpy as np

import breaklib
from breaklib.core.files import write_whole
from breaklib.datasets import shipped

NOBS, P = 850, 37
TARGET = 50  # times faster


def sample(nobs: int) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    return {"y": rng.standard_normal(nobs), "x": rng.standard_normal((nobs, P - 1))}


def seconds(nobs: int, method: str, repeats: int) -> float:
    """The median processor time of the whole call, with the default 499 draws where there are any."""
    data, times = sample(nobs), []
    for _ in range(repeats):
        started = time.process_time()
        breaklib.break_test(**data, method=method)
        times.append(time.process_time() - started)
    return float(np.median(times))


def traced_mb(nobs: int) -> float:
    """The peak of the memory that the repaired test allocates."""
    data = sample(nobs)
    tracemalloc.start()
    breaklib.break_test(**data, method="repaired")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure() -> dict[str, Any]:
    breaklib.break_test(**sample(300), draws=19)  # loads the kernels and the tables
    return {
        "format_version": 1,
        "T": NOBS,
        "p": P,
        "calibrated_seconds": seconds(NOBS, "calibrated", 1),
        "repaired": [
            {"T": nobs, "seconds": seconds(nobs, "repaired", repeats), "peak_mb": traced_mb(nobs)}
            for nobs, repeats in ((NOBS, 9), (10 * NOBS, 1), (30 * NOBS, 1))
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", action="store_true", help="write data/results/benchmarks_repaired.json")
    store, found = parser.parse_args().store, measure()
    ratio = found["calibrated_seconds"] / found["repaired"][0]["seconds"]
    print(f"Calibrated, T={NOBS}, p={P}: {found['calibrated_seconds']:.2f} s")
    for job in found["repaired"]:
        print(f"Repaired, T={job['T']}: {job['seconds']:.3f} s, peak {job['peak_mb']:.0f} MB")
    print(f"The repaired test is {ratio:.0f} times faster (target {TARGET}).")
    if store:
        write_whole(shipped("results") / "benchmarks_repaired.json", json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    main()
