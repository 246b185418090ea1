"""The laws of the J-averages of W_p, a weighted sum of chi-squares, and of Z, a normal."""

import math

import numpy as np

from breaklib.laws.curve import COMPUTED_FLOOR, NORMAL, Law, through
from breaklib.laws.request import Request, log_odds
from breaklib.options import Floats

_STEPS = 160
_MOST_SPLITS = 1000
_SINGLE_EIGENVALUES = 8
_LEVELS = 36


def _covariance(request: Request) -> Floats:
    """The correlations exp(-|s - s'| / 2) at the nodes, times the square roots of both nodes' weights."""
    plain = request.masses is None and request.grid is None and request.span < 6
    psi, masses = request.nodes(_STEPS if plain else _MOST_SPLITS, _MOST_SPLITS)
    times, root = log_odds(psi), np.sqrt(masses)
    return np.exp(-np.abs(times[:, None] - times) / 2) * root[:, None] * root


def average_z_law(request: Request) -> Law:
    """Z's correlation is the square of the one behind W_p."""
    return NORMAL.times(math.sqrt(np.sum(_covariance(request) ** 2)))


def _chi_square_terms(request: Request) -> tuple[Floats, Floats]:
    """Scales and degrees of freedom. Runs of small eigenvalues merge into one term with their mean and variance."""
    assert request.p is not None
    eigenvalues = np.linalg.eigvalsh(_covariance(request))[::-1]
    eigenvalues = eigenvalues[eigenvalues > 1e-13]
    starts = np.concatenate([np.arange(_SINGLE_EIGENVALUES), _SINGLE_EIGENVALUES * 1.6 ** np.arange(12)]).astype(int)
    starts = starts[starts < len(eigenvalues)]
    sums, squares = np.add.reduceat(eigenvalues, starts), np.add.reduceat(eigenvalues**2, starts)
    return squares / sums, request.p * sums**2 / squares


def average_wald_law(request: Request) -> Law:
    """Invert the moment generating function along a hyperbola through its saddle point.

    The integrand then has the size of the answer, so both tails keep their digits.
    """
    scales, freedoms = _chi_square_terms(request)
    pole, spread = 1 / (2 * scales[0]), math.sqrt(2 * freedoms @ scales**2)

    def cumulant(z: np.ndarray) -> np.ndarray:
        return -np.log(1 - 2 * z[..., None] * scales) @ freedoms / 2

    def mean(theta: Floats) -> Floats:
        return (scales / (1 - 2 * theta[:, None] * scales)) @ freedoms

    # Saddle points whose statistics are Chebyshev nodes in the log, between normal scores of about -4.5 and 9.
    trial = -pole * np.expm1(np.sinh(np.linspace(6, -6, 400)) * min(0.1, 0.1 / (pole * spread)))
    rough = np.sign(trial) * np.sqrt(2 * np.abs(trial * mean(trial) - cumulant(trial)))
    logs = np.log(mean(trial))
    low, high = np.interp([-4.5, 9], rough, logs)
    theta = np.interp(low + (high - low) * (1 - np.cos(np.linspace(0, math.pi, _LEVELS))) / 2, logs, trial)
    x = mean(theta)

    # The contour keeps clear of the pole at zero. To the left of it, the integral is minus the lower tail.
    vertex = np.copysign(np.maximum(np.abs(theta), min(0.5 / spread, pole / 2)), theta)
    curvature = 2 * (scales / (1 - 2 * vertex[:, None] * scales)) ** 2 @ freedoms
    width = np.minimum(np.minimum(np.abs(vertex), pole - vertex), curvature**-0.5)[:, None]
    step = 0.1
    u = np.arange(0.5, 64) * step
    z = vertex[:, None] + width * (1j * np.sinh(u) + (np.cosh(u) - 1) / 2)
    slope = width * (1j * np.cosh(u) + np.sinh(u) / 2)
    integral = (np.exp(cumulant(z) - z * x[:, None]) * slope / z).imag.sum(axis=1) * step / math.pi
    scores = np.sign(vertex) * NORMAL.quantile(np.abs(integral))

    dense = np.linspace(low, high, 4000)
    smooth = np.polynomial.Chebyshev.fit(np.log(x), scores, _LEVELS * 2 // 3)
    return through(np.exp(dense), smooth(dense), COMPUTED_FLOOR, positive=True)
