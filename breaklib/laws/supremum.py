"""The laws of sup W_p and sup Z, as boundary-crossing problems.

In the time s, r = sqrt(W_p) and r = Z / sqrt(2) are stationary diffusions with unit variance per unit of time.
With their density f, the generator is (f g')' / (2 f). Throughout, p = None stands for Z.
"""

import math

import numpy as np
from scipy import special

from breaklib.laws.curve import COMPUTED_FLOOR, NORMAL, Law, chi_square, through
from breaklib.laws.request import Request, evenly_in_log_odds, log_odds
from breaklib.options import Floats, Ints

# -zeta(1/2) / sqrt(2 pi). Watching a diffusion only every d units of time acts like a boundary higher by
# OVERSHOOT sqrt(d) (Siegmund 1985, Sequential Analysis, chapter 10).
OVERSHOOT = 0.5825971579390107

_STEP = 0.01  # in r, for continuous time
_CELL = 0.035  # in r, for a finite set of splits
_TALBOT_NODES = 16
_EXACT_ROWS = 1000  # the splits of longer samples are too close for cells of this size
_COARSE_GAP = 0.008  # in s


def _statistic(r: Floats, p: int | None) -> Floats:
    return r * math.sqrt(2) if p is None else r**2


def _density(r: Floats, p: int | None) -> Floats:
    if p is None:
        return np.exp(-(r**2)) / math.sqrt(math.pi)
    return np.exp(special.xlogy(p - 1, r) - r**2 / 2 - (p / 2 - 1) * math.log(2) - math.lgamma(p / 2))


def _levels(p: int | None, step: float) -> Floats:
    """Evenly spaced values of r that leave out a negligible mass at both ends."""
    if p is None:
        return np.arange(-4.5, 7.2, step)
    return np.arange(max(0, math.sqrt(p) - 5), math.sqrt(special.chdtri(p, 1e-23)), step)


