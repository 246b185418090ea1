"""The laws that are simulated: ExpH, ExpR, and ExpZ(c) and expW(c) between their average and their supremum."""

import math
from collections.abc import Callable

import numpy as np

from breaklib.core.progress import progress_bar
from breaklib.errors import BreakTestError
from breaklib.laws import store
from breaklib.laws.curve import NORMAL, SIMULATED_FLOOR, Law, through
from breaklib.laws.functionals import exp_average
from breaklib.laws.processes import H_GRID, R_BATCH, R_GRID, draw_limit, draw_r, draw_wald, draw_z
from breaklib.laws.request import Request, log_odds
from breaklib.laws.supremum import OVERSHOOT, supremum_law
from breaklib.options import Floats

DRAWS = 50_000  # a standard error of 0.00097 at the 5% level
SEED = 251012262
SCORES = np.linspace(-1, 1, 63) * NORMAL.quantile(np.array(SIMULATED_FLOOR))

_GAP = 0.025  # between nodes, in the time s
_MOST_SPLITS = 1000
_MOST_H_ROWS = 50_000
_MOST_R_ROWS = 1000

Sampler = Callable[[np.random.Generator, int], Floats]


def _riemann_gap(roughness: Floats) -> Floats:
    """How far, on average, the log of a Riemann sum of exp(Brownian motion) falls short of the integral's.

    `roughness` is the standard deviation of one step. The result is in units of it, and rises from 0 to
    the overshoot of a maximum.
    """
    table = store.shipped()["riemann_gap"]
    return np.interp(
        -1 / (1 + roughness), -1 / (1 + np.array([0, *table["roughness"], np.inf])), [0, *table["gap"], OVERSHOOT]
    )


def on_lattice(request: Request, grid: int, most_rows: int) -> tuple[Floats, Floats]:
    """The fractions of positive weight, and their weights: the request's splits, or the multiples of 1 / `grid`."""
    if request.grid and request.grid > most_rows:
        raise BreakTestError(f"{request.test}'s law is simulated on at most grid={most_rows:,} rows.")
    if request.grid:
        psi, masses = request.splits()
    else:
        lattice = np.arange(grid) / grid
        inside = lattice[(lattice > request.first + 1e-9) & (lattice < request.last - 1e-9)]
        psi = np.union1d(inside, [request.first, request.last])
        masses = request.weights_near(psi)
    return psi[masses > 0], masses[masses > 0]


def _r_sampler(request: Request) -> tuple[Sampler, int]:
    psi, masses = on_lattice(request, R_GRID, _MOST_R_ROWS)

    def sample(rng: np.random.Generator, draws: int) -> Floats:
        assert request.p is not None
        return exp_average(draw_r(rng, psi, request.p, draws), request.c, masses)

    return sample, R_BATCH


