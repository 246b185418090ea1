"""Every option's valid values, declared once, and the checks that refuse the rest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from breaklib.errors import BreakTestError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

Covariance = Literal["hc0", "homoskedastic", "lm", "hc3"]
Method = Literal["calibrated", "paper", "repaired"]
Kernel = Literal["bartlett", "sharp"]
OmegaResiduals = Literal["split", "null"]
Errors = Literal["auto", "uncorrelated", "correlated"]
Weighting = Literal["auto", "none"]
TestName = Literal["ExpH", "ExpZ", "supW", "expW", "aveW", "ExpR"]
Trim = float | Sequence[float]
Weights = Callable[[Floats], ArrayLike] | ArrayLike | None

# The rows of a result's table, with its headline first.
TESTS: tuple[TestName, ...] = ("ExpH", "ExpZ", "supW", "expW", "aveW")
REPAIRED_TESTS: tuple[TestName, ...] = ("ExpR", "supW", "expW", "aveW")

# What every stored result and checkpoint holds. A setting that is added later is optional in them.
FIRST_SETTINGS = ("cov", "c", "method", "draws", "seed", "kernel", "bandwidth", "omega_residuals")


def shown(value: Any) -> str:
    """An option's value in a message. A series or an array goes by its type."""
    text = repr(value)
    return text if isinstance(value, str) or (len(text) <= 40 and "\n" not in text) else f"<{type(value).__name__}>"


def default_c(test: TestName) -> float:
    """ExpR is the log of the mean of exp(R) unless told otherwise. The other tests take their path's maximum."""
    return math.sqrt(2) if test == "ExpR" else math.inf


def check_choice(name: str, value: Any, choices: Any) -> None:
    """Refuse a value that is not among `choices`, a Literal type or a collection of strings."""
    valid = get_args(choices) or tuple(choices)
    if not isinstance(value, str) or value not in valid:
        robust = name == "cov" and str(value).lower().replace("_", "-") in ("hac", "newey-west", "nw")
        hint = ' For serially correlated errors, use find_breaks(errors="correlated").' * robust
        if name == "weighting" and np.iterable(value) and not isinstance(value, str):
            hint = " Known weights, one for each row, go in weights=."
        raise BreakTestError(f"{name}={shown(value)} is not known. Choose from: {', '.join(valid)}.{hint}")


def choose(name: str, value: Any, choices: Any) -> Any:
    """The one of `choices` that `value` spells, in any letter case. Anything else is refused."""
    if isinstance(value, str):
        value = {choice.lower(): choice for choice in get_args(choices) or choices}.get(value.lower(), value)
    check_choice(name, value, choices)
    return value


def check_count(name: str, value: Any, least: int) -> int:
    """Return `value` as an int, or refuse it if it is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise BreakTestError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def check_number(name: str, value: Any, low: float, high: float, *, above_low: bool = False) -> float:
    """Return `value` as a float, or refuse it if it is outside [low, high], or (low, high] with `above_low`."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not low <= number <= high or (above_low and number == low):
        bounds = f"above {low:g} and at most {high:g}" if above_low else f"from {low:g} to {high:g}"
        raise BreakTestError(f"{name} must be a number {bounds}; got {value!r}.")
    return number


@dataclass(frozen=True)
class Settings:
    """How the statistics and their bootstrap are computed; see `breaklib.break_test` for each field.

    A new field's default must do what was done without it, since stored files that lack the field get the default.
    """

    cov: Covariance = "hc0"
    c: float = math.inf
    method: Method = "calibrated"
    draws: int = 499
    seed: int = 0
    kernel: Kernel = "bartlett"
    bandwidth: float = 1.0
    omega_residuals: OmegaResiduals = "split"

    def __post_init__(self) -> None:
        choices = {"cov": Covariance, "method": Method, "kernel": Kernel, "omega_residuals": OmegaResiduals}
        for name, valid in choices.items():
            object.__setattr__(self, name, choose(name, getattr(self, name), valid))
        # Plain Python numbers, so that settings given as numpy scalars still save as JSON.
        object.__setattr__(self, "c", check_number("c", self.c, 0, math.inf))
        object.__setattr__(self, "bandwidth", check_number("bandwidth", self.bandwidth, 0, 1, above_low=True))
        object.__setattr__(self, "draws", check_count("draws", self.draws, 0 if self.method == "repaired" else 1))
        object.__setattr__(self, "seed", check_count("seed", self.seed, 0))
        if self.method == "repaired":
            object.__setattr__(self, "draws", 0)
            for name in ("kernel", "bandwidth", "omega_residuals"):
                if getattr(self, name) != getattr(Settings, name):
                    raise BreakTestError(f'{name} sets the divisor of ExpH, which method="repaired" does not use.')

    @classmethod
    def of(cls, c: float | None = None, **options: Any) -> "Settings":
        """Settings in which `c` defaults to the method's own."""
        settings = cls(**options)
        return replace(settings, c=default_c(settings.headline) if c is None else c)

    @property
    def tests(self) -> tuple[TestName, ...]:
        """The tests that the method reports."""
        return REPAIRED_TESTS if self.method == "repaired" else TESTS

    @property
    def headline(self) -> TestName:
        """The test whose statistic and p-value are the result's."""
        return self.tests[0]


@dataclass(frozen=True)
class SearchSettings:
    """See `breaklib.find_breaks` for each field. `breaks`, which may hold the user's dates, is not among them."""

    trim: float = 0.15
    max_breaks: int = 5
    alpha: float = 0.05
    errors: Errors = "auto"
    weighting: Weighting = "auto"
    draws: int = 499
    seed: int = 0

    def __post_init__(self) -> None:
        # Plain Python values, so that settings given as numpy scalars still save as JSON.
        checked: dict[str, Any] = {
            "trim": _check_trim(self.trim),
            "max_breaks": check_count("max_breaks", self.max_breaks, 1),
            "alpha": check_number("alpha", self.alpha, 0, 0.5, above_low=True),
            "errors": choose("errors", self.errors, Errors),
            "weighting": choose("weighting", self.weighting, Weighting),
            "draws": check_count("draws", self.draws, 0),
            "seed": check_count("seed", self.seed, 0),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def shortest_regime(self, data: object, rows: Ints) -> int:
        """The rows that `trim` asks of each regime, if the sample is `rows` of `data`."""
        return int(self.trim) if self.trim >= 1 else math.floor(round(self.trim * len(rows), 7))


def _check_trim(trim: Any) -> float:
    if isinstance(trim, Real) and not isinstance(trim, bool):
        number = float(trim)
        if 0 < number <= 0.5:
            return number
        if number >= 1 and number.is_integer():
            return int(number)
    raise BreakTestError(
        "trim (--trim) is the shortest regime: a share of the sample, above 0 and at most 0.5, or a whole number of "
        f"rows; got {trim!r}."
    )
