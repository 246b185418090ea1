"""Whether the errors need a filter, and on which lags."""

import math

import numpy as np

from breaklib.core.resampling import bootstrap_pvalue
from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints
from breaklib.search import stacks
from breaklib.search.coordinates import Coordinates
from breaklib.search.draws import Seed, Source, resample
from breaklib.search.prewhitening import Prewhitening

PRETEST_DRAWS = 79
GENEROUS = 0.2  # the level for positive correlation at the first lag, since that is what passes for breaks
PERSISTENT = 0.7  # a regressor's first autocorrelation
STRICT = 0.05  # for the seasonal lag, and for all the lags together
ROWS_PER_LAG = 20
MOST_LAGS = 24
CYCLES = 4  # that the sample must hold for the seasonal lag to be tried
USUAL_PERIOD = 4  # if the dates do not give one


def longest_filter(nobs: int, p: int, shortest: int) -> int:
    """The most consecutive lags that the sample, and its shortest regime, leave room for."""
    return max(1, min(int(2 * nobs ** (1 / 3)), shortest - p - 3, nobs // ROWS_PER_LAG, MOST_LAGS))


def seasonal_lag(nobs: int, period: int) -> int:
    """The lag of one seasonal cycle; 0 if the sample is too short for it."""
    period = period or USUAL_PERIOD
    return period if nobs >= CYCLES * period else 0


def has_persistent_regressor(regression: Regression) -> bool:
    """Whether a breaking regressor moves slowly. Its fit then absorbs the errors' correlation, and hides it."""
    centred = regression.x - regression.x.mean(axis=0)
    centred = centred[:, np.ptp(regression.x, axis=0) > 0]
    centred /= np.abs(centred).max(axis=0)
    return bool(((centred[1:] * centred[:-1]).sum(axis=0) > PERSISTENT * (centred**2).sum(axis=0)).any())


def correlation_pvalues(
    base: Coordinates, prewhitening: Prewhitening, edges: Ints, lags: Ints, draws: int, seed: Seed
) -> tuple[Floats, float]:
    """The p-value of positive correlation at each of the `lags`, and that of either sign at all of them together.

    Fitting breaks lowers the residuals' correlation. So the draws, which are the residuals with random signs, are
    fitted in the same way.
    """
    nobs = base.nobs

    def correlations(stack: Floats) -> Floats:
        series = prewhitening.loose_residuals(stack, edges)
        products = [np.einsum("btl,btl->bl", series[:, lag:], series[:, : nobs - lag]).ravel() for lag in (0, *lags)]
        return np.column_stack(products[1:]) / (products[0][:, None] + 1e-300)

    residuals = prewhitening.loose_residuals(stacks.to_lanes(base.data[None]), edges)[0, :, 0]
    white = Source(base, np.array([0, nobs]), np.zeros((1, base.data.shape[1] - 1)), residuals, regenerate=False)
    found = resample(white, draws, seed, correlations)
    together = (((found - found.mean(axis=0)) / (found.std(axis=0) + 1e-300)) ** 2).sum(axis=1)
    each = [bootstrap_pvalue(values[0], values[1:]) for values in found.T]
    return np.array(each), bootstrap_pvalue(together[0], together[1:])


def choose_order(residuals: Floats, longest: int) -> int:
    """The order of autoregression, from 1 to `longest`, that Hannan and Quinn's (1979) criterion prefers."""
    nobs = len(residuals)
    lagged = np.column_stack([residuals[longest - lag : nobs - lag] for lag in range(longest + 1)])
    products = lagged.T @ lagged
    criteria = []
    for order in range(1, longest + 1):
        square, cross = products[1 : order + 1, 1 : order + 1], products[1 : order + 1, 0]
        ssr = products[0, 0] - cross @ np.linalg.lstsq(square, cross, rcond=None)[0]
        criteria.append(nobs * math.log(max(ssr, 1e-300)) + 2 * math.log(math.log(nobs)) * order)
    return 1 + int(np.argmin(criteria))
