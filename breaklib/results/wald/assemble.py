"""Gather what a break test found into its record, with the notes and warnings that apply."""

import math

import numpy as np

from breaklib import __version__
from breaklib.core.words import count, join
from breaklib.design import SplitModel
from breaklib.options import Floats, Settings
from breaklib.regimes.elsewhere import one_break_evidence
from breaklib.regimes.estimates import Estimates
from breaklib.results import cautions
from breaklib.results.later import Later
from breaklib.results.sample import Sample
from breaklib.results.text import LEVEL
from breaklib.results.wald.record import WaldRecord
from breaklib.wald.calibration import Calibration
from breaklib.wald.inference import Outcome
from breaklib.wald.repaired import drifting_columns
from breaklib.wald.statistics import best_splits

ROWS_PER_COEFFICIENT = 3  # in the shortest regime; with fewer, the robust covariances are very noisy


def to_record(
    design: SplitModel,
    settings: Settings,
    weights: Floats | None,
    outcome: Outcome,
    calibration: Calibration,
    estimates: Estimates,
) -> WaldRecord:
    tests = tuple(outcome.statistics)
    rows = [
        (outcome.statistics[test], outcome.pvalues.get(test, math.nan), calibration.pvalues[test]) for test in tests
    ]
    causes, rejects = (
        _elsewhere(design, settings, estimates),
        outcome.pvalues.get(settings.headline, calibration.pvalues[settings.headline]) <= LEVEL,
    )
    return WaldRecord(
        version=__version__,
        settings=settings,
        description=design.description,
        y_name=design.y_name,
        x_names=list(design.x_names),
        fixed_names=list(design.fixed_names),
        ar=int(design.ar),
        window=(float(design.window[0]), float(design.window[1])),
        known_date=bool(design.known_date),
        weights=weights,
        sample=Sample.of(design, estimates.fitted),
        splits=design.splits,
        path=np.column_stack([outcome.wald, outcome.z, outcome.h, outcome.ssr]),
        tests=tests,
        table=np.array(rows),
        floors=np.array([calibration.floors[test] for test in tests]),
        omega=float(outcome.omega),
        critical_value=calibration.critical_value,
        draws_used=calibration.draws_used,
        date=estimates.date,
        coefficients=estimates.coefficients,
        ar_lags=design.ar_lags,
        breaks_elsewhere=bool(causes),
        date_evidence=Later(
            lambda: one_break_evidence(
                design.regression, design.splits, outcome.best_split, estimates.serially_correlated, settings.seed
            )
        ),
        notes=[
            *design.notes,
            *_edge_note(design, outcome.best_split),
            *_tie_note(design, outcome.ssr),
            *(causes if rejects else _power_note(design, settings)),
        ],
        warnings=[
            *design.warnings,
            *([] if rejects else causes),
            *cautions.lost_draws(settings.draws, calibration.draws_used),
            *(cautions.few_draws(calibration.draws_used, LEVEL) if settings.method == "calibrated" else []),
            *_weights_warning(settings, weights),
            *_drift_warning(design, settings, rejects),
            *cautions.serial_correlation(design, estimates.serially_correlated),
            *(cautions.persistence(design, estimates.persistent) if settings.draws else []),
        ],
    )


def _weights_warning(settings: Settings, weights: Floats | None) -> list[str]:
    if weights is None or settings.c < math.inf or np.ptp(weights[weights > 0]) == 0:
        return []
    return [
        f"With c=inf {settings.headline} is the maximum over the dates of positive weight, whatever its size. Give a "
        "finite c."
    ]


def _drift_warning(design: SplitModel, settings: Settings, rejects: bool) -> list[str]:
    if settings.method != "repaired" or rejects:
        return []
    names = [(design.x_names + design.fixed_names)[j] for j in drifting_columns(design.regression)]
    if not names:
        return []
    return [
        f"{join(names, 4)} {'drifts' if len(names) == 1 else 'drift'} with time. ExpR assumes regressors without a "
        'trend, and with one it can miss even a very large break. Use method="calibrated" or find_breaks (breaklib '
        "find), or test growth rates (--growth)."
    ]


def _elsewhere(design: SplitModel, settings: Settings, estimates: Estimates) -> list[str]:
    found, place, causes = estimates.elsewhere, design.timeline.place, []
    if found.outside:
        causes.append(
            f"A split after {place(found.outside - 1)}, outside the search window, fits far better than any inside. "
            "The break, or an outlier, seems to lie there. Lower trim (--trim), or run find_breaks with a short one."
        )
    if found.second:
        causes.append(
            f"The fit shows a second break, after about {place(found.second - 1)}. This test allows for one: a second "
            f"can inflate omega, by which {settings.headline} is divided, and so hide the first. Run find_breaks "
            "(breaklib find)."
        )
    return causes


def _power_note(design: SplitModel, settings: Settings) -> list[str]:
    p, shortest = design.regression.p, min(design.splits[0], design.regression.nobs - design.splits[-1])
    if settings.method == "repaired" or shortest >= ROWS_PER_COEFFICIENT * p:
        return []
    return [
        f"Regimes as short as {shortest} rows for {count(p, 'coefficient')} leave this test little power, so it can "
        "miss a large break. Run find_breaks (breaklib find), which loses much less."
    ]


def _edge_note(design: SplitModel, split: int) -> list[str]:
    if len(design.splits) == 1 or design.splits[0] < split < design.splits[-1]:
        return []
    edge, beyond = ("start", "earlier") if split == design.splits[0] else ("end", "later")
    return [
        f"The best split is at the edge of the search window, its {edge}. A break, if there is one, may lie "
        f"{beyond}; a smaller trim or a wider window searches there."
    ]


def _tie_note(design: SplitModel, ssr: Floats) -> list[str]:
    _, *later = best_splits(design.splits, ssr)
    if not later:
        return []
    return [
        f"The best split is not unique, and the earliest is reported. It ties with {count(len(later), 'later split')}, "
        f"the last of which follows {design.timeline.place(int(later[-1]) - 1)}."
    ]
