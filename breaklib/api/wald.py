"""The entry functions of the paper's test, and of its path of Wald statistics alone."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from breaklib.api.calls import refusing_unknown_keywords, warn
from breaklib.design import SplitModel, build_design
from breaklib.design.splits import DEFAULT_TRIM
from breaklib.design.window import weights_at
from breaklib.errors import BreakTestError
from breaklib.options import (
    Covariance,
    Floats,
    Kernel,
    Method,
    OmegaResiduals,
    Settings,
    Trim,
    Weights,
    choose,
)
from breaklib.regimes.estimates import estimate
from breaklib.results.text import LEVEL
from breaklib.results.wald.assemble import to_record
from breaklib.results.wald.record import WaldRecord
from breaklib.results.wald.result import BreakTestResult
from breaklib.wald.calibration import calibrate
from breaklib.wald.inference import Outcome, run_repaired, run_test, scan
from breaklib.wald.screening import scan_usable, screen
from breaklib.wald.workload import check_shape, check_size


@refusing_unknown_keywords
def break_test(
    y: Any,
    x: Any = None,
    *,
    data: pd.DataFrame | None = None,
    ar: int | Sequence[int] | Literal["aic", "bic"] = 0,
    max_ar: int | None = None,
    lags: int | Sequence[int] | Mapping[str, Any] | None = None,
    fixed: Any = None,
    constant: bool | Literal["fixed"] = True,
    trend: bool | Literal["fixed"] = False,
    seasons: bool | Literal["breaking"] = False,
    period: int | None = None,
    start: Any = None,
    end: Any = None,
    missing: Literal["raise", "drop"] = "raise",
    trim: Trim = DEFAULT_TRIM,
    window: Any = None,
    at: Any = None,
    cov: Covariance = "hc0",
    c: float | None = None,
    weights: Weights = None,
    method: Method = "calibrated",
    draws: int = 499,
    seed: int = 0,
    kernel: Kernel = "bartlett",
    bandwidth: float = 1.0,
    omega_residuals: OmegaResiduals = "split",
) -> BreakTestResult:
    r"""Test whether the coefficients of a regression change at some date, by Gupta and Seo's ExpH.

    With no `x` and no `ar`, it tests for a shift in the mean of `y`.

    Parameters
    ----------
    y : array, list, Series, formula or fitted model
        The dependent variable; a formula such as ``"growth ~ bs(oil, df=8)"`` with `data`; or a fitted
        statsmodels OLS or AutoReg result.
    x : array, list, Series or DataFrame, optional
        Regressors whose coefficients may break. pandas objects are aligned by their dates.
    data : DataFrame, optional
        The frame whose columns a formula, or names given as `y`, `x` and `fixed`, refer to.
    ar : int, list of int, "aic" or "bic"
        The number of lags of `y` to add to the regressors, the lags themselves, or the criterion that chooses
        their number in the model without a break.
    max_ar : int, optional
        The most lags that "aic" or "bic" may choose. By default 12 (T/100)^(1/4), or what the regimes can hold.
    lags : int, list of int or dict, optional
        Put lags 1 to `lags` of each column of `x` in place of `x`, or the lags listed (0 is `x` itself). A dict
        gives either for each regressor by name.
    fixed : array, list, Series or DataFrame, optional
        Regressors whose coefficients do not break. A name may also be "const", "ar" for the lags of `y`, or
        one of the regressors of a formula or a fitted model.
    constant : bool or "fixed"
        Add a constant, unless the regressors hold one. With "fixed" it does not break.
    trend : bool or "fixed"
        Add a linear trend. With "fixed" its slope does not break. The limit laws assume regressors without a
        trend, so use the bootstrap p-values.
    seasons : bool or "breaking"
        Add centred seasonal dummies. They break only with "breaking".
    period : int, optional
        The number of seasons, where the dates do not give it.
    start, end : date or label, optional
        The first and last period of the dependent variable. Lags reach back before `start`.
    missing : "raise" or "drop"
        Refuse missing values and periods inside the sample, or drop the rows that they affect.
    trim : float or pair of floats
        The share of the sample at each end that is not searched, or the first and last fraction to search.
    window : pair of dates, optional
        The earliest and the latest last period of the first regime, in place of `trim`.
    at : date or label, optional
        The last period of the first regime, if it is known in advance. Only that split is tested.
    cov : "hc0", "homoskedastic", "lm" or "hc3"
        The covariance in the Wald statistics: Eicker-White from each split's residuals (the paper's); the
        variance SSR/T; Eicker-White from the residuals without a break; or corrected for leverage.
    c : float, optional
        The size of break, from 0 to ``math.inf``, that ExpH, ExpZ and ExpR aim at. 0 averages the path, which suits
        small breaks; ``math.inf`` takes its maximum. The default is ``math.inf``, and sqrt(2) for ExpR.
    weights : callable or array, optional
        The weight J of each split in ExpH, ExpZ and ExpR: a function of the array of fractions k/T, or one
        number for each split in the window. It is scaled to sum to one. The default is uniform. With
        ``c=math.inf`` all that matters is where it is zero.
    method : "calibrated", "paper" or "repaired"
        ExpH with a p-value from the wild bootstrap; ExpH with one from its limit law, as in the paper, which
        over-rejects; or the repaired statistic ExpR with one from its limit law, which needs no bootstrap.
    draws : int
        The number of bootstrap samples. The bootstrap p-value is at least 1 / (draws + 1).
        ``method="repaired"`` makes none, whatever this is, and accepts 0.
    seed : int
        One seed gives one result, whatever the number of threads.
    kernel : "bartlett" or "sharp"
        The kernel in the estimate of the HLV factor. The two are the same at bandwidth 1.
    bandwidth : float
        Its bandwidth as a share of the sample, above 0 and at most 1.
    omega_residuals : "split" or "null"
        Estimate the HLV factor from the residuals at the best split (the paper's), or from those without a break.

    Returns
    -------
    BreakTestResult
        ExpH (or ExpR) and its p-value, the other tests, the dates on both sides of the break, a summary and plots.

    Raises
    ------
    BreakTestError
        If the data or an option cannot be used. The message names the cause.

    Warns
    -----
    BreakTestWarning
        If the residuals are serially correlated, if a very persistent regressor moves with past residuals, or if
        some splits had to be left out.

    Notes
    -----
    Split :math:`k` puts rows :math:`1, \dots, k` of :math:`T` in the first regime, and :math:`W(k)` is the Wald
    statistic for equality of the :math:`p` coefficients in the two regimes. Then

    .. math::

        Z(k) = \frac{W(k) - p}{\sqrt{2p}}, \qquad H(k) = \frac{Z(k) - \bar Z^*(k)}{\sqrt{\hat\omega}},

    .. math::

        \mathrm{ExpH} = \frac{\sqrt 2}{c} \log \sum_k J(k) \exp\left(\frac{c\, H(k)}{\sqrt 2}\right),

    where :math:`\bar Z^*` is the mean path of the bootstrap samples and :math:`\hat\omega` estimates the
    high-order long-run variance (HLV) factor. ExpZ has :math:`Z` in place of :math:`H`, and its asymptotic
    p-value takes :math:`\omega = 1`. supW is the maximum of :math:`W`, aveW its mean, and expW is the log of
    the mean of :math:`\exp(W/2)`. The reported date is the split with the least sum of squared residuals.

    ``method="calibrated"`` flips the signs of the no-break residuals at random, regenerates any lags of `y`,
    and treats the data and the :math:`B` draws alike. Its p-value is one plus the number of draws at or above
    the data's statistic, over :math:`B + 1`. This calibration is breaklib's own and rests on simulation: the
    wild bootstrap need not reproduce the HLV factor. ``method="paper"`` uses the draws only for :math:`\bar Z^*`.

    ``method="repaired"`` puts :math:`R(k)` in place of :math:`H(k)`. Its numerator contrasts the products of
    different rows' scores on the two sides of the split. Its divisor is the root mean square of the same contrast
    inside each regime, so :math:`\omega` cancels. It does not depend on `cov`. That it follows its limit law when
    the scores come from residuals rests on simulation. It has almost no power if a regressor trends.

    The errors may be heteroskedastic but must be serially uncorrelated. If they are not, raise `ar`.

    Examples
    --------
    >>> import numpy as np, breaklib
    >>> y = np.random.default_rng(0).normal(size=200) + 3 * (np.arange(200) >= 120)
    >>> r = breaklib.break_test(y)
    >>> r.pvalue, r.last_before, r.first_after
    (0.002, 119, 120)

    References
    ----------
    Gupta, A. and Seo, M. H. (2025). Optimal break tests for large linear time series models. arXiv:2510.12262.

    Andrews, D. W. K. (1993). Tests for parameter instability and structural change with unknown change point.
    *Econometrica* 61, 821-856.

    Andrews, D. W. K. and Ploberger, W. (1994). Optimal tests when a nuisance parameter is present only under the
    alternative. *Econometrica* 62, 1383-1414.
    """
    # fmt: off
    settings = Settings.of(
        c, cov=cov, method=method, draws=draws, seed=seed,
        kernel=kernel, bandwidth=bandwidth, omega_residuals=omega_residuals,
    )
    whole = build_design(
        y, x, data=data, ar=ar, max_ar=max_ar, lags=lags, fixed=fixed, constant=constant,
        trend=trend, seasons=seasons, period=period, start=start, end=end, missing=missing,
        trim=trim, window=window, at=at, check_size=check_shape,
    )
    # fmt: on
    if whole.known_date and (weights is not None or c not in (None, math.inf)):
        raise BreakTestError("c and weights average over dates, and a known date (at=) is only one. Leave them out.")
    check_size(whole.regression, len(whole.splits), [settings.cov], settings.draws)
    masses = weights_at(weights, whole.splits / whole.regression.nobs)
    wald, ssr = scan(whole.regression, whole.splits, settings.cov)
    design = screen(whole, wald, ssr)
    usable = np.isin(whole.splits, design.splits)
    masses = _on_usable_splits(masses, usable)
    if settings.method == "repaired":
        outcome = run_repaired(design.regression, design.splits, wald[usable], ssr[usable], settings.c, masses)
    else:
        outcome = run_test(design.regression, design.splits, settings, masses)
    record = conclude(design, settings, masses, outcome)
    warn(record.warnings)
    return BreakTestResult(record)


@refusing_unknown_keywords
def wald_path(
    y: Any,
    x: Any = None,
    *,
    data: pd.DataFrame | None = None,
    ar: int | Sequence[int] | Literal["aic", "bic"] = 0,
    max_ar: int | None = None,
    lags: int | Sequence[int] | Mapping[str, Any] | None = None,
    fixed: Any = None,
    constant: bool | Literal["fixed"] = True,
    trend: bool | Literal["fixed"] = False,
    seasons: bool | Literal["breaking"] = False,
    period: int | None = None,
    start: Any = None,
    end: Any = None,
    missing: Literal["raise", "drop"] = "raise",
    trim: Trim = DEFAULT_TRIM,
    window: Any = None,
    at: Any = None,
    cov: Covariance = "hc0",
) -> pd.Series:
    r"""The Wald statistic for a break at each split in the search window, with no bootstrap.

    Parameters
    ----------
    y, x, data, ar, max_ar, lags, fixed, constant, trend, seasons, period, start, end, missing
        The regression and its sample, as in `break_test`.
    trim, window, at
        The splits, as in `break_test`.
    cov : "hc0", "homoskedastic", "lm" or "hc3"
        The covariance, as in `break_test`.

    Returns
    -------
    Series
        The statistics, on the chi-square scale, indexed by the last period of the first regime. Splits at
        which the regression cannot be fitted are left out, with a warning.

    Notes
    -----
    With :math:`\hat\delta(k)` the change in the coefficients after row :math:`k`, and :math:`\hat V(k)` its
    estimated covariance, :math:`W(k) = \hat\delta(k)' \hat V(k)^{-1} \hat\delta(k)`. The splits run from
    :math:`\lfloor \mathrm{trim} \cdot T \rfloor` to :math:`T - \lfloor \mathrm{trim} \cdot T \rfloor`.
    ``cov="homoskedastic"`` divides the sum of squared residuals by :math:`T`, where R's strucchange divides
    by :math:`T - 2p`.

    Examples
    --------
    >>> import numpy as np, breaklib
    >>> y = np.random.default_rng(0).normal(size=200) + 3 * (np.arange(200) >= 120)
    >>> int(breaklib.wald_path(y).idxmax())
    119

    References
    ----------
    Andrews, D. W. K. (1993). Tests for parameter instability and structural change with unknown change point.
    *Econometrica* 61, 821-856.
    """
    cov = choose("cov", cov, Covariance)
    # fmt: off
    whole = build_design(
        y, x, data=data, ar=ar, max_ar=max_ar, lags=lags, fixed=fixed, constant=constant,
        trend=trend, seasons=seasons, period=period, start=start, end=end, missing=missing,
        trim=trim, window=window, at=at, check_size=check_shape,
    )
    # fmt: on
    design, wald = scan_usable(whole, cov)
    warn(design.warnings)
    return pd.Series(wald, index=design.labels[design.splits - 1], name="wald")


def conclude(design: SplitModel, settings: Settings, weights: Floats | None, outcome: Outcome) -> WaldRecord:
    """Add the asymptotic p-values, the estimates at the best split and the checks on them."""
    calibration = calibrate(design, settings, weights, outcome, LEVEL)
    estimates = estimate(design.regression, outcome.best_split, settings.cov, design.splits)
    return to_record(design, settings, weights, outcome, calibration, estimates)


def _on_usable_splits(masses: Floats | None, usable: NDArray[np.bool_]) -> Floats | None:
    if masses is None:
        return None
    kept = masses[usable]
    if not kept.any():
        raise BreakTestError("weights is zero at every split where the regression can be fitted. Spread it wider.")
    return kept / kept.sum()
