"""Strong seasonality that a model has left in its residuals."""

from dataclasses import replace

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints
from breaklib.search.coordinates import least_squares_residuals, standardised

LEVEL = 0.001
STRONG = 0.2  # the share of the residuals' variation in rank that the seasons must explain, beyond chance
FEWEST_CYCLES = 3


def is_seasonal(residuals: Floats, seasons: Ints | None) -> bool:
    """Whether the residuals differ strongly by season. `seasons` has each row's, as `Model.row_seasons` gives them.

    It is the Kruskal-Wallis test, which goes by ranks and so ignores outliers. The residuals are prewhitened first:
    a slow wander would otherwise hide the seasons, or pass for them.
    """
    from scipy.special import chdtrc

    if seasons is None or not np.ptp(residuals):
        return False
    present, seasons = np.unique(seasons, return_inverse=True)
    if not 1 < len(present) <= len(seasons) / FEWEST_CYCLES:
        return False
    residuals = residuals / np.abs(residuals).max()
    adjusted = residuals - _season_means(residuals, seasons)
    root = adjusted[1:] @ adjusted[:-1] / (adjusted @ adjusted or 1)
    _, places, ties = np.unique(residuals[1:] - root * residuals[:-1], return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[places]
    explained = _season_means(ranks, seasons[1:]).var() / (ranks.var() or 1)
    degrees = len(present) - 1
    chance = degrees / (len(ranks) - 1)
    return bool(explained - chance > STRONG * (1 - chance) and chdtrc(degrees, (len(ranks) - 1) * explained) < LEVEL)


def seasonally_adjusted(regression: Regression) -> Regression:
    """The regression with each season's mean residual taken from y, if those differ strongly.

    A pattern that repeats exactly is no autoregression, so draws could not mimic it. Lags of y would carry it.
    """
    if not regression.period or len(regression.season_columns) or len(regression.lag_columns):
        return regression
    (columns, matrix), nobs = standardised(regression), regression.nobs
    residuals = least_squares_residuals(columns, regression.p, np.array([0, nobs])) / matrix[-1, -1]
    if not is_seasonal(residuals, seasons := np.arange(nobs) % regression.period):
        return regression
    # The pattern is fitted to the changes, so that no trend leaks into it.
    changes = np.diff(residuals)
    steps = _season_means(changes, seasons[:-1])[: regression.period]
    pattern = np.r_[0, np.cumsum(steps - steps.mean())[:-1]]
    return replace(regression, y=regression.y - (pattern - pattern.mean())[seasons])


def _season_means(values: Floats, seasons: Ints) -> Floats:
    """For each row, the mean of the values in its season."""
    return np.bincount(seasons, values)[seasons] / np.bincount(seasons)[seasons]
