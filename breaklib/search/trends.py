"""Series that wander about their trend are tested in their changes (Harvey, Leybourne and Taylor, 2009)."""

from dataclasses import replace

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints, SearchSettings
from breaklib.search.coordinates import EXACT, least_squares_residuals, standardised
from breaklib.search.evident import LEAST_ROWS, Evident, find_evident
from breaklib.search.plan import Plan
from breaklib.search.restrictions import line_columns
from breaklib.search.screen import Screened

LEAST_ROOT = 0.6
NEAR_UNIT_ROOT = 10  # T (1 - root) of a walk's residuals seldom passes this for each break and each coefficient
JUMP = 3  # times the largest other change. With tails like those of t(3), one walk in 27 has such a change


def wanders(residuals: Floats, edges: Ints, width: int) -> bool:
    """Whether residuals from a fit with `width` coefficients in each regime may have a unit root.

    One less the root is half of Durbin and Watson's ratio (Sargan and Bhargava, 1983). Steps at breaks are left out.
    """
    steps = np.delete(np.diff(residuals), edges[1:-1] - 1)
    gap = np.mean(steps**2) / (2 * np.mean(residuals**2) + 1e-300)
    return bool(0 < gap < 1 - LEAST_ROOT and len(residuals) * gap < NEAR_UNIT_ROOT * (width + len(edges) - 2))


def needs_changes(evident: Evident) -> bool:
    """Whether the regression breaks only in a line, has no lags of y, and leaves errors that wander."""
    regression, edges = evident.regression, evident.breaks.edges
    plain = not len(regression.lag_columns) and regression.known_weights is None
    if not (plain and regression.p == 2 and line_columns(regression)):
        return False
    residuals = least_squares_residuals(standardised(regression)[0], 2, edges)
    return bool(np.mean(residuals**2) > EXACT) and wanders(residuals, edges, 2)


def differences(regression: Regression) -> Regression:
    """The regression of y's changes on the regressors' changes, without the constant.

    The first row has no change. It gets the second row's regressors and no residual, so that rows keep their numbers.
    """
    rows = np.diff(np.column_stack([regression.regressors, regression.y]), axis=0)
    columns = rows[:, :-1]
    first = np.r_[columns[0], columns[0] @ np.linalg.lstsq(columns, rows[:, -1], rcond=None)[0]]
    rows = np.vstack([first, rows])
    steps = rows[:, : regression.p].sum(axis=1, keepdims=True)  # the trend's, since the constant has none
    steps = np.full_like(steps, steps.mean()) if np.ptp(steps) < 0.3 * abs(steps.mean()) else steps  # decimal years
    return Regression(rows[:, -1], steps, rows[:, regression.p : -1], period=regression.period)


def in_changes(evident: Evident, plan: Plan, settings: SearchSettings) -> tuple[Regression, Screened, Ints]:
    """The changes without their jumps and outliers; the jumps and the evident kinks together; and the jumps alone."""
    changes, found = differences(evident.regression), evident.breaks
    splits, ends = found.edges[1:-1], found.edges[[0, -1]]
    excess = (
        changes.y
        - changes.regressors
        @ np.linalg.lstsq(np.delete(changes.regressors, splits, axis=0), np.delete(changes.y, splits), rcond=None)[0]
    )
    is_jump = (np.abs(excess[splits]) > JUMP * np.abs(np.delete(excess, splits)).max()) & (not plan.kinked)
    jumps = splits[is_jump]
    changes = replace(changes, y=changes.y - excess * np.isin(np.arange(len(excess)), jumps))
    least, most = max(LEAST_ROWS, plan.shortest * plan.firm), plan.most - len(jumps)
    second = find_evident(changes, least, plan.shortest, most, settings.alpha, settings.weighting == "auto")
    kinks = second.breaks.edges[1:-1]
    apart = np.abs(kinks[:, None] - jumps).min(axis=1, initial=least) >= least
    order = np.argsort(np.r_[jumps, kinks[apart]])
    ratios = np.r_[found.ratios[is_jump], second.breaks.ratios[apart]][order]
    bounds = np.r_[found.bounds[is_jump], second.breaks.bounds[apart]][order]
    return second.regression, Screened(np.union1d(np.r_[jumps, kinks[apart]], ends), ratios, bounds), jumps
