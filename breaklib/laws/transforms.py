"""Moving critical values between the Wald scale and the Z scale, and what each move costs at a finite p.

The formulas are those of Gupta and Seo's section "Sequential Limit" and their link between ExpZ and Exp-W.
Where the printed formula disagrees with the paper's own theorems, `form` offers both.
"""

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from breaklib.design.window import candidate_splits
from breaklib.errors import BreakTestError
from breaklib.laws import critical_value, pvalue, simulate_wald
from breaklib.laws.curve import SIMULATED_FLOOR
from breaklib.laws.functionals import exp_average, standardize, unstandardize
from breaklib.laws.request import check_restrictions, numbers, restriction_list, shaped_like
from breaklib.options import Floats, Trim, check_number, choose

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "link_table",
    "log_exp_wald",
    "log_exp_wald_from_z",
    "repaired_to_wald",
    "transform_table",
    "wald_to_repaired",
    "wald_to_z",
    "z_to_wald",
]

Form = Literal["consistent", "printed"]

_C_OF_TEST = {"supW": math.inf, "aveW": 0.0}
_LINK_ROWS = 200
_LINK_DRAWS = 4000


def _root(omega: float) -> float:
    return math.sqrt(check_number("omega", omega, 1e-100, 1e100))


def _paths(name: str, given: ArrayLike) -> Floats:
    paths = np.atleast_1d(numbers(name, given))
    if not paths.size or not np.isfinite(paths).all():
        raise BreakTestError(f"{name} must hold a finite value for each split.")
    return paths


def wald_to_z(value: ArrayLike, p: int, *, omega: float = 1.0) -> Any:
    """Turn Andrews' critical value for supW or aveW into one for the supremum or average of the path Z_T.

    Parameters
    ----------
    value : float or array
        A critical value of the fixed-p law.
    p : int
        The number of coefficients that may break.
    omega : float
        The high-order long-run variance factor.

    Returns
    -------
    float or array
        ``(value - p) sqrt(omega / 2p)``.

    Notes
    -----
    This is the paper's first transform, as printed. Z_T tends to ``sqrt(omega) Z``, so the result tends to
    ``critical_value(alpha, "ExpZ", omega=omega)`` as p grows, with an error of order ``1 / sqrt(p)``.
    """
    values = numbers("value", value)
    return shaped_like(standardize(values, check_restrictions(p)) * _root(omega), values)


def z_to_wald(value: ArrayLike, p: int, *, omega: float = 1.0, form: Form = "consistent") -> Any:
    """Turn a critical value for the supremum or average of the standard process Z into one for supW or aveW.

    Parameters
    ----------
    value : float or array
        A critical value for omega = 1, such as ``critical_value(0.05, "ExpZ")``.
    p : int
        The number of coefficients that may break.
    omega : float
        The high-order long-run variance factor.
    form : {"consistent", "printed"}
        The version that agrees with the limit theory, or the paper's as printed.

    Returns
    -------
    float or array
        ``p + value sqrt(2p omega)``, or as printed ``p + value sqrt(2p / omega)``.

    Notes
    -----
    The sample's W_T is ``p + sqrt(2p) Z_T``, and Z_T tends to ``sqrt(omega) Z``, so omega multiplies: this is the
    consistent form. The printed form inverts `wald_to_z`. It is right if `value` is a quantile of
    ``sqrt(omega) Z`` and the aim is Andrews' fixed-p value, but the paper defines `value` as a quantile of Z,
    and then it misses its level unless omega = 1.

    With omega = 1 the two agree. Their distance from Andrews' value tends to a positive constant, not to zero.
    """
    form = choose("form", form, Form)
    values = numbers("value", value)
    factor = _root(omega) if form == "consistent" else 1 / _root(omega)
    return shaped_like(unstandardize(values * factor, check_restrictions(p)), values)


def _resolved(levels: Any) -> Any:
    if not np.all((levels > SIMULATED_FLOOR) & (levels < 1 - SIMULATED_FLOOR)):
        raise BreakTestError(
            f"value lies beyond the levels that ExpR's law resolves, {SIMULATED_FLOOR:g} to {1 - SIMULATED_FLOOR:g}."
        )
    return levels


def wald_to_repaired(value: ArrayLike, p: int, *, c: float | None = None, trim: Trim = 0.15) -> Any:
    """Turn Andrews' critical value for supW into the one for ExpR that has the same level.

    Parameters
    ----------
    value : float or array
        A critical value of supW's fixed-p law.
    p : int
        The number of coefficients that may break.
    c, trim
        As in `breaklib.pvalue` for ExpR. The trim holds for both tests.

    Returns
    -------
    float or array

    Notes
    -----
    R is ``(W_p - p) / sqrt(2p)`` over a random divisor, so no formula of the kind of `wald_to_z` is exact. This
    one goes through the level. It needs no omega, which cancels from R.
    """
    return critical_value(_resolved(pvalue(value, "supW", p=p, trim=trim)), "ExpR", p=p, c=c, trim=trim)


