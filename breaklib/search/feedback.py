"""Regressors that are persistent and that past errors move.

Holding a regressor fixed ignores that past errors moved it. That is harmless unless it also has a long memory, as
the predictor does in a regression of returns on a lagged valuation ratio.
"""

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats

NEAR_UNIT_ROOT = 20  # the most that T (1 - root) may be for a regressor to count as persistent
# The search rebuilds a regressor in its draws if T (1 - root) is below the first, and its root above the second. With
# a root of 0.8, holding it fixed gave at most 6.4% false breaks in samples of 40 and 100 rows.
WORTH_REBUILDING = 60, 0.85
STRONG_CORRELATION = 0.5
STANDARD_ERRORS = 3.5  # by which the correlation must also differ from zero


def persistent_predictors(
    regression: Regression, residuals: Floats, bounds: tuple[float, float] = (NEAR_UNIT_ROOT, -1)
) -> list[int]:
    """The regressors, lags of y aside, that are near a unit root and whose next shock moves with the residual."""

    def standardised(series: Floats) -> Floats:
        centred = series - series.mean(axis=0)
        with np.errstate(all="ignore"):  # a constant gives NaN, which passes no comparison
            centred /= np.abs(centred).max(axis=0)
            return centred / np.linalg.norm(centred, axis=0)

    regressors = regression.regressors
    earlier, later = standardised(regressors[:-1]), standardised(regressors[1:])
    roots = (earlier * later).sum(axis=0)
    correlations = standardised(residuals[:-1]) @ standardised(later - roots * earlier)
    least = max(STRONG_CORRELATION, STANDARD_ERRORS / np.sqrt(regression.nobs))
    flagged = (regression.nobs * (1 - roots) < bounds[0]) & (roots > bounds[1]) & (np.abs(correlations) > least)
    flagged[regression.lag_columns] = False
    return np.flatnonzero(flagged).tolist()
