"""Whether a series that was given alone has a mean at all, or trends, wanders or follows a curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Floats, Ints, SearchSettings
from breaklib.search import trends
from breaklib.search.coarse import coarse_to_fine
from breaklib.search.coordinates import EXACT, least_squares_residuals, to_coordinates
from breaklib.search.evident import LEAST_ROWS, Evident, find_evident, screen_of
from breaklib.search.plan import Plan
from breaklib.search.screen import Screen
from breaklib.search.seasonality import seasonally_adjusted

TRENDS, WANDERS, CURVES = "trends", "wanders", "curves"
MARGIN = 3  # in BIC, by which a trend must beat shifts in the mean, and a curve a broken trend
SLOPING = 0.5  # the correlation with time of a series that has a slope overall
PLAUSIBLE = 0.5  # as the screen's alpha, for the turns of a series that has no slope overall
HIGHEST_DEGREE = 4


@dataclass(frozen=True)
class Shape:
    """`name` is TRENDS, WANDERS, CURVES, or empty for a series with a mean. A curve's polynomial has this `degree`.

    `close` says that the next smoother shape, a trend or a curve, fits about as well.
    """

    name: str = ""
    degree: int = 1
    close: bool = False


def choose_shape(regression: Regression, plan: Plan, settings: SearchSettings) -> Shape:
    """The shape of y in a regression on a constant, and perhaps on fixed seasons."""
    regression = seasonally_adjusted(regression)
    flat = _evident(regression, plan, settings)
    edges, time = flat.breaks.edges, np.linspace(-1, 1, regression.nobs)[:, None]
    residuals = _residuals(flat.regression, edges)
    if np.mean(residuals**2) <= EXACT:
        return Shape()
    line = replace(flat.regression, x=np.hstack([regression.x, time]), trend_column=1)
    lead = _best_breaks(flat.regression, plan, edges) - _best_breaks(line, plan, edges)
    trending = lead > MARGIN
    if trending and abs(np.corrcoef(time[:, 0], line.y)[0, 1]) < SLOPING and not _has_slope(line, flat.regression):
        trending = len(screen_of(line, plan.shortest).run(plan.most, PLAUSIBLE).edges) > 2
    if not (trending or trends.wanders(residuals, edges)):
        return Shape(close=abs(lead) <= MARGIN)

    sloped = _evident(replace(line, y=regression.y), plan, settings)
    if not trends.needs_changes(sloped):
        degree, lead = _best_curve(sloped.regression, plan, sloped.breaks.edges, edges)
        margin = MARGIN + math.log(regression.nobs)  # a broken line pays for a jump that it may not need
        return Shape(CURVES, degree) if lead > margin else Shape(TRENDS, close=lead > -MARGIN)

    changes, breaks, _ = trends.in_changes(sloped, plan, settings)
    degree, lead = _best_curve(changes, plan, breaks.edges, edges[[0, -1]])
    if lead > MARGIN or trends.wanders(_residuals(changes, breaks.edges), breaks.edges):
        return Shape(CURVES, degree)
    return Shape(TRENDS if _drifts(changes, breaks.edges) else WANDERS, close=lead > -MARGIN)


def _best_curve(regression: Regression, plan: Plan, evident: Ints, jumps: Ints) -> tuple[int, float]:
    """The degree of the best polynomial trend, and its lead in BIC over the best breaks. It may keep the `jumps`.

    The regression is that of y on a line, or of y's changes on a constant.
    """
    time, criteria = np.linspace(-1, 1, regression.nobs)[:, None], {}
    for degree in range(2, HIGHEST_DEGREE + 1):
        powers = time ** np.arange(regression.p, regression.p + degree - 1)
        screen = screen_of(replace(regression, fixed=np.hstack([regression.fixed, powers])), 0, level_only=True)
        criteria[degree] = min(_bic(screen, edges) for edges in (jumps, jumps[[0, -1]]))
    degree = min(criteria, key=criteria.__getitem__)
    return degree, _best_breaks(regression, plan, evident) - criteria[degree]


def _evident(regression: Regression, plan: Plan, settings: SearchSettings) -> Evident:
    return find_evident(regression, min(LEAST_ROWS, plan.shortest), plan.shortest, plan.most, settings.alpha, True)


def _has_slope(line: Regression, flat: Regression) -> bool:
    ends = np.array([0, line.nobs])
    return _bic(screen_of(line, 0), ends) < _bic(screen_of(flat, 0), ends)


def _residuals(regression: Regression, edges: Ints) -> Floats:
    return least_squares_residuals(to_coordinates(regression).data, regression.p, edges)


def _best_breaks(regression: Regression, plan: Plan, evident: Ints) -> float:
    """The least BIC among no break, the `evident` ones, and the best partition with each number of breaks."""
    data, shortest = to_coordinates(regression).data, max(plan.shortest, regression.p + 1)
    screen = screen_of(regression, LEAST_ROWS)
    offers = [evident, evident[[0, -1]], *coarse_to_fine(data, regression.p, shortest, range(1, plan.most + 1))]
    return min(_bic(screen, edges) for edges in offers)


def _bic(screen: Screen, edges: Ints) -> float:
    """The deviance with autoregressive errors, and log T for each coefficient and each date."""
    fit = screen.fit(edges)
    return fit.normal_deviance + (len(fit.coefficients) + len(edges) - 2) * math.log(len(fit.residuals))


def _drifts(changes: Regression, edges: Ints) -> bool:
    """Whether the mean change lies more than three standard errors from zero in any regime."""
    parts = np.split(changes.y, edges[1:-1])
    return any(abs(part.mean()) * math.sqrt(len(part)) > 3 * part.std() for part in parts)
