"""The likelihood of a regression whose errors follow an autoregression, with normal or Student-t innovations.

Coefficients and autoregression are estimated in turn (Cochrane and Orcutt, 1949), by weighted least squares whose
weights are those of the t law (Lange, Little and Taylor, 1989).
"""

import math
from dataclasses import dataclass

import numpy as np

from breaklib.options import Floats, Ints

FREEDOM = 8  # of the t law: a lone shock of 10 standard deviations costs 23 in deviance, where the normal charges 100
NORMAL_ROUNDS, T_ROUNDS = 2, 4
ROUNDING = 1e-9  # y has mean square one, and a smaller error counts as this


@dataclass(frozen=True)
class Fit:
    """`innovations` are the `residuals` less what the autoregression with coefficients `ar` predicts."""

    coefficients: Floats
    residuals: Floats
    ar: Floats
    innovations: Floats

    @property
    def free_share(self) -> float:
        """The degrees of freedom, as a share of the rows."""
        return max(len(self.residuals) - len(self.coefficients) - len(self.ar), 1) / len(self.residuals)

    @property
    def scale(self) -> float:
        """The innovations' standard deviation."""
        return max(math.sqrt(np.mean(self.innovations**2) / self.free_share), ROUNDING)

    @property
    def normal_deviance(self) -> float:
        """Minus twice the normal log likelihood, but for a constant."""
        return 2 * len(self.residuals) * math.log(self.scale)

    def t_deviance(self, scales: Floats) -> float:
        """Minus twice the t log likelihood, but for a constant, if each row's innovation has the given scale."""
        return float((FREEDOM + 1) * np.log1p((self.innovations / scales) ** 2 / FREEDOM).sum())


def fit_model(columns: Floats, y: Floats, lags: Ints, scales: Floats | None = None) -> Fit:
    """Fit y on the columns, with errors that depend on their own `lags`. With `scales`, innovations follow a t law."""
    weights, ar = np.ones(len(y)), np.zeros(len(lags))
    coefficients = _solve(columns, y, weights)
    for done in range(NORMAL_ROUNDS if scales is None else T_ROUNDS):
        residuals = y - columns @ coefficients
        past = lagged(residuals, lags)
        if scales is not None:  # until there is an autoregression, no innovation can be called large
            innovations = (residuals - past @ ar) * (done > 0 or not len(lags))
            weights = 1 / (FREEDOM * scales**2 + innovations**2)
        ar = _solve(past, residuals, weights) if len(lags) else ar
        coefficients = coefficients + _solve(quasi_difference(columns, lags, ar), residuals - past @ ar, weights)
    residuals = y - columns @ coefficients
    return Fit(coefficients, residuals, ar, quasi_difference(residuals, lags, ar))


def lagged(series: Floats, lags: Ints) -> Floats:
    """A column for each lag. Before the sample the series repeats its first row, so that no row is lost."""
    return series[np.maximum(np.arange(len(series))[:, None] - lags, 0)]


def quasi_difference(values: Floats, lags: Ints, ar: Floats) -> Floats:
    """Each row less `ar` times its `lagged` rows."""
    filtered = values.copy()
    for lag, coefficient in zip(lags, ar, strict=True):
        filtered[lag:] -= coefficient * values[:-lag]
        filtered[:lag] -= coefficient * values[0]
    return filtered


def _solve(columns: Floats, y: Floats, weights: Floats) -> Floats:
    """Weighted least squares. A trace of ridge lets a singular model be fitted with the rank that it has."""
    weighted = columns.T * weights
    products = weighted @ columns
    products.flat[:: len(products) + 1] *= 1 + 1e-12
    products.flat[:: len(products) + 1] += 1e-300
    return np.asarray(np.linalg.solve(products, weighted @ y), dtype=np.float64)
