"""The contrasts behind ExpR, which serve both the data's scores and the Brownian motion of its limit."""

import math

import numpy as np

from breaklib.options import Floats, Ints

_BLOCK = 30_000  # inner contrasts held at once, which keeps the memory linear in the number of dates


def pair_contrasts(
    sums: Floats,
    squares: Floats,
    times: Floats,
    splits: Ints,
    inner: Ints,
    row: float,
    close: tuple[float, int] = (0, 0),
) -> tuple[Floats, Floats]:
    """The contrast at each split, and the mean square of the contrasts inside its two regimes.

    For a stretch of n rows, let U be the sum of the products of different rows' scores, over n - 1. The contrast
    of a stretch at a split is U of its first part, plus U of its second part, minus U of the whole (Chen and Qin,
    2010). An inner contrast with parts of n and m rows has the weight n m / (n + m).

    Parameters
    ----------
    sums : (..., dates, p) array
        The running sum of the scores, from zero at the first date. Leading axes hold several samples.
    squares : (..., dates) array
        The running sum of their squared lengths.
    times : (dates,) array
        The increasing dates, from zero.
    splits, inner : arrays
        The places in `times` of the candidate splits, and of the splits that are tried inside their regimes.
    row : float
        The time that one row takes: 1 for data, and 0 in the limit.
    close : (float, int)
        The sum and the number of the pairs of close rows, if their mean may differ from the other pairs'. Their
        excess for each row is a bias in every contrast, and is subtracted.

    Returns
    -------
    Two (..., splits) arrays, divided by sqrt(2p) and by 2p.
    """
    norms = np.einsum("...i,...i->...", sums, sums)
    p, end = sums.shape[-1], times[-1]

    def per_row(lengths: Floats) -> Floats:
        """1 / (n - 1), or 0 for a stretch that holds no pair."""
        return np.divide(1, lengths - row, out=np.zeros_like(lengths), where=lengths > row)

    # The pairs of a stretch sum to the squared length of its sum, less each row's product with itself.
    rest = sums[..., -1:, :] - sums
    before = (norms - squares) * per_row(times)
    after = (np.einsum("...i,...i->...", rest, rest) - (squares[..., -1:] - squares)) * per_row(end - times)
    bias = (close[0] - close[1] * (before + after) / end) / end  # against the mean pair of each split's regimes
    contrasts = (before + after - bias - before[..., -1:])[..., splits]
    first_regime, second_regime = before + bias, after + bias

    mean_squares = np.empty_like(contrasts)
    inner_sums = -2 * sums[..., inner, :].swapaxes(-1, -2)
    size = max(1, _BLOCK // norms[..., inner].size)
    for start in range(0, len(splits), size):
        k = splits[start : start + size]
        in_first = inner < k[:, None]
        near = np.abs(times[k, None] - times[inner])  # the part that touches the split
        far = np.where(in_first, times[inner], end - times[inner])
        weights = near * far / (near + far) * ((near > row) & (far > row))

        inside = sums[..., k, :] @ inner_sums
        inside += norms[..., k, None] + norms[..., None, inner]
        inside -= np.abs(squares[..., k, None] - squares[..., None, inner])
        inside *= per_row(near)
        inside += np.where(
            in_first,
            before[..., None, inner] - first_regime[..., k, None],
            after[..., None, inner] - second_regime[..., k, None],
        )
        inside *= inside
        mean_squares[..., start : start + size] = np.einsum("...kt,kt->...k", inside, weights) / weights.sum(axis=1)
    return contrasts / math.sqrt(2 * p), mean_squares / (2 * p)