def _h_sampler(request: Request) -> tuple[Sampler, int]:
    grid = request.grid or H_GRID
    psi, masses = on_lattice(request, H_GRID, _MOST_H_ROWS)
    weights = None if math.isinf(request.c) else masses

    def sample(rng: np.random.Generator, draws: int) -> Floats:
        h = draw_limit(rng, psi, draws, request.kernel, request.bandwidth, grid).h
        return np.concatenate([exp_average(h, request.c, weights), exp_average(-h, request.c, weights)])

    return sample, max(8, 50_000 // grid)


def _exp_sampler(request: Request) -> tuple[Sampler, int]:
    """Exp(c) over a few hundred nodes, plus what a sum over them misses of the integral."""
    steps = int(np.clip(request.span / _GAP, 40, 500)) * (1 if request.masses is None else 2)
    psi, masses = request.nodes(steps, _MOST_SPLITS)
    node_gap = float(np.diff(log_odds(psi)).mean())
    exact = request.grid is not None and len(psi) == len(request.splits()[0])
    grid_gap = request.span / (request.grid * (request.last - request.first)) if request.grid else 0
    # For expW the exponent is c / (1 + c) times W / 2.
    c = request.c if request.p is None else math.sqrt(2) / (1 + 1 / request.c)

    def finish(paths: Floats, volatility: Callable[[Floats], Floats]) -> Floats:
        values = exp_average(paths, c, masses)
        if exact:
            return values
        per_time = volatility(values)
        coarse, fine = per_time * math.sqrt(node_gap), per_time * math.sqrt(grid_gap)
        rate = min(c, 1e100) / math.sqrt(2)
        return values + coarse * _riemann_gap(rate * coarse) - fine * _riemann_gap(rate * fine)

    def sample(rng: np.random.Generator, draws: int) -> Floats:
        if request.p is not None:
            return finish(draw_wald(rng, psi, request.p, draws) / 2, lambda half: np.sqrt(2 * half))
        z = draw_z(rng, psi, draws)
        return finish(np.concatenate([z, -z]), lambda values: np.full_like(values, math.sqrt(2)))

    return sample, 2000


def simulate_quantiles(request: Request, draws: int = DRAWS) -> Floats:
    """The statistic's quantiles at `SCORES`. Z and H are symmetric, so each of their paths also counts negated."""
    sample, batch = {"ExpH": _h_sampler, "ExpR": _r_sampler}.get(request.test, _exp_sampler)(request)
    rng = np.random.default_rng([SEED, request.p or 0])
    values = []
    with progress_bar(draws, f"Simulating the law of {request.test}") as bar:
        for done in range(0, draws, batch):
            count = min(batch, draws - done)
            values.append(sample(rng, count))
            bar.update(count)
    return quantiles_at_scores(np.concatenate(values))


def quantiles_at_scores(values: Floats) -> Floats:
    return np.quantile(values, NORMAL.tail(-SCORES), method="weibull")


def _in_root_p(p: int, sizes: Floats, rows: Floats) -> Floats:
    """The row for `p`, by linear interpolation in 1 / sqrt(p) between the `rows` of the increasing `sizes`."""
    return np.array([np.interp(-(p**-0.5), -(sizes**-0.5), column) for column in rows.T])


def _between_tabulated_p(request: Request, rows: dict[str, list[float]]) -> Floats:
    """expW's quantiles for any p. sqrt(2 expW) - sqrt(p) is smooth in 1 / sqrt(p), and tends to sup Z / sqrt(2)."""
    assert request.p is not None
    sizes = np.array([float(p) for p in rows])
    centred = np.sqrt(2 * np.array(list(rows.values()))) - np.sqrt(sizes)[:, None]
    if request.p > sizes[-1]:
        limit = supremum_law(Request("ExpZ", None, request.first, request.last)).quantile(NORMAL.tail(SCORES))
        sizes, centred = np.append(sizes, np.inf), np.vstack([centred, limit / math.sqrt(2)])
    return (_in_root_p(request.p, sizes, centred) + math.sqrt(request.p)) ** 2 / 2


def _from_tables(request: Request) -> Floats | None:
    for trim, table in store.shipped()["trims"].items():
        window = float(trim), round(1 - float(trim), 12)
        if request == Request("ExpH", None, *window):
            return np.array(table["ExpH"])
        if request == Request("expW", request.p, *window):
            return _between_tabulated_p(request, table["expW"])
        for c, rows in table["ExpR"].items():
            if request.p and request == Request("ExpR", request.p, *window, float(c)):
                return _in_root_p(request.p, np.array([float(p) for p in rows]), np.array(list(rows.values())))
    return None


def simulated_law(request: Request) -> Law:
    """From the shipped tables, else from the cache, else by simulation."""
    quantiles = _from_tables(request)
    if quantiles is None:
        key = repr((request, DRAWS, SEED, len(SCORES)))
        quantiles = store.cached(key, lambda: simulate_quantiles(request))
    return through(quantiles, SCORES, SIMULATED_FLOOR, positive=request.test == "expW")
