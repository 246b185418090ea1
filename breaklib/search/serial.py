"""Whether the errors need a filter, and on which lags."""

import math

import numpy as np

from breaklib.core.resampling import bootstrap_pvalue
from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints, SearchSettings
from breaklib.search import stacks
from breaklib.search.coordinates import Coordinates
from breaklib.search.draws import Seed, Source, auxiliary_draws, resample, stream
from breaklib.search.plan import Plan
from breaklib.search.prewhitening import Prewhitening

PRETEST_DRAWS = 79
GENEROUS = 0.2  # the level for positive correlation at the first lag, since that is what passes for breaks
PERSISTENT = 0.7  # a regressor's first autocorrelation
STRICT = 0.05  # for the seasonal lag, and for all the lags together
ROWS_PER_LAG = 20
MOST_LAGS = 24
CYCLES = 4  # that the sample must hold for the seasonal lag to be tried
USUAL_PERIOD = 4  # if the dates do not give one


def choose_lags(
    regression: Regression, base: Coordinates, plain: Prewhitening, edges: Ints, plan: Plan, settings: SearchSettings
) -> Ints:
    """The filter's lags, given the evident breaks at `edges`; none if a pre-test finds no correlation."""
    longest, season = longest_filter(base.nobs, base.p, plan.shortest), seasonal_lag(base.nobs, regression.period)
    tried = np.union1d(np.arange(1, longest + 1), season or 1)
    draws = auxiliary_draws(settings.draws // 2, PRETEST_DRAWS)
    residuals = plain.loose_residuals(stacks.to_lanes(base.data[None]), edges)[0, :, 0]
    each, together = correlation_pvalues(base, plain, edges, residuals, tried, draws, stream(settings.seed, "pretest"))
    seasonal = each[tried == season].min(initial=1)

    static = 1 not in base.lags  # the first lag of y takes up first-order correlation itself
    hidden = hidden_lags(regression, season) if static else []
    suspect = (static and each[0] <= GENEROUS) or min(seasonal, together) <= STRICT
    if not (suspect or hidden or settings.errors == "correlated"):
        return np.zeros(0, dtype=np.int64)

    order = max(choose_order(residuals, longest), min(plan.least_order, longest))
    return np.union1d(np.arange(1, order + 1), [*hidden, season if seasonal <= 2 * STRICT else 1])


def longest_filter(nobs: int, p: int, shortest: int) -> int:
    """The most consecutive lags that the sample, and its shortest regime, leave room for."""
    return max(1, min(int(2 * nobs ** (1 / 3)), shortest - p - 3, nobs // ROWS_PER_LAG, MOST_LAGS))


def seasonal_lag(nobs: int, period: int) -> int:
    """The lag of one seasonal cycle; 0 if the sample is too short for it."""
    period = period or USUAL_PERIOD
    return period if nobs >= CYCLES * period else 0


def hidden_lags(regression: Regression, season: int) -> list[int]:
    """The lags, of 1 and `season`, at which a breaking regressor is persistent.

    Its fit absorbs the errors' correlation at that lag, and hides it from any test.
    """
    centred = (regression.x - regression.x.mean(axis=0))[:, np.ptp(regression.x, axis=0) > 0]
    centred /= np.abs(centred).max(axis=0)
    first, seasonal = (
        (centred[lag:] * centred[:-lag]).sum(axis=0) / (centred**2).sum(axis=0) for lag in (1, season or 1)
    )
    return [1] * bool((first > PERSISTENT).any()) + [season] * bool((seasonal > np.maximum(first, PERSISTENT)).any())


def correlation_pvalues(
    base: Coordinates, prewhitening: Prewhitening, edges: Ints, residuals: Floats, lags: Ints, draws: int, seed: Seed
) -> tuple[Floats, float]:
    """The p-value of positive correlation at each of the `lags`, and that of either sign at all of them together.

    Fitting breaks lowers the residuals' correlation. So the draws, which are the data's `residuals` with random
    signs, are fitted in the same way.
    """
    nobs = base.nobs

    def correlations(stack: Floats) -> Floats:
        series = prewhitening.loose_residuals(stack, edges)
        products = [np.einsum("btl,btl->bl", series[:, lag:], series[:, : nobs - lag]).ravel() for lag in (0, *lags)]
        return np.column_stack(products[1:]) / (products[0][:, None] + 1e-300)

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
