"""A model with breaks at any dates, as the columns that each break adds to the model without one."""

from dataclasses import dataclass

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints
from breaklib.search.coordinates import standardised


@dataclass(frozen=True)
class Broken:
    """A regression on standardised columns, and what may change in it.

    Attributes
    ----------
    columns : (T, n) array
    y : (T,) array
    matrix : (n + 1, n + 1) array
        Takes the user's regressors and y to those above.
    changing : int array
        The columns whose coefficients change at a break.
    hinge : int or None
        The trend's column, if the line stays joined at a break. The constant is then not among the `changing`.
    """

    columns: Floats
    y: Floats
    matrix: Floats
    changing: Ints
    hinge: int | None

    @classmethod
    def of(cls, regression: Regression, kinked: bool) -> "Broken":
        data, matrix = standardised(regression)
        changing = np.flatnonzero(np.ptp(regression.x, axis=0) > 0) if kinked else np.arange(regression.p)
        if kinked:  # the mean that was taken out of a breaking regressor would put a jump back in
            for j in changing[changing != regression.trend_column]:
                matrix[:, j] = np.where(np.arange(len(matrix)) == j, matrix[j, j], 0)
                data[:, j] = regression.x[:, j] * matrix[j, j]
        return cls(data[:, :-1], data[:, -1], matrix, changing, regression.trend_column if kinked else None)

    def knots(self, split: int) -> Floats:
        """What is taken from each of the `changing` columns after a break: the trend's last value before it."""
        return np.where(self.changing == self.hinge, self.columns[split - 1, self.changing], 0)

    def added(self, split: int) -> Floats:
        """The columns whose coefficients are the changes from row `split` on."""
        added = self.columns[:, self.changing] - self.knots(split)
        added[:split] = 0
        return added

    def design(self, splits: Ints) -> Floats:
        return np.hstack([self.columns, *map(self.added, splits)])
