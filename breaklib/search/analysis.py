"""The search as a whole. The book's page on the method numbers its steps as `detect` does."""

from dataclasses import dataclass, replace

import numpy as np

from breaklib.design.regression import Regression
from breaklib.options import Ints, SearchSettings
from breaklib.search import dating, serial, trends
from breaklib.search.coarse import NONE, coarse_to_fine
from breaklib.search.coordinates import EXACT, least_squares_residuals, to_coordinates
from breaklib.search.draws import BIAS_DRAWS, auxiliary_draws, source_of, stream
from breaklib.search.evidence import Verdict, against_known, against_more
from breaklib.search.evident import LEAST_ROWS, Evident, find_evident, known_dates_ratio, room_for
from breaklib.search.feedback import WORTH_REBUILDING, persistent_predictors
from breaklib.search.grid import Grid, even_cuts
from breaklib.search.partial import Partitions, find_partitions
from breaklib.search.plan import Plan
from breaklib.search.prewhitening import Prewhitening
from breaklib.search.profile import Dated
from breaklib.search.restrictions import FREE, KINK, LEVEL, Restrictions, constant_column, restricted
from breaklib.search.screen import LEVEL_SHARE, Screened
from breaklib.search.seasonality import seasonally_adjusted


@dataclass(frozen=True)
class Detection:
    """The tests and the dates, which is all that a simulation needs.

    Attributes
    ----------
    evident : Evident
        The screen's breaks, the outliers, and the cleaned regression.
    tested : Regression
        What the bootstrap tested and `dated` describes: the cleaned regression, or its changes if `differenced`.
    kinds : list of str
        For each break, whether it is free, in the level alone, or a kink.
    tests : list of Verdict
        That of l breaks against more is at place l. The screen decided the first `screened` of them.
    held : int array
        The breaks that kept the screen's date.
    exact : bool
        Whether the breaks leave no residuals.
    rebuilt : int array
        The regressors that the draws rebuilt because past errors move them.
    hidden : int
        An evident split that the user's trim ruled out; 0 if there is none.
    plain : Partitions or None
        The exact least-squares partitions, if the dates were taken from them.
    """

    evident: Evident
    tested: Regression
    differenced: bool
    dated: Dated
    kinds: list[str]
    tests: list[Verdict]
    screened: int
    held: Ints
    exact: bool
    rebuilt: Ints
    hidden: int
    plain: Partitions | None

    @property
    def edges(self) -> Ints:
        return self.dated.edges

    def candidates(self, number: int, plan: Plan) -> Ints:
        """The splits at which break `number`, from 1, could lie between its neighbours. A given date has no rival."""
        before, own, after = self.edges[number - 1 : number + 2]
        kind, rows = self.kinds[number - 1], plan.shortest
        if plan.splits is not None or (self.differenced and kind != KINK):
            return np.array([own])
        if own in self.held and not plan.firm:
            rows = LEAST_ROWS if kind == LEVEL else max(LEAST_ROWS, room_for(self.tested.p, rows))
        return np.arange(min(before + rows, own), max(after - rows, own) + 1)


def detect(regression: Regression, plan: Plan, settings: SearchSettings) -> Detection:
    """How many breaks there are, and when."""
    regression = regression.weighted()

    # 1 and 2. Screen for evident breaks, and put isolated outliers back in line.
    evident, unrestricted = _screen(regression, plan, settings)

    # 3. If the errors about a trend wander, work on the changes, in which a kink is a shift in the mean.
    tested, breaks, jumps = evident.regression, evident.breaks, NONE
    if differenced := settings.draws > 0 and settings.errors != "uncorrelated" and trends.needs_changes(evident):
        tested, breaks, jumps = trends.in_changes(evident, plan, settings)
    splits = breaks.edges[1:-1]
    held = np.union1d(splits[_beside_short(breaks.edges, plan.shortest) | (len(evident.shifts) > 0)], jumps)

    # 4 to 7. Choose the filter; test each number of breaks against more, and date it.
    search = Sequential(tested, plan, settings, breaks, held)
    dated, tests, screened = search.run()
    held, exact = np.intersect1d(held, dated.edges), search.is_exact(dated.edges)
    kinds = _kinds(evident, plan, dated.edges, jumps if differenced else None)
    hidden = int(next(iter(np.setdiff1d(unrestricted, dated.edges)), 0))
    if not differenced and KINK in kinds and plan.splits is None:
        dated = dating.join_lines(dated, Restrictions(tested, kinds), plan.shortest, held)
    elif plan.may_join and not differenced and set(kinds) == {FREE} and plan.splits is None and not exact:
        joined = dating.join_lines(dated, Restrictions(tested, [KINK] * len(kinds)), plan.shortest, held)
        if dating.fits_as_well(joined, dated):
            dated, kinds = joined, [KINK] * len(kinds)
    dated = replace(dated, restrictions=None if differenced else restricted(tested, kinds))
    return Detection(
        evident, tested, differenced, dated, kinds, tests, screened, held, exact, search.rebuilt, hidden, search.plain
    )


