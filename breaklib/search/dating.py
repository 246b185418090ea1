"""The dates of a given number of breaks, by least squares on weighted and filtered rows."""

import math
from dataclasses import replace

import numpy as np

from breaklib.options import Ints
from breaklib.search import stacks
from breaklib.search.coarse import coarse_to_fine
from breaklib.search.coordinates import EXACT, Coordinates
from breaklib.search.partitions import earliest_least, heads_and_tails
from breaklib.search.prewhitening import Prewhitening
from breaklib.search.profile import Dated, Profile
from breaklib.search.restrictions import Restrictions

ROUNDS = 3  # of prewhitening and dating in turn


def at_edges(base: Coordinates, prewhitening: Prewhitening, edges: Ints) -> Dated:
    """The weights and the filter of the data, given these breaks."""
    filters, weights = prewhitening.apply(stacks.to_lanes(base.data[None]), edges)
    own = None if weights is None or (weights[0, :, 0] == 1).all() else weights[0, :, 0].copy()
    return Dated(base, edges, own, np.zeros(0) if filters is None else filters[0])


def redate(base: Coordinates, prewhitening: Prewhitening, edges: Ints, shortest: int, held: Ints) -> Dated:
    """From the plain least-squares `edges`, estimate the weights and filter and date again, until the dates stay."""
    dated = at_edges(base, prewhitening, edges)
    for _ in range(ROUNDS if len(held) < len(edges) - 2 else 0):
        if dated.weights is None and not len(dated.filter):
            break
        rows, count = dated.transform(base.data), len(edges) - 2
        edges = coarse_to_fine(rows, base.p, shortest, [count], held, dated.edges)[0]
        if order := len(dated.filter):  # a regime's first rows carry the last one's, which partitions ignore
            edges = move_exactly(replace(dated, edges=edges), shortest, held, reach=2 * order + 2)
        if np.array_equal(edges, dated.edges):
            break
        dated = at_edges(base, prewhitening, edges)
    edges = _at_pegs(base, dated.edges, shortest)
    return dated if np.array_equal(edges, dated.edges) else at_edges(base, prewhitening, edges)


def _at_pegs(base: Coordinates, edges: Ints, shortest: int) -> Ints:
    """A stretch without residuals, such as a pegged rate, is a regime. A date near its end moves there."""
    edges, near = edges.copy(), 2 * base.data.shape[1]
    for i in range(1, len(edges) - 1):
        first, stop = edges[i - 1], edges[i + 1]
        heads, tails = (
            np.sum(forms[:, 0, 0] <= EXACT * base.nobs) - 1 for forms in heads_and_tails(base.data[first:stop])
        )
        for split, rows in ((first + heads, heads), (stop - tails, tails)):
            if rows > near and abs(split - edges[i]) <= near and first + shortest <= split <= stop - shortest:
                edges[i] = split
    return edges


def join_lines(dated: Dated, restrictions: Restrictions, shortest: int, held: Ints) -> Dated:
    """The dates of kinks. Joined lines defeat the dynamic programme, so each date moves in turn until none does."""
    dated = replace(dated, restrictions=restrictions)
    while not np.array_equal(edges := move_exactly(dated, shortest, held, dated.base.nobs), dated.edges):
        dated = replace(dated, edges=edges)
    return dated


def fits_as_well(joined: Dated, free: Dated) -> bool:
    """Whether the jumps of the `free` lines gain less than 2 log T each over the `joined` ones."""
    ssr, own = (max(Profile(each, 1).ssr(each.edges[1:2])[0], 1e-300) for each in (joined, free))
    return bool(free.base.nobs * math.log(ssr / own) < 2 * (len(free.edges) - 2) * math.log(free.base.nobs))


def move_exactly(dated: Dated, shortest: int, held: Ints, reach: int) -> Ints:
    """Move each break but the `held` ones by at most `reach` rows, to where its `Profile` is least."""
    edges = dated.edges.copy()
    for i in range(1, len(edges) - 1):
        first, last = max(edges[i] - reach, edges[i - 1] + shortest), min(edges[i] + reach, edges[i + 1] - shortest)
        if edges[i] not in held and first < last:
            ssr = Profile(replace(dated, edges=edges), i).ssr(np.arange(first, last + 1))
            if not first <= edges[i] <= last or ssr.min() < (1 - 1e-9) * ssr[edges[i] - first]:
                edges[i] = first + earliest_least(ssr)
    return edges
