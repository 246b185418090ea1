"""The repaired statistic ExpR: contrasts of pairs of scores, scaled by the same contrasts inside each regime."""

import math

import numpy as np

from breaklib.design.regression import Regression
from breaklib.errors import BreakTestError
from breaklib.laws.contrasts import pair_contrasts
from breaklib.options import Floats, Ints

FEWEST_ROWS = 20
MOST_INNER_SPLITS = 2000  # a longer sample spaces them out, which keeps the time linear in T
VARIANCE_FLOOR = 0.01  # as a share of the whole sample's, so that no quiet stretch takes all the weight


def local_mean(values: Floats) -> Floats:
    """A centred moving average over about sqrt(T) rows, and over fewer at the sample's ends."""
    window = np.ones(2 * (math.isqrt(len(values)) // 2) + 1)
    return np.convolve(values, window, "same") / np.convolve(np.ones(len(values)), window, "same")


def _residuals(y: Floats, regressors: Floats) -> Floats:
    basis = np.linalg.qr(regressors)[0]
    return y - basis @ (basis.T @ y)


def _local_scale(squares: Floats) -> Floats:
    return np.sqrt(np.maximum(local_mean(squares), VARIANCE_FLOOR * squares.mean()))


def steady_scores(regression: Regression) -> Floats:
    """The (T, p) scores of the fit without a break, with a spread that is about the same at all dates.

    Least squares gives each pair of scores a negative mean, in proportion to both rows' variances. A contrast
    cancels that mean only if it is the same for all pairs.
    """
    # 1. Weighted least squares, by the local variance of the ordinary residuals.
    regressors = regression.regressors
    ordinary = _residuals(regression.y / np.abs(regression.y).max(), regressors)
    scale = _local_scale(ordinary**2)
    residuals = _residuals(ordinary / scale, regressors / scale[:, None])

    # 2. The breaking regressors, made orthonormal and then divided by the root of their local leverage.
    basis = np.linalg.qr(regression.x / scale[:, None])[0]
    leverage = (basis**2).sum(axis=1)
    return basis * (residuals / _local_scale(leverage))[:, None]


def breaking_lags(regression: Regression) -> int:
    """The number of lags of y whose coefficients may break."""
    return int((regression.lag_columns < regression.p).sum())


def drifting_columns(regression: Regression) -> list[int]:
    """The regressors of which a straight line in time explains more than half the variance.

    After a break, the scores of such a regression drift within each regime, and that inflates the divisor.
    """
    regressors = regression.regressors
    varying = np.flatnonzero(np.ptp(regressors, axis=0) > 0)
    scaled = regressors[:, varying] / np.abs(regressors[:, varying]).max(axis=0)
    time = np.arange(regression.nobs)
    return [int(j) for j, column in zip(varying, scaled.T, strict=True) if np.corrcoef(time, column)[0, 1] ** 2 > 0.5]


def contrast_path(scores: Floats, splits: Ints, lags: int = 0) -> tuple[Floats, Floats]:
    """The contrast of the (T, p) `scores` at each split, and the estimate of omega by whose root it is divided.

    The scores are first scaled to a mean square of one, so that both have the units of the paper's Z and omega.
    Rows that share lags of y have similar regressors, so least squares pulls their pairs down further. The contrasts
    are corrected for the pairs of rows that are at most `lags` apart.
    """
    nobs, p = scores.shape
    if nobs < FEWEST_ROWS:
        raise BreakTestError(
            f'method="repaired" needs {FEWEST_ROWS} rows or more, to compare the parts of each regime, and there are '
            f'{nobs}. Use method="calibrated".'
        )
    sums = np.vstack([np.zeros(p), np.cumsum(scores, axis=0)])
    squares = np.append(0, np.cumsum((scores**2).sum(axis=1)))
    inner = np.arange(0, nobs, math.ceil(nobs / MOST_INNER_SPLITS))
    rows = np.arange(nobs)
    earliest = np.maximum(rows - lags, 0)
    close = 2 * float((scores * (sums[rows] - sums[earliest])).sum()), 2 * int((rows - earliest).sum())
    contrasts, omegas = pair_contrasts(sums, squares, np.arange(nobs + 1.0), splits, inner, row=1, close=close)
    unit = squares[-1] / scores.size
    if not (omegas > (1e-10 * unit) ** 2).all():
        raise BreakTestError("The residuals are too few or too regular to estimate the statistic's variance.")
    return contrasts / unit, omegas / unit**2
