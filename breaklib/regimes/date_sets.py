"""The dates that the data do not rule out, by inverting the likelihood ratio (Siegmund, 1988).

A date is ruled out if the best date fits better than it by more than is usual in samples that do break there.
Those samples keep the data's fit at that date, and replace what is left by residuals with random signs. Their law
then holds no unknown size of break, which is what makes the set reliable for weak breaks in many coefficients.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from breaklib.core.resampling import draw_signs
from breaklib.core.threads import one_blas_thread
from breaklib.options import Floats, Ints, SearchSettings
from breaklib.search import stacks
from breaklib.search.analysis import Detection
from breaklib.search.coordinates import fit_regimes
from breaklib.search.draws import BIAS_DRAWS, auxiliary_draws, resample, source_of, stream
from breaklib.search.grid import Grid
from breaklib.search.plan import Plan
from breaklib.search.prewhitening import damped
from breaklib.search.profile import Dated, Profile

DRAWS = 199
MOST_DATES = 300  # at which a draw is fitted; more are thinned
LAG_DATES = 40
ANCHOR_VALUES = 1.2e7  # the draws' scores at all anchors together, unless that leaves fewer than LEAST_ANCHORS
LEAST_ANCHORS, MOST_ANCHORS = 4, 40
BATCH_VALUES = 2_000_000  # rows times draws, at one time
LEAST_SSR = 1e-10  # as a share of that without the break: the profile resolves no less


@dataclass(frozen=True)
class DateEvidence:
    """For each of the `splits`, the p-value of the break lying there. Split k follows row k - 1, counted from 0."""

    splits: Ints
    pvalues: Floats

    def kept(self, level: float) -> Ints:
        """The splits in the confidence set. Levels above 1 - 1 / (DRAWS + 1) are not resolved."""
        return self.splits[self.pvalues > 1 - level + 1e-9]


def evidence_on_dates(found: Detection, plan: Plan, settings: SearchSettings) -> list[DateEvidence]:
    """For each break, the p-value of every date that it could have."""
    numbers = range(1, len(found.edges) - 1)
    return [date_evidence(found.dated, i, found.candidates(i, plan), settings.seed, settings.draws) for i in numbers]


def date_evidence(dated: Dated, number: int, splits: Ints, seed: int, draws: int = 0) -> DateEvidence:
    """The evidence on where break `number`, from 1, lies among the consecutive `splits`. Its own date is kept.

    `draws` are those of the test, which the set's own follow.
    """
    if len(splits) == 1:
        return DateEvidence(splits, np.ones(1))
    with one_blas_thread():
        dated = replace(dated, filter=damped(unbiased_filter(dated, seed, draws)))
        pvalues = _pvalues(dated, number, splits, seed, auxiliary_draws(draws, DRAWS))
    return DateEvidence(splits, np.where(splits == dated.edges[number], 1.0, pvalues))


def unbiased_filter(dated: Dated, seed: int, draws: int) -> Floats:
    """The errors' autoregression, corrected for the bias of least squares; empty if the rows were not filtered."""
    if not len(dated.lags):
        return np.zeros(0)
    seeds = stream(seed, "bias", len(dated.edges) - 2)
    return source_of(dated.base, dated.edges, None, dated.lags, seeds, auxiliary_draws(draws, BIAS_DRAWS)).error_lags


