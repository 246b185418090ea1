"""Breaks in the errors' variance, as shifts in the mean of the absolute residuals."""

import math
from dataclasses import replace

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, SearchSettings
from breaklib.search.plan import Plan

CAP = 4  # in median absolute residuals of the noisiest stretch that a regime could fill
STRETCHES = 8  # that start within one stretch's length
ORDER = 5  # volatility clusters weakly but for long, which a criterion would take for no correlation
DRAWS = 499  # if the search itself made none


def absolute_residuals(studentised: Floats, ar: Floats, shortest: int) -> Regression | None:
    """The sizes of the innovations that the filter `ar` leaves, on a constant. None if all are alike.

    They are scaled so that their mean is the standard deviation of normal errors. A row far beyond the noisiest
    stretch is winsorised, or it would hide every break.
    """
    nobs = len(studentised)
    sizes = np.abs(np.convolve(studentised, np.r_[1, -ar])[:nobs]) * math.sqrt(math.pi / 2)
    sizes[: len(ar)] = sizes[len(ar) :][:shortest].mean()
    stretches = np.lib.stride_tricks.sliding_window_view(sizes, shortest)[:: max(1, shortest // STRETCHES)]
    sizes = np.minimum(sizes, CAP * np.median(stretches, axis=1).max() or np.inf)
    if np.ptp(sizes) <= 1e-9 * sizes.max():
        return None
    return Regression(sizes, np.ones((nobs, 1)), np.empty((nobs, 0)))


def variance_search(plan: Plan, settings: SearchSettings) -> tuple[Plan, SearchSettings]:
    """How the absolute residuals are searched: with the same trim, but for any number of breaks."""
    own = replace(settings, errors="correlated", weighting="none", draws=settings.draws or DRAWS)
    return Plan(plan.shortest, plan.most, least_order=ORDER, firm=True), own
