"""The spread of forecast errors as it is known before each row, and what counts as an outlier.

Rows are time. Any columns are samples: the data, or the draws.
"""

import numpy as np

from breaklib.options import Floats

OUTLIER = 4.0  # in spreads
MEMORIES = (10, 60)  # in rows: the first follows a rise at once, and the second is slow to trust a fall
TINY = 1e-150  # keeps a spread above zero


def clipped(errors: Floats, spread: Floats | float) -> Floats:
    """The errors in units of `spread`, with the outliers cut back to OUTLIER."""
    return np.minimum(np.maximum(errors / spread, -OUTLIER), OUTLIER)


def steady_spread(errors: Floats) -> Floats:
    """The root mean square, once the outliers by that measure are cut back."""
    spread = np.abs(errors).mean(axis=0) + TINY
    for _ in range(4):
        spread = spread * np.sqrt((clipped(errors, spread) ** 2).mean(axis=0)) + TINY
    return spread


class Spread:
    """The root of the larger of two exponential averages of past squared errors, whose outliers are cut back."""

    def __init__(self, past: Floats) -> None:
        start = steady_spread(past)
        squares = (start * clipped(past, start)) ** 2
        ages = np.arange(len(past))[::-1]
        self._variances = [np.average(squares, axis=0, weights=(1 - 1 / memory) ** ages) for memory in MEMORIES]

    def add(self, error: Floats) -> Floats:
        """Take in the next row's error, and return the spread that held before it."""
        before = np.sqrt(np.maximum(*self._variances)) + TINY
        square = (before * clipped(error, before)) ** 2
        self._variances = [old + (square - old) / memory for old, memory in zip(self._variances, MEMORIES, strict=True)]
        return before


def spreads_before(past: Floats, new: Floats) -> Floats:
    """The spread that held before each of the `new` errors."""
    spread = Spread(past)
    return np.array([spread.add(error) for error in new])