def repaired_to_wald(value: ArrayLike, p: int, *, c: float | None = None, trim: Trim = 0.15) -> Any:
    """Turn a critical value for ExpR into Andrews' for supW at the same level: the inverse of `wald_to_repaired`.

    Parameters
    ----------
    value : float or array
        A critical value of ExpR.
    p, c, trim
        As in `wald_to_repaired`.

    Returns
    -------
    float or array
    """
    return critical_value(_resolved(pvalue(value, "ExpR", p=p, c=c, trim=trim)), "supW", p=p, trim=trim)


def transform_table(
    p: ArrayLike = (1, 2, 5, 10, 20, 40, 100, 1000),
    test: Literal["supW", "aveW"] = "supW",
    *,
    alpha: float = 0.05,
    omega: float = 1.0,
    trim: Trim = 0.15,
) -> "pd.DataFrame":
    """Each transform, its error, and the true level of a test that uses it, as p grows.

    Parameters
    ----------
    p : int or sequence of int
        The number of coefficients that may break.
    test : {"supW", "aveW"}
        The statistic whose critical values are compared.
    alpha : float
        The nominal level.
    omega : float
        The high-order long-run variance factor.
    trim : float or (float, float)
        The fraction left out at each end, or the first and last fraction searched.

    Returns
    -------
    DataFrame
        One row for each p, with these columns.

        ``andrews``
            The critical value of the fixed-p law.
        ``z_limit``, ``to_z``, ``to_z_error``
            The critical value of ``sqrt(omega) Z``; `wald_to_z` of ``andrews``; the second minus the first.
        ``to_wald``, ``to_wald_printed``
            `z_to_wald` of the critical value of Z, in both forms.
        ``remainder``
            ``andrews`` minus `z_to_wald` at omega = 1. The paper takes it to vanish.
        ``level_to_z``
            The chance that the statistic of ``sqrt(omega) Z`` exceeds ``to_z``.
        ``level_andrews``, ``level_to_wald``, ``level_to_wald_printed``
            The chance that the statistic of ``p + sqrt(omega) (W_p - p)`` exceeds each critical value.
        ``level_printed_fixed_p``
            The chance that the statistic of W_p exceeds ``to_wald_printed``. The paper takes it to tend to `alpha`.

    Notes
    -----
    ``p + sqrt(omega) (W_p - p)`` stands for the sample's Wald path. It is Andrews' limit when omega = 1, and on
    the Z scale it tends to the paper's limit as p grows. At a finite p and another omega it is a model, not a
    theorem. Every figure is computed; none is simulated.
    """
    import pandas as pd

    test = choose("test", test, _C_OF_TEST)
    alpha, root, c = check_number("alpha", alpha, 0, 1), _root(omega), _C_OF_TEST[test]
    standard = critical_value(alpha, "ExpZ", c=c, trim=trim)

    def row(p: int) -> dict[str, float]:
        def level(value: float) -> float:
            return pvalue(p + (value - p) / root, test, p=p, trim=trim)

        andrews = critical_value(alpha, test, p=p, trim=trim)
        to_z, to_wald = wald_to_z(andrews, p, omega=omega), z_to_wald(standard, p, omega=omega)
        printed = z_to_wald(standard, p, omega=omega, form="printed")
        return {
            "andrews": andrews,
            "z_limit": standard * root,
            "to_z": to_z,
            "to_z_error": to_z - standard * root,
            "to_wald": to_wald,
            "to_wald_printed": printed,
            "remainder": andrews - z_to_wald(standard, p),
            "level_to_z": pvalue(to_z, "ExpZ", c=c, omega=omega, trim=trim),
            "level_andrews": level(andrews),
            "level_to_wald": level(to_wald),
            "level_to_wald_printed": level(printed),
            "level_printed_fixed_p": pvalue(printed, test, p=p, trim=trim),
        }

    sizes = restriction_list(p)
    return pd.DataFrame([row(size) for size in sizes], index=pd.Index(sizes, name="p"))


def _check_c(c: float) -> float:
    return check_number("c", c, 0, 1e100, above_low=True)


def log_exp_wald(wald: ArrayLike, p: int, c: float) -> Any:
    """The log of Andrews and Ploberger's Exp-W(c), for a uniform weight.

    Parameters
    ----------
    wald : array
        A Wald path, or a stack of paths along the last axis.
    p : int
        The number of coefficients that may break.
    c : float
        Positive and finite.

    Returns
    -------
    float or array
        ``log[(1 + c)^(-p/2) mean exp(W c / (2 (1 + c)))]``.
    """
    c = _check_c(c)
    share = c / (1 + c)
    average = exp_average(_paths("wald", wald) / 2, share * math.sqrt(2))
    return share * average - check_restrictions(p) / 2 * math.log1p(c)


