"""Lags, constants, partial breaks and the search window."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.ardl import ARDL

from breaklib import BreakTestError
from breaklib.design import build_design, find_column
from breaklib.design.splits import smallest_trim
from breaklib.design.window import candidate_splits


def fit(regression):
    return np.linalg.lstsq(regression.regressors, regression.y, rcond=None)[0]


@pytest.mark.parametrize(("lags", "order"), [(3, [1, 2, 3]), ([0, 2], [0, 2]), (None, [0]), (0, [0])])
def test_adl_agrees_with_statsmodels(frame, lags, order):
    design = build_design("growth", ["OIL", "rate"], data=frame, ar=4, lags=lags)
    reference = ARDL(frame.Growth, 4, frame[["oil", "rate"]], {"oil": order, "rate": order}).fit()
    assert fit(design.regression) == pytest.approx(reference.params.to_numpy(), abs=1e-12)
    assert design.labels.equals(frame.index[4:])


def test_names_and_words(frame):
    design = build_design("growth", "oil", fixed="rate", data=frame, ar=2, lags={"oil": [0, 1], "rate": [4]})
    assert design.x_names == ("const", "Growth.L1", "Growth.L2", "oil", "oil.L1")
    assert design.fixed_names == ("rate.L4",)
    assert design.description == "a constant, 2 lags of Growth and lags 0 and 1 of oil, with no break in lag 4 of rate"
    assert_array_equal(design.regression.fixed[:, 0], frame.rate[:-4])


@pytest.mark.parametrize(
    ("options", "breaking", "fixed", "lag_columns"),
    [
        ({"constant": "fixed"}, ("Growth.L1", "oil"), ("const",), [0]),
        ({"fixed": "Intercept"}, ("Growth.L1", "oil"), ("const",), [0]),
        ({"fixed": "ar"}, ("const", "oil"), ("Growth.L1",), [2]),
        ({"fixed": ["ar", "const", "rate"]}, ("oil",), ("const", "Growth.L1", "rate"), [2]),
        ({"constant": False}, ("Growth.L1", "oil"), (), [0]),
    ],
)
def test_partial_breaks(frame, options, breaking, fixed, lag_columns):
    design = build_design("growth", "oil", data=frame, ar=1, **options)
    assert (design.x_names, design.fixed_names) == (breaking, fixed)
    assert design.regression.lag_columns.tolist() == lag_columns
    assert_array_equal(design.regression.regressors[:, lag_columns[0]], frame.Growth[:-1])


def test_the_users_constant_is_the_constant(frame):
    design = build_design(frame.Growth, frame[["oil"]].assign(one=2.0), lags=2)
    assert design.x_names == ("one", "oil.L1", "oil.L2")
    design = build_design(frame.Growth, frame.oil, fixed=np.ones(120))
    assert (design.x_names, design.fixed_names) == (("oil",), ("fixed",))


@pytest.mark.parametrize(("role", "p", "m"), [("x", 4, 0), ("fixed", 1, 3)])
def test_a_full_set_of_dummies_holds_the_constant(frame, role, p, m):
    dummies = pd.get_dummies(frame.index.quarter).set_axis(frame.index)
    regression = build_design(frame.Growth, **{role: dummies}).regression
    assert (regression.p, regression.fixed.shape[1]) == (p, m)
    means = frame.Growth.groupby(frame.index.quarter).transform("mean")
    assert regression.regressors @ fit(regression) == pytest.approx(means.to_numpy())


def test_lags_built_by_hand_are_marked(frame):
    y = frame.Growth
    by_hand = build_design(y, [y.shift(1), y.shift(2), frame.oil])
    built_in = build_design(y, frame.oil, ar=2)
    for field in ("x", "lag_columns", "lag_rows"):
        assert_array_equal(getattr(by_hand.regression, field), getattr(built_in.regression, field))
    assert any("2 lags of Growth" in note for note in by_hand.notes)
    values = y.to_numpy()
    assert build_design(values[3:], fixed=values[:-3]).regression.lag_rows[:5, 0].tolist() == [-1, -1, -1, 0, 1]
    almost = y.shift(1).where(y.index != "2000Q2", 0.0)
    assert not build_design(y, almost).regression.lag_columns.size


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    st.sets(st.integers(1, 6), min_size=1, max_size=3),
    st.sets(st.integers(0, 149), max_size=6),
    st.sets(st.integers(0, 149), max_size=6),
    st.integers(0, 30),
)
def test_lags_follow_the_calendar_through_any_gaps(orders, absent, blank, start):
    rng = np.random.default_rng(1)
    dates = pd.period_range("2000-01", periods=150, freq="M")
    whole = pd.DataFrame(rng.normal(size=(150, 2)), dates, ["y", "x"])
    whole.iloc[sorted(blank), 1] = np.nan
    given_rows = whole.drop(dates[sorted(absent)]).sample(frac=1, random_state=0)
    design = build_design("y", "x", data=given_rows, ar=list(orders), lags=1, missing="drop", start=dates[start])

    full = given_rows.reindex(dates)
    columns = [full.y, *(full.y.shift(lag) for lag in sorted(orders)), full.x.shift(1)]
    expected = pd.concat(columns, axis=1).iloc[start:].dropna()
    regression = design.regression
    assert design.labels.equals(expected.index)
    assert_array_equal(np.column_stack([regression.y, regression.x[:, 1:]]), expected)
    for j, lag in enumerate(sorted(orders)):
        assert_array_equal(regression.lag_rows[:, j], expected.index.get_indexer(expected.index - lag))


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("exogenous", [False, True])
def test_the_chosen_order_agrees_with_statsmodels(criterion, exogenous):
    chosen = set()
    for seed in range(12):
        y, x = np.random.default_rng(seed).normal(size=(2, 200))
        for t in range(3, 200):
            y[t] += seed / 40 * (y[t - 1] - 0.6 * y[t - 3]) + 0.5 * x[t]
        x = x if exogenous else None
        design = build_design(1e6 + y, x, ar=criterion, max_ar=6)
        assert design.ar == len(ar_select_order(y, 6, ic=criterion, exog=x).ar_lags or [])
        assert design.regression.nobs == 200 - design.ar
        chosen.add(design.ar)
    assert len(chosen) > 1


@pytest.mark.parametrize("nobs", [30, 45, 80])
def test_the_default_longest_order_fits_the_trim(nobs):
    y = np.tile([3.0, -1, 4, 1, -5, 9, 2], 20)[:nobs] + 0.01 * np.random.default_rng(0).normal(size=nobs)
    design = build_design(y, ar="aic")
    assert 0 < design.ar < design.splits[0] - 1


def test_lags_reach_before_start(frame):
    design = build_design(frame.Growth, ar=4, start=1995, end="2009-10-01")
    assert (design.label_text(0), design.label_text(-1), design.notes) == ("1995Q1", "2009Q4", ())
    assert design.regression.x[0, 4] == frame.Growth["1994Q1"]


def test_trim_window_and_known_date(frame):
    trimmed = build_design(frame.Growth, trim=(0.2, 0.7))
    assert (trimmed.splits[0], trimmed.splits[-1], trimmed.window, trimmed.warnings) == (24, 84, (0.2, 0.7), ())
    window = build_design(frame.Growth, ar=4, window=(1995, "2009Q2"))
    assert [window.label_text(k - 1) for k in window.splits[[0, -1]]] == ["1995Q1", "2009Q2"]
    assert (window.window, window.known_date) == ((17 / 116, 74 / 116), False)
    known = build_design(frame.Growth, ar=4, at="2000Q4")
    assert (known.splits.tolist(), known.label_text(39), known.known_date) == ([40], "2000Q4", True)
    positions = build_design(frame.Growth.to_numpy(), ar=4, window=(30, "60"), start=10)
    assert positions.labels[positions.splits[[0, -1]] - 1].tolist() == [30, 60]


def test_a_pair_that_looks_like_shares_to_cut(frame):
    assert "(0.1, 0.8)" in build_design(frame.Growth, trim=(0.1, 0.2)).warnings[0]


def test_the_smallest_trim_leaves_just_enough_rows():
    for nobs in [*range(4, 130), 997, 20_000]:
        for p in range(1, min(nobs // 2, 40)):
            trim = smallest_trim(nobs, p)
            assert candidate_splits(nobs, trim)[0] == p + 1


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
@pytest.mark.parametrize("shift", [0, 1e6])
def test_checks_ignore_scale_and_level(frame, scale, shift):
    def moved(series):
        return (series + shift) * scale

    close = (frame.oil + 1e-4 * frame.rate).rename("close")
    assert build_design(moved(frame.Growth), [moved(frame.oil), moved(close)], ar=1).regression.p == 4
    total = moved(frame.oil + frame.rate).rename("total")
    with pytest.raises(BreakTestError, match="total is a linear combination of oil"):
        build_design(frame.Growth, [frame.oil, moved(frame.rate), total])
    with pytest.raises(BreakTestError, match="exact combination of oil and rate"):
        build_design(total, frame[["oil", "rate"]])


def test_the_callers_data_are_neither_changed_nor_shared(frame):
    data = frame[::-1].copy()
    design = build_design("growth", "oil", fixed="rate", data=data)
    for array in (design.regression.y, design.regression.x, design.regression.fixed):
        array[:] = 0
    pd.testing.assert_frame_equal(data, frame[::-1])


def test_find_column_prefers_the_exact_spelling():
    frame = pd.DataFrame(columns=["gdp", "GDP", " Oil ", 7])
    assert [find_column(frame, name) for name in ("GDP", "oil", "7")] == ["GDP", " Oil ", 7]
    with pytest.raises(BreakTestError, match="'gdp' and 'GDP'"):
        find_column(frame, "Gdp")


@pytest.mark.parametrize("year", [1300, 2300])
@pytest.mark.parametrize("freq", ["Y", "Q", "M", "D"])
def test_dates_beyond_the_reach_of_nanoseconds_bound_the_sample_and_the_search(year, freq):
    index = pd.period_range(pd.Period(year=year, month=1, day=1, freq=freq), periods=100)
    y, dates = pd.Series(np.random.default_rng(0).standard_normal(100), index), index.astype(str)
    design = build_design(y, start=dates[10], end=dates[89], window=(dates[29], dates[69]))
    assert_array_equal(design.regression.y, y.iloc[10:90])
    assert_array_equal(design.splits, np.arange(20, 61))


def test_a_regressor_keeps_the_name_that_y_shares(frame):
    design = build_design((frame.oil + frame.Growth).rename("oil"), frame[["oil", "rate"]], ar=1)
    assert design.x_names == ("const", "oil (y).L1", "oil", "rate")
    assert list(design.groups) == ["oil (y)", "oil", "rate"]
