"""p-values and critical values from the tests' limit laws."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from breaklib.errors import BreakTestError
from breaklib.laws.average import average_wald_law, average_z_law
from breaklib.laws.curve import COMPUTED_FLOOR, NORMAL, SIMULATED_FLOOR, Law, chi_square
from breaklib.laws.request import Request, check_statistic, make_request, numbers, shaped_like
from breaklib.laws.simulated import simulated_law
from breaklib.laws.supremum import supremum_law
from breaklib.options import Kernel, TestName, Trim, Weights


def _is_simulated(request: Request) -> bool:
    if request.test in ("ExpH", "ExpR"):
        return True
    if request.first == request.last or request.c == 0:
        return False
    return request.test == "expW" or math.isfinite(request.c)


@lru_cache(maxsize=256)
def _law(request: Request) -> Law:
    if _is_simulated(request):
        return simulated_law(request)
    if request.first == request.last:
        law = NORMAL if request.p is None else chi_square(request.p)
    elif request.test == "aveW" or request.c == 0:
        law = average_z_law(request) if request.p is None else average_wald_law(request)
    else:
        law = supremum_law(request)
    return law.times(0.5) if request.test == "expW" else law


def pvalue(
    statistic: ArrayLike,
    test: TestName = "supW",
    *,
    p: int | None = None,
    trim: Trim = 0.15,
    c: float | None = None,
    omega: float = 1.0,
    weights: Weights = None,
    kernel: Kernel = "bartlett",
    bandwidth: float = 1.0,
    grid: int | None = None,
    at: float | None = None,
) -> Any:
    r"""The asymptotic p-value of a break statistic, for any number of restrictions and any window.

    Parameters
    ----------
    statistic : float or array
        supW and aveW are on the chi-square scale, not divided by p.
    test : {"supW", "expW", "aveW", "ExpZ", "ExpH", "ExpR"}
        Which statistic it is.
    p : int
        The number of coefficients that may break. supW, expW, aveW and ExpR need it. The laws of ExpZ
        and ExpH do not depend on it.
    trim : float or (float, float)
        The fraction left out at each end, or the first and last fraction searched. 0.5 is the midpoint alone.
    c : float, optional
        For ExpZ, ExpH, ExpR and expW: from 0 to infinity. See the notes. The default is sqrt(2) for ExpR, and
        infinity for the others.
    omega : float
        For ExpZ: the high-order long-run variance factor. The path's limit is ``sqrt(omega) Z``.
    weights : function or array
        The weight J, for every test but supW: a density as a function of the array of break fractions, or the
        masses of equal cells that cover the window. With ``c=inf``, ExpZ, ExpH and ExpR are suprema over its
        support.
    kernel : {"bartlett", "sharp"}
        For ExpH: the kernel of the HLV estimate.
    bandwidth : float
        For ExpH: the bandwidth b of the HLV estimate, in (0, 1].
    grid : int
        Take the law on the splits of a sample of this many rows. By default time is continuous, except for
        ExpH and ExpR, whose defaults are grids of 500 and 200 points.
    at : float
        A known break fraction, in place of a search. The laws are then chi-square, normal, and that of H or R
        there.

    Returns
    -------
    float or array
        Never below ``breaklib.laws.pvalue_floor``, which stands for "this or less": 1e-4 for simulated laws
        and 1e-16 for computed ones.

    Notes
    -----
    .. math:: \mathrm{ExpZ}(c) = \frac{\sqrt 2}{c} \log \int \exp(c Z / \sqrt 2) \, dJ,

    and ExpH(c) and ExpR(c) likewise.
    ``c=0`` is the average and ``c=inf`` the supremum. With :math:`a = c / (1 + c)`,

    .. math:: \mathrm{expW}(c) = \frac{1}{a} \log \int \exp(a W / 2) \, dJ,

    so ``c=inf`` is expW and ``c=0`` is half of aveW. Andrews and Ploberger's Exp-W(c) is
    :math:`(1 + c)^{-p/2} \exp(a \, \mathrm{expW}(c))` and has the same p-value.

    The laws of supW, aveW, and ExpZ at ``c=0`` and ``c=inf`` are computed. The others are simulated with a
    fixed seed and a standard error below 0.001 at the 5% level. Tables cover expW, the default ExpH, and ExpR with
    c of 0, sqrt(2) and infinity, for any p and trims of 0.05, 0.10, ..., 0.25. Any other setting is simulated once
    and kept in the folder named by ``BREAKLIB_CACHE``, by default ``~/.cache/breaklib``.

    A supremum over a grid lies below the continuous one. For supW with p = 1, the 5% value is 8.86 in continuous
    time, 8.73 with ``grid=3600`` and 8.61 with ``grid=1000``. For the default ExpH it is 7.49 on 500 points and
    about 7.7 on 8,000, where 7.49 has a level of 5.7%. Grids of more than 1,000 rows are handled by a continuity
    correction, good to about 0.01 on the Wald scale for small p.

    Examples
    --------
    >>> import breaklib
    >>> round(breaklib.pvalue(20, "supW", p=5), 4)
    0.0296
    >>> round(breaklib.pvalue(2.942, "ExpZ"), 3)
    0.05

    References
    ----------
    Andrews, D. W. K. (1993). Tests for parameter instability and structural change with unknown change point.
    Econometrica 61(4), 821-856.

    Andrews, D. W. K. and Ploberger, W. (1994). Optimal tests when a nuisance parameter is present only under
    the alternative. Econometrica 62(6), 1383-1414.

    Gupta, A. and Seo, M. H. Optimal break tests for large linear time series models. arXiv 2510.12262.
    """
    request, scale = make_request(test, p, trim, c, omega, weights, kernel, bandwidth, grid, at)
    values = check_statistic(statistic)
    law = _law(request).times(scale)
    with np.errstate(divide="ignore", over="ignore"):
        tail = law.tail(values)
    # Rounding must not lift a value that is beyond the law's reach just above the floor.
    return shaped_like(np.where(tail > law.floor * (1 + 1e-9), tail, law.floor), values)


def critical_value(
    alpha: ArrayLike,
    test: TestName = "supW",
    *,
    p: int | None = None,
    trim: Trim = 0.15,
    c: float | None = None,
    omega: float = 1.0,
    weights: Weights = None,
    kernel: Kernel = "bartlett",
    bandwidth: float = 1.0,
    grid: int | None = None,
    at: float | None = None,
) -> Any:
    """The value that a break statistic exceeds with probability `alpha` in the limit: the inverse of `pvalue`.

    Parameters
    ----------
    alpha : float or array
        The level, such as 0.05. It lies below 1, and not below ``breaklib.laws.pvalue_floor``.
    test, p, trim, c, omega, weights, kernel, bandwidth, grid, at
        As in `pvalue`.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import breaklib
    >>> breaklib.critical_value([0.10, 0.05, 0.01], "supW", p=1).round(2).tolist()
    [7.3, 8.86, 12.4]
    """
    request, scale = make_request(test, p, trim, c, omega, weights, kernel, bandwidth, grid, at)
    levels = numbers("alpha", alpha)
    if not ((levels > 0) & (levels < 1)).all():
        raise BreakTestError(f"alpha must lie strictly between 0 and 1, as 0.05 does for 5%; got {alpha!r:.60}.")
    law = _law(request).times(scale)
    if (levels < law.floor).any():
        raise BreakTestError(f"This law of {test} resolves levels down to {law.floor:g}; got alpha={levels.min():g}.")
    return shaped_like(law.quantile(levels), levels)


def pvalue_floor(
    test: TestName = "supW",
    *,
    p: int | None = None,
    trim: Trim = 0.15,
    c: float | None = None,
    omega: float = 1.0,
    weights: Weights = None,
    kernel: Kernel = "bartlett",
    bandwidth: float = 1.0,
    grid: int | None = None,
    at: float | None = None,
) -> float:
    """The smallest p-value that a law resolves. A `pvalue` equal to it means "this or less".

    Parameters
    ----------
    test, p, trim, c, omega, weights, kernel, bandwidth, grid, at
        As in `breaklib.pvalue`.

    Returns
    -------
    float
        1e-4 for a simulated law and 1e-16 for a computed one.
    """
    request, _ = make_request(test, p, trim, c, omega, weights, kernel, bandwidth, grid, at)
    return SIMULATED_FLOOR if _is_simulated(request) else COMPUTED_FLOOR