def _screen(regression: Regression, plan: Plan, settings: SearchSettings) -> tuple[Evident, Ints]:
    """The evident breaks that the plan allows, and those next to a regime that the user's own trim rules out."""
    if not settings.draws:
        return Evident.none(regression), NONE
    options, ruled_out = (plan.shortest, plan.most, settings.alpha, settings.weighting == "auto"), NONE
    regression = seasonally_adjusted(regression)
    evident = find_evident(regression, min(LEAST_ROWS, plan.shortest), *options)
    edges = evident.breaks.edges
    if plan.firm and plan.splits is None and len(ruled_out := edges[1:-1][_beside_short(edges, plan.shortest)]):
        evident = find_evident(regression, plan.shortest, *options)
    kept = plan.splits is None or np.isin(edges[1:-1], plan.splits).all()
    if not kept or (plan.count is not None and plan.count < len(evident.shifts)):
        evident = evident.unbridged()
    return evident, ruled_out


def _beside_short(edges: Ints, rows: int) -> np.ndarray:
    """For each break, whether a regime next to it has fewer than this many rows."""
    short = np.diff(edges) < rows
    return short[:-1] | short[1:]


def _kinds(evident: Evident, plan: Plan, edges: Ints, jumps: Ints | None) -> list[str]:
    """Each break's kind. `jumps` are the breaks at which a wandering series jumps; None if it does not wander."""
    regression, splits = evident.regression, edges[1:-1]
    level = _beside_short(edges, room_for(regression.p, plan.shortest)) & (plan.splits is None)
    level |= np.isin(splits, evident.breaks.edges) & (len(evident.shifts) > 0)
    level &= regression.p > 1 and constant_column(regression) is not None
    joined = np.full(len(splits), plan.kinked) if jumps is None else ~np.isin(splits, jumps)
    return np.where(joined, KINK, np.where(level, LEVEL, FREE)).tolist()