def _talbot(time: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes z and weights w with g(time) = Re sum w G(z), for the Laplace transform G (Abate and Valko 2004)."""
    angle = np.arange(1, _TALBOT_NODES) * math.pi / _TALBOT_NODES
    cot = 1 / np.tan(angle)
    radius = 0.4 * _TALBOT_NODES / time
    nodes = radius * np.concatenate([[1], angle * (cot + 1j)])
    slopes = np.concatenate([[0.5], 1 + 1j * (angle + (angle * cot - 1) * cot)])
    return nodes, radius / _TALBOT_NODES * np.exp(time * nodes) * slopes


def _continuous(p: int | None, span: float) -> tuple[Floats, Floats]:
    """Levels r, and the chance that the process is above each at some time in [0, span].

    The chance of starting below r and reaching it has the Laplace transform f(r) u(r) / (2 z^2) in the span,
    where u' = 2z - u f'/f - u^2. One sweep upward solves this for every level, and since nothing is subtracted
    from one, small probabilities keep their digits. Each step is exact for a constant f'/f.
    """
    r = _levels(p, _STEP)
    middle = (r[1:] - _STEP / 2)[:, None]
    drift = -middle if p is None else ((p - 1) / middle - middle) / 2
    nodes, weights = _talbot(span)
    root = np.sqrt(drift**2 + 2 * nodes)
    reach = np.tanh(root * _STEP) / root
    keep, gain, damp = 1 / reach - drift, 2 * nodes, 1 / reach + drift
    u = np.zeros((len(r), _TALBOT_NODES), dtype=complex)
    for i in range(len(r) - 1):
        u[i + 1] = (keep[i] * u[i] + gain) / (damp[i] + u[i])
    crossing = _density(r, p) * (u * (weights / (2 * nodes**2))).real.sum(axis=1)
    above = (NORMAL if p is None else chi_square(p)).tail(_statistic(r, p))
    return r[1:], (above + crossing)[1:]


def _on_cells(p: int | None, times: Floats, faces: Floats, chosen: Ints) -> Floats:
    """The chance that the process is above each `chosen` face at one or more of `times`.

    The generator on the cells between `faces` is a symmetric tridiagonal matrix, whose eigenvectors give the
    transition over any gap. The chance of a later crossing is carried back from each time to the one before.
    """
    from scipy.linalg import eigh_tridiagonal

    cell, density = faces[1] - faces[0], _density(faces, p)
    mass = (density[:-1] + 4 * _density(faces[1:] - cell / 2, p) + density[1:]) * cell / 6
    flow, root = np.pad(density[1:-1], 1) / (2 * cell), np.sqrt(mass)
    rates, modes = eigh_tridiagonal((flow[:-1] + flow[1:]) / mass, -flow[1:-1] / (root[1:] * root[:-1]))
    above = np.arange(len(mass))[:, None] >= chosen
    crossed = above * root[:, None]
    for gap in np.diff(times):
        moved = modes @ (np.exp(-rates * gap)[:, None] * (modes.T @ crossed))
        crossed = np.where(above, root[:, None], moved)
    return root @ crossed / mass.sum()


def _at_times(p: int | None, times: Floats) -> tuple[Floats, Floats]:
    """Levels r, and the chance that the process is above each at one or more of `times`."""
    from scipy.interpolate import CubicSpline

    faces = _levels(p, _CELL)
    chosen = np.concatenate([[2, 4], np.arange(8, len(faces) - 8, 8)])
    fine, coarse = _on_cells(p, times, faces, chosen), _on_cells(p, times, faces[::2], chosen // 2)
    usable = np.maximum(fine, coarse) < 1 - 1e-8
    # The error is proportional to the square of the cell, so two sizes of cell remove it.
    scores = (4 * NORMAL.quantile(fine[usable]) - NORMAL.quantile(coarse[usable])) / 3
    known = faces[chosen[usable]]
    r = np.arange(known[0], known[-1], _STEP / 2)
    axis = np.asarray if p is None else np.log
    return r, NORMAL.tail(CubicSpline(axis(known), scores)(axis(r)))


def _stretches(request: Request) -> list[tuple[float, float]]:
    """The intervals of fractions on which J is positive."""
    masses = np.array(request.masses or (1.0,))
    starts, stops = np.flatnonzero(np.diff(np.pad(masses > 0, 1))).reshape(-1, 2).T
    cell = 1 / request.grid if request.grid else (request.last - request.first) / len(masses)
    return [
        (request.first + start * cell, request.last - (len(masses) - stop) * cell)
        for start, stop in zip(starts, stops, strict=True)
    ]


def _by_overshoot(request: Request) -> tuple[Floats, Floats]:
    """The law on a dense set of splits: that on a coarser set, moved by the difference of their overshoots."""
    times, shift, length = [], 0.0, 0.0
    for first, last in _stretches(request):
        span = max(float(log_odds(last) - log_odds(first)), 0)
        steps = math.ceil(span / max(_COARSE_GAP, request.span / 1000))
        psi = evenly_in_log_odds(first, last, steps)
        times.append(log_odds(psi))
        if steps:
            own = np.mean((request.grid * psi * (1 - psi)) ** -0.5) if request.grid else 0
            shift += span * OVERSHOOT * (math.sqrt(span / steps) - own)
            length += span
    r, tail = _at_times(request.p, np.concatenate(times))
    return r + (shift / length if length else 0), tail


def supremum_law(request: Request) -> Law:
    """The law of the supremum of W_p, or of Z, over the support of J."""
    if request.grid is None and request.masses is None:
        r, tail = _continuous(request.p, request.span)
    elif request.grid is not None and request.grid <= _EXACT_ROWS:
        psi, masses = request.splits()
        r, tail = _at_times(request.p, log_odds(psi[masses > 0]))
    else:
        r, tail = _by_overshoot(request)
    start = np.flatnonzero(tail > 1 - 1e-4).max(initial=-1) + 1  # closer to one, discretisation error dominates
    positive = request.p is not None
    return through(_statistic(r[start:], request.p), NORMAL.quantile(tail[start:]), COMPUTED_FLOOR, positive=positive)
