"""A law as its tail probability and the inverse."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from breaklib.options import Floats

COMPUTED_FLOOR = 1e-16
SIMULATED_FLOOR = 1e-4


@dataclass(frozen=True)
class Law:
    """`tail(x)` is P(statistic > x), `quantile` its inverse, and `floor` the least probability resolved."""

    tail: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]
    floor: float = COMPUTED_FLOOR

    def times(self, factor: float) -> "Law":
        """The law of `factor` times the statistic."""
        return Law(lambda x: self.tail(x / factor), lambda alpha: factor * self.quantile(alpha), self.floor)


NORMAL = Law(lambda x: special.ndtr(-x), lambda alpha: -special.ndtri(alpha))


def chi_square(p: int) -> Law:
    return Law(lambda x: special.chdtrc(p, np.maximum(x, 0)), lambda alpha: special.chdtri(p, alpha))


def _broken_line(at: Floats, x: Floats, y: Floats) -> Floats:
    """Linear interpolation, continued to the left with the slope of the first few points."""
    slope = (y[3] - y[0]) / (x[3] - x[0])
    return np.interp(at, x, y) + slope * np.minimum(at - x[0], 0)


def through(quantiles: Floats, scores: Floats, floor: float, *, positive: bool) -> Law:
    """The law whose tail at `quantiles` is the normal tail at `scores`. Both must increase.

    Scores are close to linear in the statistic, or in its log if it is `positive`. A broken line between
    them is monotone and has an exact inverse.
    """
    knots = np.log(quantiles) if positive else quantiles

    def tail(x: Floats) -> Floats:
        return NORMAL.tail(_broken_line(np.log(np.maximum(x, 0)) if positive else x, knots, scores))

    def quantile(alpha: Floats) -> Floats:
        found = _broken_line(NORMAL.quantile(alpha), scores, knots)
        return np.exp(found) if positive else found

    return Law(tail, quantile, floor)
