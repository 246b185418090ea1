"""The paper's simulation designs. Each is a callable for `breaklib.simulate`.

Gupta and Seo (2025, section 5) leave some settings open. The defaults here are our choices: regressors with
autoregressive coefficient 0.7, a break at mid-sample, and a constant in every regression.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from itertools import accumulate
from typing import Any

import numpy as np

from breaklib.errors import BreakTestError
from breaklib.options import Floats, check_choice, check_count, check_number

BURN_IN = 200
ARCH_BOUND = 2.5

# Marron and Wand (1992): the weights, means and standard deviations of each mixture's normal components.
_SHRINKING = (2 / 3) ** np.arange(8)
MIXTURES = {
    1: ([1.0], [0.0], [1.0]),
    2: ([1 / 5, 1 / 5, 3 / 5], [0, 1 / 2, 13 / 12], [1, 2 / 3, 5 / 9]),
    3: ([1 / 8] * 8, 3 * (_SHRINKING - 1), _SHRINKING),
}

_RANGES = {"arch": (0, 0.999), "break_at": (0, 1), "memory": (0, 1), "root": (-1, 1), "correlation": (-1, 1)}

ModelArguments = dict[str, Any]


def mixture_shocks(rng: np.random.Generator, size: int, mixture: int) -> Floats:
    """Draws from Marron and Wand's mixture 1 (normal), 2 (skewed) or 3 (strongly skewed), standardised."""
    if mixture not in MIXTURES:
        raise BreakTestError(f"mixture must be 1, 2 or 3; got {mixture!r}.")
    weights, means, deviations = map(np.asarray, MIXTURES[mixture])
    mean = weights @ means
    variance = weights @ (deviations**2 + means**2) - mean**2
    component = rng.choice(len(weights), size, p=weights)
    return (means[component] + deviations[component] * rng.standard_normal(size) - mean) / math.sqrt(variance)


def arch_errors(rng: np.random.Generator, size: int, arch: float = 0.3, mixture: int = 1) -> Floats:
    """Bounded ARCH(1) errors: the variance is 1 - arch + arch * min(last error squared, 2.5 squared)."""
    check_number("arch", arch, *_RANGES["arch"])

    bound = ARCH_BOUND**2

    def advance(last: float, shock: float) -> float:
        square = last * last
        return shock * math.sqrt(1 - arch + arch * (square if square < bound else bound))

    return np.fromiter(accumulate(mixture_shocks(rng, size + BURN_IN, mixture).tolist(), advance), float)[BURN_IN:]


def autoregress(innovations: Floats, root: float) -> Floats:
    """x_t = root * x_(t-1) + innovation_t, from x_0 = 0."""
    return np.fromiter(accumulate(innovations.tolist(), lambda last, new: root * last + new), float)


def local_scale(nobs: int, p: int) -> float:
    """p^(1/4) / sqrt(T): the length of a change in the coefficients that a test can just detect."""
    return p**0.25 / math.sqrt(nobs)


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    """A design with `nobs` rows, whose errors are bounded ARCH with coefficient `arch` and shocks from `mixture`."""

    nobs: int = 250
    arch: float = 0.3
    mixture: int = 1

    def __post_init__(self) -> None:
        for setting in fields(self):
            name, kind, value = setting.name, setting.type, getattr(self, setting.name)
            if value is None and setting.default is None:
                continue
            if kind in (int, int | None):
                check_count(name, value, 0 if name == "order" else 1)
            elif kind in (float, float | None):
                check_number(name, value, *_RANGES.get(name, (-1e6, 1e6)))
            elif kind is not bool:
                check_choice(name, value, kind)
            elif not isinstance(value, bool):
                raise BreakTestError(f"{name} must be True or False; got {value!r}.")

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> tuple[ModelArguments, Floats]:
        """One sample, and the true errors of its `nobs` rows."""

    def __call__(self, rng: np.random.Generator) -> ModelArguments:
        return self.draw(rng)[0]

    def errors(self, rng: np.random.Generator, size: int) -> Floats:
        return arch_errors(rng, size, self.arch, self.mixture)

    def before(self, fraction: float, presample: int = 0) -> Floats:
        """1 in the first `fraction` of the rows and in the `presample` periods before them, then 0."""
        return (np.arange(1 - presample, self.nobs + 1) <= round(fraction * self.nobs, 7)).astype(float)


@dataclass(frozen=True, kw_only=True)
class DistributedLag(Design):
    """A regression on a constant and lags 0 to 3 of independent AR(1) series, `p` columns in all.

    The first five coefficients are ``d0 * p**0.25 / sqrt(5 * nobs)`` until the fraction `break_at` of the sample
    and zero afterwards; the others are always zero. With ``d0=0`` there is no break. `root` is the regressors'
    autoregressive coefficient.
    """

    p: int = 9
    d0: float = 0.0
    break_at: float = 0.5
    root: float = 0.7
    constant: bool = True

    def draw(self, rng: np.random.Generator) -> tuple[ModelArguments, Floats]:
        columns = [np.ones(self.nobs)] if self.constant else []
        while len(columns) < self.p:
            series = autoregress(self.errors(rng, self.nobs + BURN_IN), self.root)
            columns += [series[BURN_IN - lag : len(series) - lag] for lag in range(4)]
        x, errors = np.column_stack(columns[: self.p]), self.errors(rng, self.nobs)
        coefficient = self.d0 / math.sqrt(5) * local_scale(self.nobs, self.p)
        y = coefficient * x[:, :5].sum(axis=1) * self.before(self.break_at) + errors
        return {"y": y, "x": x, "constant": False}, errors


@dataclass(frozen=True, kw_only=True)
class MovingAverage(Design):
    """An MA(1) series with coefficient `theta`, fitted by an autoregression with `order` lags.

    The coefficient drops to zero after the fraction `break_at` of the sample. With None there is no break.
    """

    order: int = 9
    theta: float = 0.8
    break_at: float | None = None
    constant: bool = True

    def draw(self, rng: np.random.Generator) -> tuple[ModelArguments, Floats]:
        errors = self.errors(rng, self.nobs + self.order + 1)
        theta = self.theta * self.before(1 if self.break_at is None else self.break_at, self.order)
        return {"y": errors[1:] + theta * errors[:-1], "ar": self.order, "constant": self.constant}, errors[
            -self.nobs :
        ]


@dataclass(frozen=True, kw_only=True)
class LocalAlternative(Design):
    """The paper's local alternative, on a constant and ``p - 1`` independent standard normal regressors.

    After the fraction `break_at` of the sample, the last `changed` coefficients (all, by default) rise equally,
    by a vector of length ``size * 2**0.25 * p**0.25 / sqrt(nobs)``. The paper has ``size=1``.
    """

    p: int = 9
    size: float = 1.0
    break_at: float = 0.5
    changed: int | None = None

    def draw(self, rng: np.random.Generator) -> tuple[ModelArguments, Floats]:
        x = np.column_stack([np.ones(self.nobs), rng.standard_normal((self.nobs, self.p - 1))])
        errors, changed = self.errors(rng, self.nobs), self.changed or self.p
        if changed > self.p:
            raise BreakTestError(f"changed={changed} is more than the p={self.p} coefficients there are.")
        rise = self.size * 2**0.25 * local_scale(self.nobs, self.p) / math.sqrt(changed)
        y = rise * x[:, -changed:].sum(axis=1) * (1 - self.before(self.break_at)) + errors
        return {"y": y, "x": x, "constant": False}, errors
