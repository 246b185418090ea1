"""A regression as plain arrays: what the numerical modules take."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from breaklib.options import Floats, Ints


@dataclass(frozen=True)
class Regression:
    """T rows of a regression whose columns have full rank.

    Attributes
    ----------
    y : (T,) array
    x : (T, p) array
        Regressors whose coefficients may break, with the constant and any lags of y.
    fixed : (T, m) array
        Regressors whose coefficients do not break; m may be 0.
    lag_columns : (L,) array
        The columns of `regressors` that are lags of y. The calibrated bootstrap regenerates them.
    lag_rows : (T, L) array
        For each row and each such column, the earlier row whose y it holds, or -1 where the value
        comes from outside the sample and stays as observed.
    lag_slopes : (L,) array, optional
        Each such column is this multiple of y's lag, plus any constant. By default it is 1.
    trend_column : int, optional
        The column of `regressors` that is a straight line in time. Its origin and its step may be any.
    period : int
        The rows in one seasonal cycle, whether or not the model has seasons; 0 if it is not known.
    season_columns : (S,) array
        The columns of `regressors` that give each season its own level.
    known_weights : (T,) array, optional
        The square roots of the user's weights. The rows are to be multiplied by them; `y` and `x` are not yet.
    """

    y: Floats
    x: Floats
    fixed: Floats
    lag_columns: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    lag_rows: Ints = field(default_factory=lambda: np.empty((0, 0), dtype=np.int64))
    lag_slopes: Floats | None = None
    trend_column: int | None = None
    period: int = 0
    season_columns: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    known_weights: Floats | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle gets the defaults of the fields that it lacks."""
        vars(self).update(vars(Regression(**state)))

    @property
    def slopes(self) -> Floats:
        """`lag_slopes`, with its default filled in."""
        return np.ones(len(self.lag_columns)) if self.lag_slopes is None else self.lag_slopes[: len(self.lag_columns)]

    @property
    def nobs(self) -> int:
        return len(self.y)

    @property
    def p(self) -> int:
        return self.x.shape[1]

    def weighted(self) -> "Regression":
        """The regression with each row multiplied by its known weight, if it has one."""
        if (weights := self.known_weights) is None:
            return self
        return replace(self, y=self.y * weights, x=self.x * weights[:, None], fixed=self.fixed * weights[:, None])

    @property
    def regressors(self) -> Floats:
        return np.hstack([self.x, self.fixed])