def _link(p: int, c: float, form: Form) -> tuple[float, float]:
    """The index c' and the constant in log Exp-W(c / sqrt p) = c' ExpZ(c') / sqrt2 + constant."""
    if form == "printed":
        return c, -(c**2) / 4
    small = c / math.sqrt(p)
    return c / (1 + small), p / 2 * (small / (1 + small) - math.log1p(small))


def log_exp_wald_from_z(z: ArrayLike, p: int, c: float, *, form: Form = "consistent") -> Any:
    """The log of Exp-W(c / sqrt(p)), from ExpZ.

    Parameters
    ----------
    z : array
        A path ``Z = (W - p) / sqrt(2p)``, or a stack of paths along the last axis.
    p : int
        The number of coefficients that may break.
    c : float
        Positive and finite.
    form : {"consistent", "printed"}
        The version that agrees with the limit theory, or the paper's as printed.

    Returns
    -------
    float or array

    Notes
    -----
    As printed, the link is ``c ExpZ(c) / sqrt2 - c^2 / 4``, with a remainder of order ``1 / p``. With
    ``a = c / sqrt(p)`` and ``c' = c / (1 + a)``, the identity is

    ``log Exp-W(a) = c' ExpZ(c') / sqrt2 + (p / 2) (a / (1 + a) - log(1 + a))``.

    This is the consistent form, and it has no remainder. Its constant is ``-c^2 / 4 + c^3 / (3 sqrt p) + O(1 / p)``
    and ``c' = c - c^2 / sqrt(p) + O(1 / p)``, so the printed form's remainder has the order ``1 / sqrt(p)``.
    """
    form = choose("form", form, Form)
    index, constant = _link(check_restrictions(p), _check_c(c), form)
    return index / math.sqrt(2) * exp_average(_paths("z", z), index) + constant


def link_table(
    p: ArrayLike = (5, 20, 100, 1000, 10_000), *, c: float = 1.0, alpha: float = 0.05, trim: Trim = 0.15, seed: int = 0
) -> "pd.DataFrame":
    """The error of the printed link between ExpZ(c) and Exp-W(c / sqrt(p)), and the level of a test that uses it.

    Parameters
    ----------
    p : int or sequence of int
        The number of coefficients that may break.
    c : float
        Positive and finite.
    alpha : float
        The nominal level.
    trim : float or (float, float)
        The fraction left out at each end, or the first and last fraction searched.
    seed : int
        For the 4,000 paths of W_p, on the splits of 200 rows, over which the error is measured.

    Returns
    -------
    DataFrame
        One row for each p, with these columns.

        ``error``, ``error_times_root_p``, ``error_times_p``
            The root mean square error of the printed form in log Exp-W, alone and scaled.
        ``error_consistent``
            The same for the consistent form: rounding only.
        ``level_printed``, ``level_consistent``
            The chance, under the fixed-p law, that Exp-W exceeds the critical value that each form of the link
            makes of ExpZ's. These laws are simulated, about two seconds for each new p, and a level has a
            standard error of about 0.0014.

    Notes
    -----
    The consistent form is exact for the statistics, but ExpZ's critical value still takes W_p to be normal. So
    its level need not be the better one: at a small p the printed form's error can offset the skewness of W_p.
    """
    import pandas as pd

    c, alpha = _check_c(c), check_number("alpha", alpha, 0, 1)
    psi = np.unique(np.clip(candidate_splits(_LINK_ROWS, trim), 1, _LINK_ROWS - 1)) / _LINK_ROWS

    def row(p: int) -> dict[str, float]:
        small = c / math.sqrt(p)
        wald = simulate_wald(psi, p, draws=_LINK_DRAWS, seed=seed)

        def error(form: Form) -> float:
            gap = log_exp_wald_from_z(standardize(wald, p), p, c, form=form) - log_exp_wald(wald, p, small)
            return math.sqrt(np.mean(gap**2))

        def level(form: Form) -> float:
            index, constant = _link(p, c, form)
            bound = index / math.sqrt(2) * critical_value(alpha, "ExpZ", c=index, trim=trim) + constant
            return pvalue((bound + p / 2 * math.log1p(small)) * (1 + small) / small, "expW", p=p, c=small, trim=trim)

        printed = error("printed")
        return {
            "error": printed,
            "error_times_root_p": printed * math.sqrt(p),
            "error_times_p": printed * p,
            "error_consistent": error("consistent"),
            "level_printed": level("printed"),
            "level_consistent": level("consistent"),
        }

    sizes = restriction_list(p)
    return pd.DataFrame([row(size) for size in sizes], index=pd.Index(sizes, name="p"))
