"""Paths of the limit processes W_p, Z, G, G-bar, H and R, exact in law at the fractions asked for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from breaklib.errors import BreakTestError
from breaklib.laws.contrasts import pair_contrasts
from breaklib.laws.functionals import kernel_sum
from breaklib.laws.request import check_restrictions, log_odds, numbers
from breaklib.options import Floats, Kernel, check_choice, check_count, check_number

H_GRID = 500
R_GRID = 200
R_BATCH = 25  # paths drawn at once: more would not fit the processor's cache
_R_INNER = 100  # the inner splits of R's divisor are the multiples of one over this


@dataclass(frozen=True)
class LimitPaths:
    """Draws from the joint limit behind H. Each path has the shape (draws, fractions).

    Attributes
    ----------
    g : array
        G(psi).
    g_bar : array
        G-bar(psi).
    z : array
        Z(psi) = G(psi) / psi + G-bar(psi) / (1 - psi) - G(1).
    omega : (draws,) array
        The limit of the HLV estimate divided by the true omega.
    """

    g: Floats
    g_bar: Floats
    z: Floats
    omega: Floats

    @property
    def h(self) -> Floats:
        """H(psi) = Z(psi) / sqrt(omega)."""
        return self.z / np.sqrt(self.omega)[:, None]


def draw_wald(rng: np.random.Generator, psi: Floats, p: int, draws: int) -> Floats:
    """Each step is a scaled noncentral chi-square: a shifted normal squared, plus p - 1 central degrees."""
    gaps = np.diff(log_odds(psi))
    paths = np.empty((len(psi), draws))
    paths[0] = rng.chisquare(p, draws)
    for i, (memory, fresh) in enumerate(zip(np.exp(-gaps), -np.expm1(-gaps), strict=True)):
        paths[i + 1] = (np.sqrt(memory * paths[i]) + np.sqrt(fresh) * rng.standard_normal(draws)) ** 2
        if p > 1:
            paths[i + 1] += fresh * (rng.standard_normal(draws) ** 2 if p == 2 else rng.chisquare(p - 1, draws))
    return paths.T


def draw_z(rng: np.random.Generator, psi: Floats, draws: int) -> Floats:
    paths = rng.standard_normal((len(psi), draws))
    for i, gap in enumerate(np.diff(log_odds(psi))):
        paths[i + 1] = np.exp(-gap) * paths[i] + np.sqrt(-np.expm1(-2 * gap)) * paths[i + 1]
    return paths.T


def draw_limit(
    rng: np.random.Generator, psi: Floats, draws: int, kernel: Kernel, bandwidth: float, grid: int
) -> LimitPaths:
    """G, G-bar and the denominator in time linear in the number of points.

    Put white noise of variance 2 on the triangle s < t. G(psi) is its sum over t <= psi, G-bar(psi) that over
    s > psi, and the rest of G(1) lies in the rectangle s <= psi < t. Given G's increments, the rectangle's sum
    divided by psi is the sum of dG(t) / t over t > psi, plus an independent Brownian motion run back from 1.
    """
    lattice, wanted = np.round(np.arange(grid + 1) / grid, 11), np.round(psi, 11)
    edges = np.union1d(lattice, wanted)
    widths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    places = np.searchsorted(edges, wanted)

    steps = rng.standard_normal((draws, len(widths)))
    steps *= np.sqrt(2 * widths * middles)
    whole = np.cumsum(steps, axis=1)
    even = steps if len(widths) == grid else np.diff(whole[:, np.searchsorted(edges, lattice[1:]) - 1], prepend=0)
    omega = kernel_sum(even, grid * bandwidth, kernel, bandwidth)

    variance = 2 * ((1 - psi) / psi - np.cumsum((widths / middles)[::-1])[::-1][places])
    rectangle = rng.standard_normal((draws, len(psi)))
    rectangle *= np.sqrt(np.maximum(np.diff(variance[::-1], prepend=0), 0))
    rectangle = np.cumsum(rectangle, axis=1)[:, ::-1]
    rectangle += np.cumsum((steps / middles)[:, ::-1], axis=1).take(len(widths) - 1 - places, axis=1)

    g, total = whole.take(places - 1, axis=1), whole[:, -1:]
    g_bar = total - g - psi * rectangle
    return LimitPaths(g, g_bar, g / psi + g_bar / (1 - psi) - total, omega)


def draw_r(rng: np.random.Generator, psi: Floats, p: int, draws: int) -> Floats:
    """R from a Brownian motion in p dimensions, seen at `psi` and at the inner splits.

    Only the products of its steps matter. With more dimensions than steps, Bartlett's decomposition gives those
    products from a triangular matrix, so the cost stops growing with p.
    """
    lattice, wanted = np.round(np.arange(_R_INNER + 1) / _R_INNER, 11), np.round(psi, 11)
    times = np.union1d(lattice, wanted)
    count = len(times) - 1
    steps = rng.standard_normal((draws, count, min(p, count)))
    if p > count:
        diagonal = np.arange(count)
        steps = np.tril(steps, -1)
        steps[:, diagonal, diagonal] = np.sqrt(rng.chisquare(p - diagonal, (draws, count)))
    motion = np.zeros((draws, count + 1, steps.shape[-1]))
    np.cumsum(steps * np.sqrt(np.diff(times))[:, None], axis=1, out=motion[:, 1:])
    splits, inner = np.searchsorted(times, wanted), np.searchsorted(times, lattice)
    contrasts, omegas = pair_contrasts(motion, p * times, times, splits, inner, row=0)
    return contrasts / np.sqrt(omegas)


def _checked(psi: ArrayLike, draws: int, seed: int) -> tuple[np.random.Generator, Floats, int]:
    points = np.atleast_1d(numbers("psi", psi))
    if points.ndim != 1 or not points.size or not (np.diff(points, prepend=1e-10, append=1 - 1e-10) > 0).all():
        raise BreakTestError("psi must be increasing fractions, each strictly between 0 and 1.")
    return np.random.default_rng(check_count("seed", seed, 0)), points, check_count("draws", draws, 1)


def simulate_wald(psi: ArrayLike, p: int, *, draws: int = 1, seed: int = 0) -> Floats:
    """Paths of Andrews' limit process W_p.

    Parameters
    ----------
    psi : array
        Increasing break fractions inside (0, 1).
    p : int
        The number of restrictions. The cost does not depend on it.
    draws : int
        The number of paths.
    seed : int
        One seed gives one set of paths.

    Returns
    -------
    (draws, len(psi)) array

    Notes
    -----
    ``W_p(psi) = |B(psi) - psi B(1)|^2 / (psi (1 - psi))`` for a p-dimensional Brownian motion B.
    """
    rng, points, draws = _checked(psi, draws, seed)
    return draw_wald(rng, points, check_restrictions(p), draws)


def simulate_z(psi: ArrayLike, *, draws: int = 1, seed: int = 0) -> Floats:
    """Paths of Z, the limit of ``(W_p - p) / sqrt(2p)`` as p grows.

    Parameters
    ----------
    psi : array
        Increasing break fractions inside (0, 1).
    draws : int
        The number of paths.
    seed : int
        One seed gives one set of paths.

    Returns
    -------
    (draws, len(psi)) array

    Notes
    -----
    Z is standard normal at each fraction, with correlation ``exp(-|s - s'|)`` in ``s = log(psi / (1 - psi))``.
    """
    return draw_z(*_checked(psi, draws, seed))


def simulate_h(
    psi: ArrayLike,
    *,
    draws: int = 1,
    seed: int = 0,
    kernel: Kernel = "bartlett",
    bandwidth: float = 1.0,
    grid: int = H_GRID,
) -> LimitPaths:
    """Joint paths of G, G-bar, Z and H, with the limit of the HLV estimate.

    Parameters
    ----------
    psi : array
        Increasing break fractions inside (0, 1).
    draws : int
        The number of paths.
    seed : int
        One seed gives one set of paths.
    kernel : {"bartlett", "sharp"}
        The kernel of the HLV estimate.
    bandwidth : float
        The HLV estimate's bandwidth b, in (0, 1].
    grid : int
        The number of equal steps of G from which H's denominator is formed.

    Returns
    -------
    LimitPaths
        With the fields ``g``, ``g_bar``, ``z``, ``h`` and ``omega``.

    Notes
    -----
    ``Cov(G(a), G(b)) = min(a, b)^2``, ``Cov(G-bar(a), G-bar(b)) = (1 - max(a, b))^2`` and
    ``Cov(G(a), G-bar(b)) = max(a - b, 0)^2``. The denominator is the double integral of the demeaned kernel
    against dG.
    """
    rng, points, draws = _checked(psi, draws, seed)
    check_choice("kernel", kernel, Kernel)
    bandwidth = check_number("bandwidth", bandwidth, 0, 1, above_low=True)
    return draw_limit(rng, points, draws, kernel, bandwidth, check_count("grid", grid, 2))


def simulate_r(psi: ArrayLike, p: int, *, draws: int = 1, seed: int = 0) -> Floats:
    """Paths of R, the limit of the repaired statistic's path.

    Parameters
    ----------
    psi : array
        Increasing break fractions inside (0, 1).
    p : int
        The number of restrictions.
    draws : int
        The number of paths.
    seed : int
        One seed gives one set of paths.

    Returns
    -------
    (draws, len(psi)) array

    Notes
    -----
    The numerator is ``W_p(psi) - p``. The denominator is the root of a weighted mean of the square of the same
    quantity, formed inside ``[0, psi]`` and inside ``[psi, 1]`` at the multiples of 0.01.
    """
    rng, points, draws = _checked(psi, draws, seed)
    p = check_restrictions(p)
    return np.concatenate([draw_r(rng, points, p, min(R_BATCH, draws - done)) for done in range(0, draws, R_BATCH)])
