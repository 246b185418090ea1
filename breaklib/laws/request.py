"""Which null law is asked for: the checked options, and the break fractions and weights they imply."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from breaklib.design.window import candidate_splits, fractions, weights_at
from breaklib.errors import BreakTestError
from breaklib.options import Floats, Kernel, TestName, Trim, Weights, check_count, check_number, choose, default_c

_EDGE = 1e-6  # the closest that a break fraction may come to 0 or 1
_MOST_RESTRICTIONS = 10**8
_MOST_ROWS = 10**6
_WEIGHT_CELLS = 2800  # a weight function is read at the middles of this many cells
NEED_P = ("supW", "expW", "aveW", "ExpR")
_TAKEN_BY = {
    "c": ("ExpH", "ExpZ", "ExpR", "expW"),
    "omega": ("ExpZ",),
    "weights": ("ExpH", "ExpZ", "ExpR", "expW", "aveW"),
    "kernel": ("ExpH",),
    "bandwidth": ("ExpH",),
}


def numbers(name: str, given: Any) -> Floats:
    """`given` as an array of floats, or a refusal."""
    try:
        values = np.asarray(given)
        if given is not None and values.dtype.kind in "iufO":
            return values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise BreakTestError(f"{name} must be a number or an array of numbers; got {given!r:.60}.")


def check_statistic(statistic: ArrayLike) -> Floats:
    values = numbers("statistic", statistic)
    if np.isnan(values).any():
        raise BreakTestError("statistic is missing (NaN), so it has no p-value.")
    return values


def shaped_like(values: Floats, given: Floats) -> Any:
    """A float where a single number was given, else an array of the same shape."""
    values = np.reshape(values, given.shape)
    return float(values) if given.ndim == 0 else values


def check_restrictions(p: Any) -> int:
    count = check_count("p", p, 1)
    if count > _MOST_RESTRICTIONS:
        raise BreakTestError(f"p can be at most {_MOST_RESTRICTIONS:,}. ExpZ's law is the limit as p grows.")
    return count


def restriction_list(p: Any) -> list[int]:
    """One number of restrictions or several, as a list."""
    if not numbers("p", p).size:
        raise BreakTestError("p is empty. Give one number of restrictions, or several.")
    return [check_restrictions(size) for size in np.ravel(p).tolist()]


def log_odds(psi: ArrayLike) -> Floats:
    """The time s = log(psi / (1 - psi)), in which the limit processes are stationary."""
    psi = np.asarray(psi, dtype=np.float64)
    return np.log(psi) - np.log1p(-psi)


def evenly_in_log_odds(first: float, last: float, steps: int) -> Floats:
    """`steps` + 1 fractions from `first` to `last`, evenly spaced in the time s."""
    psi = 1 / (1 + np.exp(-np.linspace(log_odds(first), log_odds(last), steps + 1)))
    psi[0], psi[-1] = first, last
    return psi


def _move_mass(masses: Floats, edges: Floats) -> Floats:
    """The mass between neighbouring `edges`, where `masses` sit on equal cells of [0, 1]."""
    cuts = np.union1d(edges, np.arange(len(masses) + 1) / len(masses))
    widths = np.diff(cuts)
    middles, widths = (cuts[:-1] + widths / 2)[widths > 1e-12], widths[widths > 1e-12]
    pieces = masses[(middles * len(masses)).astype(int)] * widths
    moved = np.bincount(np.searchsorted(edges, middles) - 1, pieces, len(edges) - 1)
    return moved / moved.sum()


@dataclass(frozen=True)
class Request:
    """A null law. `first` and `last` bound the support of J.

    With a `grid`, `masses` has one value for each split; without, one for each of equal cells of the window.
    None is uniform.
    """

    test: TestName
    p: int | None
    first: float
    last: float
    c: float = math.inf
    masses: tuple[float, ...] | None = None
    kernel: Kernel = "bartlett"
    bandwidth: float = 1.0
    grid: int | None = None

    @property
    def span(self) -> float:
        """The window's length in the time s: the log of Andrews' lambda."""
        return float(log_odds(self.last) - log_odds(self.first))

    def splits(self) -> tuple[Floats, Floats]:
        """The fractions of the grid's splits, and their weights."""
        assert self.grid is not None
        count = round((self.last - self.first) * self.grid) + 1
        masses = np.full(count, 1 / count) if self.masses is None else np.array(self.masses)
        return np.linspace(self.first, self.last, count), masses

    def weights_near(self, psi: Floats) -> Floats:
        """J moved to the increasing fractions `psi`: each takes the mass that lies nearest to it."""
        if len(psi) == 1:
            return np.ones(1)
        inner = ((psi[1:] + psi[:-1]) / 2 - self.first) / (self.last - self.first)
        return _move_mass(np.array(self.masses or (1.0,)), np.concatenate([[0], inner, [1]]))

    def nodes(self, steps: int, most_splits: int) -> tuple[Floats, Floats]:
        """Fractions and weights for an integral against J: the grid's splits if few, else `steps` + 1 nodes."""
        if self.grid is not None and (self.last - self.first) * self.grid < most_splits:
            return self.splits()
        psi = evenly_in_log_odds(self.first, self.last, steps)
        return psi, self.weights_near(psi)


