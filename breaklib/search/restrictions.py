"""Breaks at which not every coefficient is free: a shift in the level alone, and a kink in a trend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints

FREE, LEVEL, KINK = "free", "level", "kink"


def constant_column(regression: Regression) -> int | None:
    """The breaking regressor that is constant, apart from any known weights that the rows were multiplied by."""
    x = regression.x if regression.known_weights is None else regression.x / regression.known_weights[:, None]
    found = np.flatnonzero(np.ptp(x, axis=0) <= 1e-12 * np.abs(x[0]))
    return int(found[0]) if len(found) else None


def line_columns(regression: Regression) -> tuple[int, int] | None:
    """The constant's and the trend's columns, if both may break."""
    constant, trend = constant_column(regression), regression.trend_column
    return None if constant is None or trend is None or trend >= regression.p else (constant, trend)


def at_date(regression: Regression, splits: Ints) -> Floats:
    """For each split, the matrix that turns a change in the constant into the line's jump at the last row before it."""
    matrices = np.tile(np.eye(regression.p), (len(splits), 1, 1))
    if line := line_columns(regression):
        matrices[:, line[0], line[1]] = regression.x[splits - 1, line[1]] / regression.x[splits - 1, line[0]]
    return matrices


@dataclass(frozen=True)
class Restrictions:
    """The kind of each break in a regression: FREE, LEVEL or KINK."""

    regression: Regression
    kinds: Sequence[str]

    def directions(self, x: Floats, number: int, splits: Ints) -> Floats:
        """Orthonormal directions in which the coefficients of x may change at break `number`, from 1, at each split.

        The columns of x are any basis of the breaking regressors. The shape is (splits, p, directions).
        """
        kind, p = self.kinds[number - 1], self.regression.p
        if kind == FREE:
            return np.tile(np.eye(p), (len(splits), 1, 1))
        is_constant = np.arange(p) == constant_column(self.regression)
        own = np.linalg.inv(at_date(self.regression, splits))[:, :, is_constant if kind == LEVEL else ~is_constant]
        return np.linalg.qr(np.linalg.lstsq(x, self.regression.x, rcond=None)[0] @ own)[0]

    def matrix(self, regressors: Floats, edges: Ints, without: int = 0) -> Floats:
        """R such that `split_columns` @ R spans the restricted model. Break `without`, from 1, is left out."""
        p, regimes, fixed = self.regression.p, len(edges) - 1, regressors.shape[1] - self.regression.p
        blocks = [np.tile(np.eye(p), (regimes, 1))]
        for number in set(range(1, regimes)) - {without}:
            directions = self.directions(regressors[:, :p], number, edges[number : number + 1])[0]
            blocks.append(np.kron((np.arange(regimes) >= number)[:, None], directions))
        breaking = np.hstack(blocks)
        return np.block(
            [[breaking, np.zeros((regimes * p, fixed))], [np.zeros((fixed, breaking.shape[1])), np.eye(fixed)]]
        )


def restricted(regression: Regression, kinds: Sequence[str]) -> Restrictions | None:
    """None if every break is free."""
    return Restrictions(regression, kinds) if set(kinds) - {FREE} else None