def _pvalues(dated: Dated, number: int, splits: Ints, seed: int, draws: int) -> Floats:
    """The p-value of each split. The ratio's law is simulated at a few anchor dates, and interpolated between them."""
    profile, nobs, p = Profile(dated, number), dated.base.nobs, dated.base.p
    ssr = np.maximum(profile.ssr(splits), LEAST_SSR * (profile.residuals**2).sum() + 1e-300)
    ratios, best = nobs * (1 - ssr.min() / ssr), int(ssr.argmin())
    rng, batch = np.random.default_rng(stream(seed, "dates", number)), max(1, BATCH_VALUES // nobs)
    signs = [draw_signs(rng, min(batch, draws - first), nobs).T.astype(np.int8) for first in range(0, draws, batch)]
    allowance, cutoff = 1.0, 25 + 8 * math.sqrt(2 * p)  # far past any critical value
    for pilot in (True, False):  # the law at the best date shows how far the others need to be tried
        plausible, near = (np.flatnonzero(ratios <= min(c * cutoff, nobs * (1 - 1e-3))) for c in (1, 1.5))
        window = _thinned(np.arange(max(near[0] - 5, 0), min(near[-1] + 6, len(splits))), MOST_DATES)
        room = int(np.clip(ANCHOR_VALUES / ((len(window) * p + nobs) * draws), LEAST_ANCHORS, MOST_ANCHORS))
        anchors = np.array([best]) if pilot else _thinned(plausible, room, inner=True)
        window = np.union1d(window, np.r_[anchors, best])
        whiteners = profile.whiteners(splits[window])
        places = np.searchsorted(window, anchors)
        table = np.array([_law(profile, splits[window], whiteners, i, signs, ssr[window[i]]) for i in places])
        if pilot:
            allowance = _lag_allowance(dated, number, splits[_thinned(window, LAG_DATES)], seed)
            cutoff = min(cutoff, 10 + 2 * allowance * table[0, -2])
    between = np.interp(plausible, anchors, np.arange(len(anchors)))
    lower, share = between.astype(int), (between % 1)[:, None]
    law = allowance * ((1 - share) * table[lower] + share * table[np.minimum(lower + 1, len(anchors) - 1)])
    pvalues = np.zeros(len(splits))
    pvalues[plausible] = (1 + (law >= ratios[plausible, None] - 1e-6).sum(axis=1)) / (draws + 1)
    return pvalues


def _law(profile: Profile, splits: Ints, whiteners: Floats, own: int, signs: list[np.ndarray], ssr: float) -> Floats:
    """The sorted ratios of draws that have the data's fit, and the data's `ssr`, at `splits[own]`."""
    columns = profile.added(splits[own]) @ whiteners[own].T
    fit = columns @ (columns.T @ profile.residuals)
    leverage = (profile.basis**2).sum(axis=1) + (columns**2).sum(axis=1)
    shocks, ratios = (profile.residuals - fit) / np.sqrt(np.maximum(1 - leverage, 0.01))[:, None], []
    for batch in signs:
        noise = profile.unexplained(batch * shocks)
        noise -= columns @ (columns.T @ noise)
        noise *= np.sqrt(ssr / np.maximum((noise**2).sum(axis=0), 1e-300))
        scores = profile.scores(noise + fit, splits, whiteners)
        gains = np.einsum("kjb,kjb->kb", scores, scores)
        ratios.append(len(noise) * (gains.max(axis=0) - gains[own]) / ssr)
    return np.sort(np.concatenate(ratios))


def _lag_allowance(dated: Dated, number: int, splits: Ints, seed: int) -> float:
    """How much larger the ratio at the estimated date runs if the draws rebuild the lags of y, which `_law` cannot."""
    base, own = dated.base, dated.edges[number]
    if len(dated.filter) or not len(base.lags) or dated.restrictions:
        return 1.0
    options = np.union1d(splits, own)
    grid, choices = Grid.moving(dated.edges, number, options)
    source = source_of(base, dated.edges, dated.weights, dated.lags, stream(seed, "bias", len(dated.edges) - 2))

    def ratio(stack: Floats) -> Floats:
        sums = stacks.cumulative_products(stack, grid.cuts, stacks.in_every_lane(dated.weights, len(stack)))
        ssr = stacks.partition_ssr(stacks.segment_forms(sums, base.p, grid), grid, choices)[0]
        return np.nan_to_num(1 - ssr.min(axis=1) / ssr[:, np.searchsorted(options, own)])

    held = replace(source, coefficients=fit_regimes(base.data, base.p, dated.edges), regenerate=False)
    rebuilt, fixed = (
        np.sort(resample(each, DRAWS, stream(seed, "dates", number), ratio)[1:])[-DRAWS // 4 :].mean()
        for each in (source, held)
    )
    least = 2 / base.nobs  # a break so sharp that no draw moves it says nothing
    return float(np.clip((rebuilt + least) / (fixed + least), 1, 2))


def _thinned(places: Ints, most: int, inner: bool = False) -> Ints:
    """At most `most` of the places, evenly: from end to end, or the middles of equal parts."""
    if len(places) <= most:
        return places
    shares = (np.arange(most) + 0.5) / most if inner else np.linspace(0, 1, most)
    return places[np.round(shares * (len(places) - 1)).astype(int)]
