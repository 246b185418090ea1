import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL

from breaklib import BreakTestError
from breaklib.design import build_design


@pytest.mark.parametrize(
    ("model", "lags"),
    [
        (lambda f: sm.OLS(f.Growth, sm.add_constant(f[["oil", "rate"]])), []),
        (lambda f: sm.OLS(f.Growth.to_numpy(), f.oil.to_numpy()), []),
        (lambda f: smf.ols("Growth ~ oil + Growth.shift(2)", f), [2]),
        (lambda f: AutoReg(f.Growth, 3), [1, 2, 3]),
        (lambda f: AutoReg(f.Growth.to_numpy(), 2, trend="n", hold_back=5), [1, 2]),
        (lambda f: AutoReg(f.Growth, [1, 4], trend="ct", seasonal=True, exog=f.oil), [1, 4]),
    ],
)
def test_the_design_is_the_fitted_model(frame, model, lags):
    result = model(frame).fit()
    regression = build_design(result).regression
    residuals = regression.y - regression.x @ np.linalg.lstsq(regression.x, regression.y, rcond=None)[0]
    assert regression.p == len(result.params)
    assert residuals == pytest.approx(np.asarray(result.resid), abs=1e-10)
    assert (20 - regression.lag_rows[20]).tolist() == lags


def test_dates_and_fixed_terms_of_a_fitted_formula(frame):
    design = build_design(smf.ols("Growth ~ oil + rate", frame.reset_index(names="date")).fit(), fixed="rate")
    assert (design.label_text(0), design.x_names, design.fixed_names) == ("1990Q1", ("Intercept", "oil"), ("rate",))


def test_rows_that_statsmodels_dropped_are_a_gap(frame):
    frame.iloc[50, 1] = np.nan
    for y, x in ((frame.Growth, frame.oil), (frame.Growth.to_numpy(), frame.oil.to_numpy())):
        result = sm.OLS(y, x, missing="drop").fit()
        with pytest.raises(BreakTestError, match="2002Q3|row 50"):
            build_design(result)
        assert build_design(result, missing="drop").regression.nobs == 119


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (lambda f: sm.WLS(f.Growth, f.oil).fit(), {}, "WLS"),
        (lambda f: sm.GLS(f.Growth, f.oil).fit(), {}, "GLS"),
        (lambda f: sm.RLM(f.Growth, f.oil).fit(), {}, "RLM"),
        (lambda f: ARDL(f.Growth, 1, f[["oil"]], 1).fit(), {}, "ARDL"),
        (lambda f: sm.OLS(f.Growth, f.oil).fit_regularized(), {}, "regularized"),
        (lambda f: sm.OLS(f.Growth, f.oil), {}, "not been fitted"),
        (lambda f: sm.OLS(f.Growth, f.oil).fit(), {"lags": 2}, "lags="),
        (lambda f: sm.OLS(f.Growth, f.oil).fit(), {"constant": "fixed"}, "has no constant"),
        (lambda f: AutoReg(f.Growth, 1).fit(), {"ar": 2}, "ar="),
        (lambda f: AutoReg(f.Growth, 1).fit(), {"constant": False}, "has a constant"),
        (lambda f: AutoReg(f.Growth, 1).fit(), {"data": {"a": [1.0]}}, "data="),
    ],
)
def test_refusals(frame, model, options, message):
    with pytest.raises(BreakTestError, match=message):
        build_design(model(frame), **options)
