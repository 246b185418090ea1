import subprocess
import sys

import numpy as np
import patsy
import pytest
from numpy.testing import assert_array_equal

from breaklib import BreakTestError
from breaklib.design import build_design


def assert_same_span(design, reference):
    reference = np.asarray(reference)
    ours = design.regression.regressors
    rank = np.linalg.matrix_rank
    assert rank(ours) == ours.shape[1] == rank(reference) == rank(np.hstack([ours, reference]))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("bs(oil, df=8)", None),
        ("bs(oil, df=6, include_intercept=True)", None),
        ("bs(net, df=8)", None),
        ("oil + bs(oil, df=5)", None),
        ("cr(oil, df=4) + cr(rate, df=4)", None),
        ("poly(OIL, 3)", "oil + I(oil**2) + I(oil**3)"),
        ("season * oil", None),
        ("C(quarter) + oil - 1", None),
        ("np.maximum(oil, 0) + log(abs(rate))", "np.maximum(oil, 0) + np.log(abs(rate))"),
        ("`real rate` + I(`real rate`**2)", "rate + I(rate**2)"),
    ],
)
def test_regressors_agree_with_patsy(frame, ours, theirs):
    quarter = frame.index.quarter
    data = frame.assign(net=frame.oil.clip(lower=0), quarter=quarter, season=np.array(list("-abcd"))[quarter])
    data["real rate"] = data.rate
    design = build_design(f"growth ~ {ours}", data=data)
    assert_same_span(design, patsy.dmatrix(theirs or ours, data))
    assert design.y_name == "Growth"


def test_knots_come_from_the_sample_and_skip_missing_values(frame):
    frame.loc["2000Q1", "oil"] = np.nan
    design = build_design("growth ~ bs(oil, df=6) + center(rate)", data=frame, start=1995, end=2014, missing="drop")
    assert_same_span(design, patsy.dmatrix("bs(oil, df=6) + rate", frame["1995":"2014"].dropna()))


def test_lag_follows_the_calendar_and_is_marked(frame):
    data = frame.drop(frame.index[60])[::-1]
    design = build_design("growth ~ lag(growth) + lag(oil, 2)", data=data, missing="drop", start=1993)
    direct = build_design("growth", "oil", data=data, ar=1, lags=[2], missing="drop", start=1993)
    assert_array_equal(design.regression.x, direct.regression.x)
    assert_array_equal(design.regression.lag_rows, direct.regression.lag_rows)
    assert not any("as observed" in note for note in design.notes)


def test_a_transformed_lag_of_y_is_said_to_stay_fixed(frame):
    design = build_design("growth ~ bs(lag(growth), df=4)", data=frame)
    assert any("keeps bs(lag(growth), df=4) as observed" in note for note in design.notes)


def test_a_term_can_be_fixed_and_a_dot_is_every_other_column(frame):
    design = build_design("growth ~ oil + poly(rate, 2)", data=frame, fixed="poly(rate,2)")
    assert design.description == "a constant and oil, with no break in poly(rate, 2)"
    assert build_design("growth ~ .", data=frame.reset_index()).x_names == ("const", "oil", "rate")


def test_a_missing_category_is_missing(frame):
    frame["season"] = [None if t == 50 else "ab"[t % 2] for t in range(120)]
    with pytest.raises(BreakTestError, match="missing at 2002Q3"):
        build_design("growth ~ season", data=frame)


def test_the_logarithm_of_a_negative_value_is_never_dropped_as_missing(frame):
    frame["price"] = np.where(np.arange(120) == 0, -1, np.exp(frame.oil))
    with pytest.raises(BreakTestError, match=r"log\(price\) is infinite or undefined at 1990Q1"):
        build_design("growth ~ log(price)", data=frame, missing="drop")
    assert build_design("growth ~ log(price)", data=frame, start="1990Q2").regression.nobs == 119


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("growth ~ frame", "no column 'frame'"),
        ("growth ~ len(oil)", r"cannot use len\(\)"),
        ("growth ~ oil.shift(1)", r"cannot use oil.shift\(\).*lag"),
        ("growth ~ np.cumsum(oil)", "cannot use np.cumsum"),
        ("growth ~ I(oil.values)", "cannot use oil.values"),
        ("growth ~ lag(oil, -1)", "0 or more"),
        ("growth ~ oil +* (", "cannot be read"),
        ("growth ~ bs(oil, df=1)", "cannot be evaluated.*df"),
        ("growth ~ oil | rate", "must have the form"),
        ("~ oil", "must have the form"),
        ("growth + rate ~ oil", "left side"),
        ("growth ~ oil + I(2 * oil)", "collinear"),
        ("growth ~ I + I(oil**2)", "both as a column and as the transform"),
    ],
)
def test_refusals(frame, formula, message):
    with pytest.raises(BreakTestError, match=message):
        build_design(formula, data=frame.assign(I=frame.rate))


def test_heavy_libraries_load_only_when_needed():
    code = (
        "import sys; from breaklib.design import build_design; build_design([t * t % 7 for t in range(40)], ar=1);"
        "print({'formulaic', 'statsmodels', 'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
