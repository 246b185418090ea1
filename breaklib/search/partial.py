"""The best partitions when some coefficients do not break.

Given those coefficients the dynamic programme is exact, and given a partition they are least squares. Bai and Perron
(2003, section 3.4) alternate the two, which can stop short of the best. So the alternation starts from several
points, each date is then moved by itself, and a branch-and-bound search proves the result best or improves on it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from breaklib.core.lanes import LANES
from breaklib.options import Floats, Ints
from breaklib.search.coordinates import fit_regimes, residuals_of
from breaklib.search.kernels.dating import branch
from breaklib.search.partitions import (
    TIE,
    best_partitions,
    earliest_least,
    heads_and_tails,
    prefix_programme,
    sweeps,
    to_forms,
)

MOST_FORM_VALUES = 1.2e7  # of the table of every segment's form, which the proof needs
PROOF_OPERATIONS = 4e8  # for each number of breaks
RIDGE = 1e-13


@dataclass(frozen=True)
class Partitions:
    """For 0, 1, ... breaks, the least SSR found and its edges. `proved` says that no partition has a lower one."""

    ssr: Floats
    edges: list[Ints]
    proved: list[bool]


def minimise_forms(forms: Floats) -> tuple[Floats, Floats]:
    """The least SSR, and the fixed coefficients that give it, for cross-products of the fixed regressors and y."""
    count = forms.shape[-1] - 1
    if not count:
        return forms[..., 0, 0], forms[..., 0, :0]
    square, cross = forms[..., :count, :count], forms[..., :count, count]
    ridge = RIDGE * (1 + np.abs(square).max(axis=(-1, -2), keepdims=True)) * np.eye(count)
    coefficients = np.linalg.solve(square + ridge, cross[..., None])[..., 0]
    return forms[..., count, count] - (coefficients * cross).sum(axis=-1), coefficients


def find_partitions(data: Floats, p: int, shortest: int, most: int, prove: range = range(0)) -> Partitions:
    """The best partitions when the first p columns break. With fixed ones, a proof is tried for the counts `prove`."""
    ssr, edges = best_partitions(data, shortest, most)
    if p == data.shape[1] - 1:
        return Partitions(ssr, edges, [True] * (most + 1))

    ssr, tried, waiting = np.full(most + 1, np.inf), set(), []

    def offer(candidate: Ints) -> None:
        if (key := tuple(candidate)) in tried:
            return
        tried.add(key)
        m, coefficients = len(candidate) - 2, fit_regimes(data, p, candidate)
        residuals = residuals_of(data, candidate, coefficients)
        if residuals @ residuals < ssr[m] * (1 - TIE):
            ssr[m], edges[m] = residuals @ residuals, candidate
            waiting.append((m, coefficients[0, p:]))

    for candidate in list(edges):
        offer(candidate)
    while waiting and most:
        m, fixed = waiting.pop()
        waiting[:] = [each for each in waiting if each[0] != m]
        given = np.column_stack([data[:, :p], data[:, -1] - data[:, p:-1] @ fixed])
        for candidate in best_partitions(given, shortest, most)[1]:
            offer(candidate)
        offer(move_each(data, p, edges[m], shortest))
    proved = [m < 2 for m in range(most + 1)]
    if counts := [m for m in prove if 2 <= m <= most]:
        for m, (candidate, finished) in zip(counts, _prove(data, p, shortest, counts, ssr, edges), strict=False):
            offer(candidate)
            proved[m] = finished
    return Partitions(ssr, edges, proved)


def move_each(data: Floats, p: int, edges: Ints, shortest: int, held: ArrayLike = ()) -> Ints:
    """Move each break but the `held` ones in turn to its best row, with every coefficient free."""
    edges, kept = edges.copy(), data.shape[1] - p
    forms = [np.zeros((kept, kept))] * (len(edges) - 1)  # without fixed regressors, the other regimes do not matter
    if kept > 1 and len(edges) > 3:
        forms = [heads_and_tails(data[first:stop], kept)[1][0] for first, stop in pairwise(edges)]
    for i in np.flatnonzero(~np.isin(edges[1:-1], held)) + 1:
        first, stop = edges[i - 1], edges[i + 1]
        heads, tails = heads_and_tails(data[first:stop], kept)
        totals = (heads + tails)[shortest : stop - first - shortest + 1] + sum(forms[: i - 1] + forms[i + 1 :]) * (
            kept > 1
        )
        rows = shortest + earliest_least(minimise_forms(totals)[0])
        edges[i], forms[i - 1], forms[i] = first + rows, heads[rows], tails[rows]
    return edges


def _prove(
    data: Floats, p: int, shortest: int, counts: list[int], ssr: Floats, edges: list[Ints]
) -> list[tuple[Ints, bool]]:
    """Each count's best edges by branch and bound, and whether the search finished. Empty if it is too large."""
    nobs, kept = len(data), data.shape[1] - p
    lengths, starts = nobs - 2 * shortest + 1, range(shortest, nobs - 2 * shortest + 1)
    if (len(starts) + LANES) * lengths * kept**2 > MOST_FORM_VALUES:
        return []
    heads, tails = heads_and_tails(data, kept)
    forms = np.zeros((len(starts) + LANES, lengths, kept, kept))  # by start, row 0 first, and by length past the least
    forms[0] = heads[shortest : shortest + lengths]
    for first, factors in sweeps(data, starts, nobs - shortest, kept):
        for lane in range(LANES):
            found = to_forms(factors[lane + shortest - 1 :, ..., lane])
            forms[first + lane - shortest + 1, : len(found)] = found
    # The floor lets the fixed coefficients break as well.
    free = heads_and_tails(data[::-1])[0][:, 0, 0]
    bounds = np.ascontiguousarray(prefix_programme(data[::-1], free, shortest, max(counts))[0][:, ::-1])
    budget, results = int(PROOF_OPERATIONS / (kept**3 / 3 + 4 * kept**2 + 20)), []
    for m in counts:
        best, path, work = edges[m].copy(), np.zeros(m + 2, dtype=np.int64), np.zeros((m + 2, kept, kept))
        least = ssr[m] * (1 - TIE)
        results.append((best, branch(best, forms, tails.copy(), bounds, shortest, least, budget, path, work)))
    return results
