"""Rebuild tables.json: ``python -m breaklib.laws.rebuild``. It takes about five minutes on one core."""

import json
import math
import re
from typing import Any

import numpy as np

from breaklib.core.files import write_whole
from breaklib.core.progress import progress_bar
from breaklib.laws import store
from breaklib.laws.functionals import exp_average
from breaklib.laws.processes import R_GRID, simulate_r
from breaklib.laws.request import Request
from breaklib.laws.simulated import DRAWS, SEED, on_lattice, quantiles_at_scores, simulate_quantiles

TRIMS = (0.05, 0.1, 0.15, 0.2, 0.25)
RESTRICTIONS = (1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 24, 35, 50, 80, 130, 250, 500, 1000, 3000, 10_000, 100_000)
# ExpR's law is smooth in 1 / sqrt(p). The last of these stands for the limit.
R_RESTRICTIONS = (1, 2, 3, 4, 6, 9, 14, 25, 60, 10**8)
R_AVERAGES = (0.0, math.sqrt(2), math.inf)


def draws_for(test: str, trim: float) -> int:
    """The default window gets the most draws."""
    default, other = (600_000, 150_000) if test == "ExpH" else (300_000, 70_000)
    return default if trim == 0.15 else other


def riemann_gap() -> dict[str, list[float]]:
    """The mean shortfall of log sum exp(random walk) from the Brownian integral, in units of one step's deviation.

    Dropping every second point multiplies the step's deviation by sqrt(2). The shortfalls of such halvings
    add up, starting from a step so small that it loses nothing.
    """
    rng = np.random.default_rng(SEED)
    roughness = 2 ** np.arange(-2, 10.5, 0.5)
    losses = np.zeros(len(roughness))
    batches = 20
    for _ in range(batches):
        walks = np.cumsum(rng.standard_normal((400, 2048)), axis=1) / math.sqrt(2)
        for i, step in enumerate(roughness):
            every, even, odd = (exp_average(w, step * math.sqrt(2)) for w in (walks, walks[:, ::2], walks[:, 1::2]))
            losses[i] += step * np.mean(every - (even + odd) / 2) / batches
    return {"roughness": _rounded(roughness), "gap": _rounded(np.cumsum(losses) / roughness)}


def _rounded(values: np.ndarray, digits: int = 7) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def table_row(test: Any, trim: float, p: int | None = None) -> list[float]:
    return _rounded(simulate_quantiles(Request(test, p, trim, round(1 - trim, 12)), draws_for(test, trim)))


def repaired_rows(p: int, draws: int = DRAWS) -> dict[tuple[float, float], list[float]]:
    """ExpR's quantiles for each trim and c. One set of paths, over the widest window, serves them all."""
    windows = {trim: on_lattice(Request("ExpR", p, trim, round(1 - trim, 12)), R_GRID, R_GRID) for trim in TRIMS}
    widest = windows[min(TRIMS)][0]
    paths = simulate_r(widest, p, draws=draws, seed=SEED + p)
    return {
        (trim, c): _rounded(quantiles_at_scores(exp_average(paths[:, np.isin(widest, psi)], c, masses)), 5)
        for trim, (psi, masses) in windows.items()
        for c in R_AVERAGES
    }


def add_repaired(tables: dict[str, Any]) -> None:
    with progress_bar(len(R_RESTRICTIONS), "Rebuilding the tables of ExpR") as bar:
        for p in R_RESTRICTIONS:
            for (trim, c), row in repaired_rows(p).items():
                tables["trims"][str(trim)].setdefault("ExpR", {}).setdefault(str(c), {})[str(p)] = row
            bar.update()


def write(tables: dict[str, Any]) -> None:
    one_row_a_line = re.sub(r"\[[^]]*]", lambda row: "".join(row[0].split()), json.dumps(tables, indent=1))
    write_whole(store.TABLES, one_row_a_line + "\n")


def main() -> None:
    if not store.TABLES.exists():
        write_whole(store.TABLES, "{}")
    # The expW rows use the Riemann gap, so the new one goes into the loaded tables first.
    tables = store.shipped()
    tables.update(format_version=store.FORMAT_VERSION, riemann_gap=riemann_gap(), trims={})
    with progress_bar(len(TRIMS), "Rebuilding the tables") as bar:
        for trim in TRIMS:
            rows = {str(p): table_row("expW", trim, p) for p in RESTRICTIONS}
            tables["trims"][str(trim)] = {"ExpH": table_row("ExpH", trim), "expW": rows}
            bar.update()
    add_repaired(tables)
    write(tables)


if __name__ == "__main__":
    main()
