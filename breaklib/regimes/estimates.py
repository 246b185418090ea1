"""All that is estimated and checked at one split."""

from dataclasses import dataclass

from breaklib.design.regression import Regression
from breaklib.options import Covariance, Floats, Ints
from breaklib.regimes.date_interval import DateEstimate, estimate_date
from breaklib.regimes.elsewhere import Elsewhere, look_elsewhere
from breaklib.regimes.fit import coefficient_table, fit_split
from breaklib.regimes.serial_correlation import SERIAL_CORRELATION_LEVEL, serial_correlation_pvalue
from breaklib.regimes.table import fit_breaks
from breaklib.search.feedback import persistent_predictors


@dataclass(frozen=True)
class Estimates:
    """`coefficients` is a `coefficient_table`, and `persistent` is what `persistent_predictors` finds."""

    date: DateEstimate
    coefficients: Floats
    fitted: Floats
    serially_correlated: bool
    persistent: list[int]
    elsewhere: Elsewhere


def estimate(regression: Regression, split: int, cov: Covariance, splits: Ints) -> Estimates:
    """`split` is the best of `splits`. Residuals are checked with any other evident break allowed for."""
    fit, elsewhere = fit_split(regression, split), look_elsewhere(regression, splits, split)
    checked = fit_breaks(regression, elsewhere.edges) if elsewhere.outside or elsewhere.second else fit
    return Estimates(
        date=estimate_date(fit, cov),
        coefficients=coefficient_table(fit, cov),
        fitted=regression.y - fit.residuals,
        serially_correlated=serial_correlation_pvalue(checked) < SERIAL_CORRELATION_LEVEL,
        persistent=persistent_predictors(regression, fit.residuals),
        elsewhere=elsewhere,
    )
