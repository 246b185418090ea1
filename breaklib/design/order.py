"""Choose the number of lags of y by an information criterion."""

import math

import numpy as np

from breaklib.design.rank import triangle
from breaklib.options import Floats


def longest_order(nobs: int) -> int:
    """Schwert's rule for the longest lag to consider: 12 (T/100)^(1/4)."""
    return math.floor(12 * (nobs / 100) ** 0.25)


def best_order(y: Floats, others: Floats, lags: Floats, criterion: str, least: int) -> int:
    """The number of leading columns of `lags`, `least` or more, that minimises T log SSR + penalty * number.

    The penalty is 2 for "aic" and log T for "bic". One factorisation gives the SSR of all the nested models.
    """
    projections = triangle(np.column_stack([others, lags, y]))[0][others.shape[1] :, -1]
    ssr = np.cumsum(projections[::-1] ** 2)[::-1]
    penalty = 2 if criterion == "aic" else math.log(len(y))
    scores = len(y) * np.log(ssr) + penalty * np.arange(len(ssr))
    return least + int(np.argmin(scores[least:]))
