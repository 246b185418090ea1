"""The trend, the seasons and known weights."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.ar_model import AutoReg

from breaklib import BreakTestError, find_breaks
from breaklib.design import Regression, build_design, build_model


def build(*args, **options):
    return build_model(*args, **options, shortest_regime=lambda data, rows: len(rows) // 6)


def fit(regression):
    scale = np.ones(regression.nobs) if regression.known_weights is None else regression.known_weights
    return np.linalg.lstsq(regression.regressors * scale[:, None], regression.y * scale, rcond=None)[0]


def noise(index):
    return pd.Series(np.random.default_rng(1).normal(size=len(index)), index, name="y")


def test_the_trend_is_that_of_statsmodels(frame):
    model = build(frame.Growth, ar=2, trend=True)
    assert fit(model.regression) == pytest.approx(AutoReg(frame.Growth, 2, trend="ct").fit().params.to_numpy())
    assert model.x_names == ("const", "trend", "Growth.L1", "Growth.L2")
    assert model.variables == ("", "", "Growth", "Growth")
    assert (model.trend, model.seasons, model.regression.trend_column) == (True, False, 1)
    assert model.description == "a constant, a trend and 2 lags of Growth"


def test_seasons_fit_as_those_of_statsmodels_and_cancel_over_a_year(frame):
    model = build_design(frame.Growth[1:], ar=1, trend="fixed", seasons=True)
    regression = model.regression
    reference = AutoReg(frame.Growth[1:], 1, trend="ct", seasonal=True).fit()
    assert regression.regressors @ fit(regression) == pytest.approx(reference.fittedvalues.to_numpy())
    assert model.fixed_names == ("trend", "Q2", "Q3", "Q4")
    assert (model.trend, model.seasons, regression.trend_column, regression.period) == ("fixed", True, 2, 4)
    assert_allclose(regression.regressors[:4, regression.season_columns].sum(axis=0), 0)
    assert_array_equal(regression.fixed[:, 2] > 0, model.labels.quarter == 3)
    assert model.description == "a constant and 1 lag of Growth, with no break in the trend and the seasons"


def test_trend_and_seasons_keep_time_across_dropped_rows(frame):
    y = frame.Growth.drop(frame.index[[10, 11, 50]])
    y.iloc[70] = np.nan
    whole, holed = (build(each, trend=True, seasons="breaking", missing="drop") for each in (frame.Growth, y))
    assert_array_equal(holed.regression.x, whole.regression.x[frame.index.isin(y.dropna().index)])
    assert (holed.seasons, holed.regression.trend_column) == ("breaking", 1)
    plain = build(y.reindex(frame.index).to_numpy(), trend=True, seasons="breaking", period=4, missing="drop")
    assert_array_equal(plain.regression.x, holed.regression.x)


@pytest.mark.parametrize(
    ("index", "period", "first"),
    [
        (pd.date_range("1990-03-31", periods=90, freq="ME"), 12, "Feb"),
        (pd.date_range("1990-01-01", periods=90, freq="6MS"), 2, "Jul"),
        (pd.period_range("1990-02", periods=180, freq="M")[::2], 6, "Apr"),
        (pd.date_range("1990-01-01", periods=400, freq="W"), 52, "week 2"),
        (pd.bdate_range("1990-01-03", periods=200).delete([30, 77]), 5, "Tue"),
        (pd.date_range("1990-01-03", periods=200), 7, "Tue"),
        (pd.date_range("1990-01-03", periods=200, freq="h"), 24, "01:00"),
    ],
)
def test_the_dates_give_the_seasons(index, period, first):
    model = build(noise(index), seasons=True)
    assert (model.regression.period, len(model.fixed_names), model.fixed_names[0]) == (period, period - 1, first)
    assert build(noise(index)).regression.period == period


def test_a_holiday_does_not_shift_the_weekdays():
    model = build(noise(pd.bdate_range("1990-01-03", periods=200).delete([30, 77])), seasons=True)
    assert_array_equal(model.regression.fixed[:, -1] > 0, model.labels.day_name() == "Friday")


def test_a_season_without_rows_gets_no_dummy(frame):
    model = build(frame.Growth[frame.index.quarter != 1], seasons=True, missing="drop")
    assert model.fixed_names == ("Q3", "Q4")
    assert_allclose(model.regression.fixed.mean(axis=0), 0, atol=1e-12)


@pytest.mark.parametrize("time", [np.arange(120), np.round(1990 + np.arange(120) / 12, 2), -3.0 * np.arange(120)])
def test_the_users_own_trend_is_recognised_and_not_doubled(frame, time):
    data = frame.assign(t=time)
    assert build("growth", ["oil", "t"], data=data).regression.trend_column == 2
    model = build("growth", ["t", "oil"], data=data, trend="fixed")
    assert (model.fixed_names, model.trend, model.variables) == (("t",), "fixed", ("", "oil", ""))


@pytest.mark.parametrize("time", [np.arange(120) ** 1.1, np.arange(120) // 4, np.arange(120) + np.arange(120) % 2])
def test_a_curve_or_a_staircase_is_no_trend(frame, time):
    assert build(frame.Growth, time).trend is False


def test_the_users_own_seasons_are_recognised_if_complete(frame):
    dummies = pd.get_dummies(frame.index.quarter, prefix="q", drop_first=True).set_axis(frame.index)
    assert build(frame.Growth, dummies).seasons == "breaking"
    assert build(frame.Growth, fixed=dummies).regression.season_columns.tolist() == [1, 2, 3]
    assert build(frame.Growth, dummies.q_4).seasons is False
    assert build(frame.Growth, fixed="trend").trend == "fixed"


def test_weights_come_in_any_form_and_fit_as_wls(frame):
    frame["w"] = np.exp(frame.rate)
    reference = smf.wls("Growth ~ oil", frame, weights=frame.w).fit()
    for model in (
        build("growth", "oil", data=frame, weights="W"),
        build("growth ~ .", data=frame.drop(columns="rate"), weights="w"),
        build(frame.Growth, frame.oil, weights=frame.w[::-1]),
        build(frame.Growth[::-1], frame.oil, weights=list(frame.w[::-1])),
        build(reference),
    ):
        assert fit(model.regression) == pytest.approx(reference.params.to_numpy())
        assert_array_equal(model.regression.y, frame.Growth)
    assert_allclose(build(frame.Growth, ar=2, weights=frame.w).regression.known_weights ** 2, frame.w[2:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "linear"}, 'True, False, "fixed"'),
        ({"seasons": 12}, "goes in period="),
        ({"seasons": True}, "no dates.*period="),
        ({"period": 1}, "2 or more"),
        ({"period": 10**12}, "too long for 120 rows"),
        ({"weights": np.ones(119)}, "120 rows but weights has 119"),
        ({"weights": np.ones((120, 2))}, "one series"),
        ({"weights": np.r_[np.ones(119), 0]}, "0 at row 119.*above zero"),
        ({"weights": -np.ones(120)}, "above zero"),
        ({"weights": np.r_[np.ones(119), 1e-30]}, "times the largest"),
        ({"weights": np.r_[np.ones(119), np.inf]}, "infinite"),
        ({"weights": np.r_[1, np.nan, np.ones(118)]}, "weights is missing at row 1"),
        ({"weights": "w"}, "no data="),
    ],
)
def test_refusals(frame, options, message):
    with pytest.raises(BreakTestError, match=message):
        build(frame.Growth.to_numpy(), **options)


def test_a_wls_model_takes_no_other_weights(frame):
    with pytest.raises(BreakTestError, match="its own weights"):
        build(sm.WLS(frame.Growth, frame.oil).fit(), weights=np.ones(120))


def test_the_shape_is_checked_before_the_rank(frame):
    def refuse(*shape):
        raise BreakTestError(f"shape {shape}")

    with pytest.raises(BreakTestError, match=r"shape \(118, 6, 3\)"):
        build(frame.Growth, [frame.oil, 2 * frame.oil], ar=2, trend=True, seasons=True, check_size=refuse)


def test_a_large_shape_is_checked_before_its_values_are_copied(frame, monkeypatch):
    def refuse(*shape):
        raise BreakTestError(f"shape {shape}")

    monkeypatch.setattr("breaklib.design.build.MANY_CELLS", 0)
    monkeypatch.setattr("breaklib.design.build.select", None)
    with pytest.raises(BreakTestError, match=r"shape \(118, 4, 1\)"):
        build(frame.Growth, frame.oil, fixed=frame.rate, ar=2, check_size=refuse)


def test_a_pickle_without_the_newer_fields_opens():
    old = Regression(np.zeros(3), np.ones((3, 1)), np.empty((3, 0)))
    for name in ("trend_column", "period", "season_columns", "known_weights"):
        del vars(old)[name]
    assert pickle.loads(pickle.dumps(old)).season_columns.tolist() == []


def test_weights_given_as_the_weighting_are_sent_to_their_argument(frame):
    with pytest.raises(BreakTestError, match=r"^weighting=<Series> is not known.*go in weights=\.$"):
        find_breaks(frame.Growth, weighting=frame.oil)
