import subprocess
import sys

import numpy as np
import pandas as pd
import patsy
import pytest
from numpy.testing import assert_array_equal

from breaklib import BreakTestError
from breaklib.design import build_design, build_model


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
        ("growth ~ lag(oil, 0.5)", "whole number"),
        ("growth ~ diff(oil, 0)", "1 or more"),
        ("growth ~ C(oil, contr.mro())", "cannot use contr.mro"),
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


def test_differences_and_leads_are_those_of_pandas(frame):
    design = build_design("growth ~ oil + diff(oil) + lead(diff(oil), 2) + lag(rate, -1) + diff(rate, 4)", data=frame)
    oil, rate = frame.oil, frame.rate
    expected = np.column_stack([oil, oil.diff(), oil.diff().shift(-2), rate.shift(-1), rate.diff(4)])
    assert_array_equal(design.regression.x[:, 1:], expected[4:-2])
    assert build_design("growth ~ lead(oil)", data=frame, end=2010).regression.x[-1, 1] == oil["2011Q1"]
    assert build_design("diff(growth) ~ lag(diff(growth))", data=frame).regression.lag_columns.tolist() == [1]


def test_no_difference_or_lead_jumps_a_gap(frame):
    frame.loc["2000Q1", "oil"] = np.nan
    design = build_design("growth ~ I(diff(oil) > 0) + I(lead(oil, 3) > 0)", data=frame, missing="drop")
    assert list(map(str, frame.index[1:-3].difference(design.labels))) == ["1999Q2", "2000Q1", "2000Q2"]


def test_a_formula_may_name_the_trend_and_the_calendar(frame):
    design = build_design("growth ~ trend + I(trend**2) + C(quarter) + I(year >= 2008)", data=frame[::-1])
    data = frame.assign(trend=np.arange(1, 121), quarter=frame.index.quarter, year=frame.index.year)
    assert_same_span(design, patsy.dmatrix("trend + I(trend**2) + C(quarter) + I(year >= 2008)", data))
    assert (design.trend, design.seasons) == (True, "breaking")
    assert_array_equal(
        build_design("growth ~ trend", data=frame, ar=2).regression.x[:, [0, 3, 1, 2]],
        build_design("growth", data=frame, trend=True, ar=2).regression.x,
    )
    assert_array_equal(build_design("growth ~ trend", data=frame.assign(Trend=frame.oil)).regression.x[:, 1], frame.oil)


@pytest.mark.parametrize(
    ("index", "start", "step"),
    [
        (pd.period_range("1900", periods=120, freq="Y"), 1900, 1),
        (pd.period_range("1990-04", periods=120, freq="M"), 1990.25, 1 / 12),
        (pd.bdate_range("1990-01-01", periods=120), 1990, 1 / 365),
    ],
)
def test_the_name_of_the_dates_is_time_in_years(frame, index, start, step):
    data = frame.set_axis(index.rename("year"))
    for design in (build_design("growth ~ Year", data=data), build_design("growth", "year", data=data)):
        assert design.regression.trend_column == 1
        assert design.regression.x[:2, 1] == pytest.approx([start, start + step], abs=1e-3)


def test_undated_rows_have_a_trend_but_no_year(frame):
    data = frame.reset_index(drop=True)
    assert build_design("growth ~ trend", data=data, fixed="trend").trend == "fixed"
    with pytest.raises(BreakTestError, match="no column 'year'"):
        build_design("growth ~ year", data=data)


@pytest.mark.parametrize("coding", ["Sum", "Helmert", "Treatment(2)", "Treatment(reference=3)"])
def test_contrasts_agree_with_patsy(frame, coding):
    data = frame.assign(q=frame.index.quarter)
    ours = build_design(f"growth ~ C(q, {coding})", data=data).regression.x
    assert ours == pytest.approx(np.asarray(patsy.dmatrix(f"C(q, {coding})", data)))


@pytest.mark.parametrize("term", ["C(q)", "C(q, contr.sum)", "name", "a + b + c"])
def test_under_a_fixed_constant_the_seasons_cannot_shift_the_level(frame, term):
    q = frame.index.quarter
    data = frame.assign(q=q, name=np.array(list("-wxyz"))[q], a=1.0 * (q == 1), b=1.0 * (q == 2), c=1.0 * (q == 4))
    regression = build_design(f"growth ~ {term}", data=data, constant="fixed").regression
    assert regression.p == 3
    assert regression.x.sum(axis=0) == pytest.approx(0)


@pytest.mark.parametrize("term", ["C(q, Treatment(2))", "I(oil > 0)"])
def test_a_chosen_base_is_not_centred(frame, term):
    design = build_design(f"growth ~ {term}", data=frame.assign(q=frame.index.quarter), constant="fixed")
    assert set(design.regression.x.flat) == {0, 1}


@pytest.mark.parametrize(
    ("term", "name", "width"),
    [
        ("season", "Season", 3),
        ("C(season)", "season", 3),
        ("half", "half", 1),
        ("C(q, Sum)", "q", 3),
        ("C(month)", "month", 3),
    ],
)
def test_categories_are_fixed_by_their_columns_name(frame, term, name, width):
    q = frame.index.quarter
    data = frame.assign(q=q, season=np.array(list("-abcd"))[q], half=np.where(q < 3, "early", "late"))
    design = build_design(f"growth ~ oil + {term}", data=data, fixed=name)
    assert (design.x_names, len(design.fixed_names)) == (("const", "oil"), width)


def test_words_outside_a_formula_are_sent_to_one(frame):
    with pytest.raises(BreakTestError, match='"y ~ season"'):
        build_design("growth", fixed="season", data=frame.assign(season=list("abcd") * 30))


@pytest.mark.parametrize("term", ["bs(oil, df=5)", "cr(oil, df=4)", "poly(oil, 3)", "center(oil)", "scale(lag(oil))"])
def test_nothing_is_learnt_from_the_rows_since_a_date(frame, term):
    frame.loc["2015":, "oil"] *= 5
    frame.loc["2010":, "Growth"] = np.tile([9.0, -9.0], 20)
    options = {"data": frame, "ar": "aic", "shortest_regime": lambda data, rows: len(rows) // 2}
    whole, history = (build_model(f"growth ~ {term}", **options, **end) for end in ({"since": 2010}, {"end": 2009}))
    assert whole.regression.nobs == history.regression.nobs + 40
    assert whole.regression.x[:-40] == pytest.approx(history.regression.x)