def _window(trim: Trim, at: float | None, grid: int | None) -> tuple[float, float]:
    if at is not None:
        at = check_number("at, the break's fraction of the sample,", at, _EDGE, 1 - _EDGE)
        return at, at
    first, last = fractions(trim)
    if min(first, 1 - last) < _EDGE * 0.999:
        raise BreakTestError(f"trim={trim!r} leaves out too little: the laws need at least {_EDGE:g} at each end.")
    if grid is None:
        return first, last
    splits = candidate_splits(grid, trim)
    if splits[0] < 1 or splits[-1] >= grid:
        raise BreakTestError(f"With grid={grid}, trim={trim!r} leaves a regime with no rows. Raise grid or trim.")
    return int(splits[0]) / grid, int(splits[-1]) / grid


def _masses(weights: Weights, first: float, last: float, grid: int | None) -> Floats:
    if grid is None:
        psi = first + (last - first) * (np.arange(_WEIGHT_CELLS) + 0.5) / _WEIGHT_CELLS
    else:
        psi = np.arange(round(first * grid), round(last * grid) + 1) / grid
    if callable(weights):
        return np.asarray(weights_at(weights, psi))
    given = np.atleast_1d(numbers("weights", weights))
    if given.ndim != 1:
        raise BreakTestError("weights must be a function of the break fractions, or a flat array of masses.")
    masses = np.asarray(weights_at(given, given))
    return masses if grid is None else _move_mass(masses, np.arange(len(psi) + 1) / len(psi))


def _support(masses: Floats, first: float, last: float, grid: int | None) -> tuple[Floats, float, float]:
    """Shrink the window to the first and the last positive mass."""
    start, stop = (int(index) for index in np.flatnonzero(masses)[[0, -1]])
    cell = 1 / grid if grid else (last - first) / len(masses)
    return masses[start : stop + 1], first + start * cell, last - (len(masses) - 1 - stop) * cell


def make_request(
    test: TestName,
    p: int | None,
    trim: Trim,
    c: float | None,
    omega: float,
    weights: Weights,
    kernel: Kernel,
    bandwidth: float,
    grid: int | None,
    at: float | None,
) -> tuple[Request, float]:
    """Check the options of `breaklib.pvalue`. Return the law for omega = 1, and the factor that scales it."""
    test = choose("test", test, TestName)
    kernel = choose("kernel", kernel, Kernel)
    c = check_number("c", default_c(test) if c is None else c, 0, math.inf)
    omega = check_number("omega", omega, 1e-100, 1e100)
    bandwidth = check_number("bandwidth", bandwidth, 0, 1, above_low=True)
    changed = {
        "c": c != math.inf,
        "omega": omega != 1,
        "weights": weights is not None,
        "kernel": kernel != "bartlett",
        "bandwidth": bandwidth != 1,
    }
    for name, tests in _TAKEN_BY.items():
        if changed[name] and test not in tests:
            raise BreakTestError(f"{name} does not apply to {test}, only to {', '.join(tests)}. Leave it out.")
    if p is not None:
        p = check_restrictions(p)
    elif test in NEED_P:
        raise BreakTestError(f"{test} needs p, the number of coefficients that may break (the constant counts).")
    if grid is not None and (grid := check_count("grid", grid, 2)) > _MOST_ROWS:
        raise BreakTestError(f"grid can be at most {_MOST_ROWS:,} rows. Leave it out for the limit law.")
    if at is not None and (weights is not None or grid is not None or fractions(trim) != fractions(0.15)):
        raise BreakTestError(
            "at gives a known break fraction, so there is no search: leave out trim, weights and grid."
        )

    first, last = _window(trim, at, grid)
    c *= math.sqrt(omega)  # Exp(c) of sqrt(omega) Z is sqrt(omega) times Exp(c sqrt(omega)) of Z
    kept = None
    if weights is not None:
        masses, first, last = _support(_masses(weights, first, last, grid), first, last, grid)
        if math.isinf(c) and not test.endswith("W"):  # a supremum sees only where J is positive
            masses = (masses > 0) / np.count_nonzero(masses)
        kept = None if np.ptp(masses) <= 1e-9 * masses.max() else tuple(masses.tolist())
    first, last = round(first, 12), round(last, 12)
    if last - first < 1e-9:
        last, c, kept = first, math.inf, None
    if bandwidth == 1:
        kernel = "bartlett"
    law = Request(test, p if test in NEED_P else None, first, last, c, kept, kernel, bandwidth, grid)
    return law, math.sqrt(omega)
