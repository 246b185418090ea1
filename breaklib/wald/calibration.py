"""Judge an outcome by the limit laws, and find the headline test's critical value."""

from dataclasses import dataclass

import numpy as np

from breaklib import laws
from breaklib.core.resampling import bootstrap_critical_value
from breaklib.design.model import SplitModel
from breaklib.laws.selection import law_options
from breaklib.options import Floats, Settings, TestName
from breaklib.wald.inference import Outcome


@dataclass(frozen=True)
class Calibration:
    """Each test's asymptotic p-value, and the smallest that its law resolves.

    `critical_value` is NaN where the draws are too few. `draws_used` leaves out the draws that gave no statistic.
    """

    pvalues: dict[TestName, float]
    floors: dict[TestName, float]
    critical_value: float
    draws_used: int


def calibrate(
    design: SplitModel, settings: Settings, weights: Floats | None, outcome: Outcome, level: float
) -> Calibration:
    # Splits that were left out carry no mass.
    masses = None if weights is None else np.bincount(design.splits - design.splits[0], weights).astype(float)
    options = {
        test: law_options(test, settings, design.regression.p, design.window, masses) for test in outcome.statistics
    }
    floors = {test: laws.pvalue_floor(test, **law) for test, law in options.items()}
    pvalues = {test: float(laws.pvalue(outcome.statistics[test], test, **law)) for test, law in options.items()}
    headline = settings.headline
    if settings.method == "calibrated":
        draws = outcome.null_statistics[headline]
        return Calibration(pvalues, floors, bootstrap_critical_value(draws, level), len(draws))
    return Calibration(
        pvalues, floors, float(laws.critical_value(level, headline, **options[headline])), settings.draws
    )