class Sequential:
    """The tests of one regression, from its `evident` breaks on. Those that are `held` keep their dates."""

    def __init__(
        self, regression: Regression, plan: Plan, settings: SearchSettings, evident: Screened, held: Ints
    ) -> None:
        self.regression, self.plan, self.settings, self.evident, self.held = regression, plan, settings, evident, held
        self.base, self.rebuilt = to_coordinates(regression), NONE
        self.plain: Partitions | None = None
        if settings.draws:
            residuals = least_squares_residuals(self.base.data, regression.p, evident.edges)
            if driven := persistent_predictors(regression, residuals, WORTH_REBUILDING):
                self.base, self.rebuilt = to_coordinates(regression, driven), np.array(driven)
        self.lags = self._filter_lags()

    def run(self) -> tuple[Dated, list[Verdict], int]:
        """The dates, the tests, and how many of those the screen decided."""
        plan, settings, ends = self.plan, self.settings, self.evident.edges[[0, -1]]
        order = np.argsort(-self.evident.ratios)
        tests = [self._screen_verdict(self.evident.ratios[i], self.evident.bounds[i]) for i in order]
        if plan.splits is not None:
            edges = np.array([0, *plan.splits, self.base.nobs], dtype=np.int64)
            tests, screened = self._test_known(edges) if settings.draws else ([], 0)
            return dating.at_edges(self.base, self._prewhitening(edges), edges), tests, screened
        if plan.count is not None:
            first = tests[:1] or ([self._test(ends)] if settings.draws else [])
            return self.date(plan.count), first, len(tests[:1])
        if tests and tests[0].pvalue > settings.alpha:  # the draws are too few to reject anything
            return self.date(0), tests[:1], 1
        screened, dated = len(tests), self.date(len(tests))
        while len(tests) < plan.most and not self.is_exact(dated.edges) and self._has_room(dated.edges):
            tests.append(self._test(dated.edges))
            if tests[-1].pvalue > settings.alpha:
                break
            dated = self.date(len(tests))
        return dated, tests, screened

    def date(self, count: int) -> Dated:
        """The best dates for `count` breaks."""
        base, shortest, held = self.base, self.plan.shortest, self.held
        if not count:
            return dating.at_edges(base, self._prewhitening(ends := self.evident.edges[[0, -1]]), ends)
        if not self.settings.draws and self.settings.weighting == "none":  # Bai and Perron's dating, exactly
            self.plain = find_partitions(base.data, base.p, shortest, self.plan.most, range(self.plan.most + 1))
            edges = self.plain.edges[count]
            if not len(self.lags):
                return Dated(base, edges, None, np.zeros(0))
        else:
            edges = coarse_to_fine(base.data, base.p, shortest, [count], held, self.evident.edges)[0]
        if len(edges) - 2 != count:  # the number that the user asked for does not fit with the held breaks
            edges, held = coarse_to_fine(base.data, base.p, shortest, [count])[0], NONE
        if self.is_exact(edges):
            return Dated(base, edges, None, np.zeros(0))
        return dating.redate(base, self._prewhitening(edges), edges, shortest, held)

    def is_exact(self, edges: Ints) -> bool:
        return bool(np.mean(least_squares_residuals(self.base.data, self.base.p, edges) ** 2) <= EXACT)

    def _filter_lags(self) -> Ints:
        """The lags of the errors' autoregression; none if the errors are taken to be uncorrelated."""
        settings, edges = self.settings, self.evident.edges
        if not (settings.errors == "correlated" or (settings.errors == "auto" and settings.draws)) or self.is_exact(
            edges
        ):
            return NONE
        plain = Prewhitening(self.base.p, self._grid(edges), NONE, False)
        return serial.choose_lags(self.regression, self.base, plain, edges, self.plan, settings)

    def _prewhitening(self, edges: Ints) -> Prewhitening:
        return Prewhitening(self.base.p, self._grid(edges), self.lags, self.settings.weighting == "auto")

    def _grid(self, edges: Ints) -> Grid:
        """Evenly spaced cuts, and the breaks at `edges`. Those that are held, or next to a short regime, stay."""
        splits = edges[1:-1]
        held = splits[np.isin(splits, self.held) | _beside_short(edges, self.plan.shortest)]
        return Grid.of(np.r_[even_cuts(self.base.nobs, self.plan.shortest), edges], self.plan.shortest, held)

    def _has_room(self, edges: Ints) -> bool:
        """Whether one more break fits, with those that are not held free to move."""
        stretches = np.diff(np.union1d(self.held, edges[[0, -1]]))
        return bool(np.maximum(stretches // self.plan.shortest, 1).sum() >= len(edges))

    def _screen_verdict(self, ratio: float, bound: float) -> Verdict:
        """Like any other, the p-value is at least one over one more than the draws."""
        pvalue = max(min(bound, LEVEL_SHARE * self.settings.alpha), 1 / (self.settings.draws + 1))
        return Verdict(float(ratio), float(pvalue), self.settings.draws)

    def _test_known(self, edges: Ints) -> tuple[list[Verdict], int]:
        ratio, bound = known_dates_ratio(self.regression, edges, self.evident)
        if bound <= LEVEL_SHARE * self.settings.alpha:
            return [self._screen_verdict(ratio, bound)], 1
        return [self._test(edges[[0, -1]], edges)], 0

    def _test(self, edges: Ints, known: Ints | None = None) -> Verdict:
        """The bootstrap test of the breaks at `edges` against more, or against those at `known`."""
        draws, seed, count = self.settings.draws, self.settings.seed, len(edges) - 2
        prewhitening = self._prewhitening(edges if known is None else known)
        weights = None if len(self.lags) else dating.at_edges(self.base, prewhitening, edges).weights
        bias_draws = auxiliary_draws(draws, BIAS_DRAWS)
        source = source_of(self.base, edges, weights, self.lags, stream(seed, "bias", count), bias_draws)
        if known is not None:
            return against_known(source, prewhitening, known, draws, stream(seed, "test"))
        return against_more(source, prewhitening, self.plan.most, draws, stream(seed, "test", count))
