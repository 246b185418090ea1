"""The coming rows of a model are those that the same model has on longer data."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_index_equal

from breaklib import BreakTestError
from breaklib.design import build_model
from breaklib.design.keeping import future_of
from breaklib.regimes.averaging import fit_predictor
from breaklib.results.forecaster import Forecaster


def build(*args, **options):
    return build_model(*args, **options, shortest_regime=lambda data, rows: len(rows) // 6)


def forecaster(model):
    future, regression = future_of(model), model.regression
    return Forecaster(future, fit_predictor(regression, np.array([0, regression.nobs]), future.lags, searched=False))


def through_json(own):
    return Forecaster.from_dict(json.loads(json.dumps(own.to_dict(), allow_nan=False)))


@pytest.fixture
def data(frame):
    t = np.arange(120)
    return frame.assign(
        t=1990 + t / 4, q=frame.index.quarter, wave=np.sin(t * np.pi / 5), mood=np.where(frame.rate > 0, "up", "down")
    )


@pytest.mark.parametrize(
    ("arguments", "options", "needed"),
    [
        (["growth"], {}, []),
        (["growth"], {"ar": [1, 4], "trend": True, "seasons": True}, []),
        (["growth"], {"seasons": "breaking", "period": 7, "start": 1993}, []),
        (["growth", ["t", "wave"]], {"ar": 1}, []),
        (["growth", "oil"], {"lags": [0, 2], "fixed": "rate"}, ["oil", "rate"]),
        (["growth ~ C(q) + lag(growth, 2) + I(t**2) + I(trend**3)"], {"constant": "fixed"}, []),
        (["growth ~ trend + C(quarter):trend + I(year > 2000)"], {}, []),
        (["growth ~ bs(oil, df=5) + center(rate) + lag(growth)"], {"start": 1995}, ["oil", "rate"]),
        (["growth ~ mood * oil"], {"fixed": "rate"}, ["mood", "oil", "rate"]),
        (["growth ~ oil + diff(oil) + lead(diff(oil))"], {}, ["oil"]),
        (["diff(growth) ~ lag(diff(growth)) + poly(oil, 2)"], {"lags": {"poly(oil, 2)": [0, 1]}}, ["oil"]),
    ],
)
def test_the_coming_rows(data, arguments, options, needed):
    model = build(*arguments, data=data[:-10], **options)
    own, x = forecaster(model), data[needed][-10:] if needed else None
    timeline, rows = own.future.rows(8, x)
    later = data.copy()
    later.iloc[-10:, 0] = data.Growth.iloc[-11] + own.future.last_y * np.arange(1, 11) * ("diff(g" in arguments[0])
    expected = build(*arguments, data=later, **options, since="2017Q3", end=model.labels[-1] + 8).regression.regressors
    assert_allclose(rows, expected[-8:], atol=1e-9)
    assert_index_equal(timeline.labels, pd.period_range(model.labels[-1] + 1, periods=8))
    assert [own.future.series[j].name for j in own.future.needed] == needed
    assert_frame_equal(through_json(own).forecast(8, x).frame(0.9), own.forecast(8, x).frame(0.9))


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1990-01", periods=120, freq="M", name="date"),
        pd.period_range("1990-01-01", periods=120, freq="W"),
        pd.period_range("1990Q1", periods=120, freq="Q-MAR"),
        *(
            pd.date_range("1990-01-03", periods=120, freq=freq)
            for freq in ("MS", "ME", "QS", "YE", "6MS", "2ME", "W", "B", "D", "h")
        ),
        pd.date_range("2020-01-03", periods=120, freq="D", tz="Europe/Oslo"),
        pd.date_range("2020-03-24 12:00", periods=120, freq="h", tz="Europe/Oslo"),
        pd.date_range("2020-01-06 09:00", periods=120, freq="bh"),
        pd.Index(np.arange(1850, 1970), name="year"),
        pd.RangeIndex(120),
        pd.RangeIndex(5, 605, 5),
    ],
    ids=lambda index: f"{type(index).__name__}-{getattr(index, 'freqstr', index[0])}",
)
def test_the_coming_labels_are_of_the_users_kind(frame, index):
    own = forecaster(build(frame.Growth.set_axis(index)[:-12]))
    for each in (own, through_json(own)):
        labels = each.future.rows(12).timeline.labels
        assert (labels.tolist(), labels.name) == (index[-12:].tolist(), index.name)


def test_rows_that_have_only_names_are_followed_by_steps(frame):
    y = frame.Growth.set_axis([f"case {chr(65 + t % 26) * (1 + t // 26)}" for t in range(120)])
    assert_index_equal(future_of(build(y)).rows(3).timeline.labels, pd.Index([1, 2, 3], name="step"))


def test_the_dates_of_x_give_a_markets_coming_holidays(frame):
    data = frame.set_axis(pd.bdate_range("2020-01-01", periods=121).delete(117))
    timeline, rows = future_of(build("growth", "oil", data=data[:-5])).rows(5, data[-5:])
    assert (timeline.labels.tolist(), rows[:, 1].tolist()) == (data.index[-5:].tolist(), data.oil[-5:].tolist())


def test_x_comes_in_any_form(frame):
    future, x = future_of(build("growth", ["oil", "rate"], data=frame[:-4])), frame[["oil", "rate"]][-4:]
    forms = [frame, x[::-1], x.to_timestamp(how="end"), x.reset_index(), x.reset_index(drop=True), x.to_numpy()]
    forms += [x.to_numpy().tolist(), [x.rate, x.oil], {"Rate": list(x.rate), "OIL": list(x.oil)}]
    for form in forms:
        assert_allclose(future.rows(4, form).values[:, 1:], x)
    assert (
        future.rows(1, [1, 2]).values.tolist() == future.rows(1, {"oil": 1, "rate": 2}).values.tolist() == [[1, 1, 2]]
    )


def test_undated_x_goes_by_its_row_numbers_if_they_follow_the_sample(frame):
    data = frame.reset_index(drop=True)
    future = future_of(build("growth", "oil", data=data[:-4]))
    for form in (data, data[-4:], data[-6:], data[-4:].reset_index(drop=True), data.oil[-4:].to_numpy()):
        assert_allclose(future.rows(4, form).values[:, 1], data.oil[-4:])


def test_a_fitted_model_takes_its_exog_with_or_without_the_constant(frame):
    exog = sm.add_constant(frame[["oil", "rate"]].to_numpy(), prepend=False)
    future = future_of(build(sm.OLS(frame.Growth.to_numpy()[:-3], exog[:-3]).fit()))
    for form in (exog[-3:], exog[-3:, :2]):
        assert_allclose(future.rows(3, form).values, exog[-3:, [2, 0, 1]])


def test_a_handmade_lag_of_y_is_carried_on(frame):
    y = frame.Growth
    future = future_of(build(y, (3 + 2 * y.shift(2)).rename("past")))
    assert_allclose(future.rows(3).values[:, 1], 3 + 2 * y.iloc[[-2, -1, -1]])


def test_later_rows_of_the_data_give_x_but_never_y(frame):
    future = future_of(build("growth", "oil", data=frame, ar=1, end=2018))
    assert_allclose(future.rows(4).values[:, 1:], np.column_stack([np.full(4, frame.Growth["2018Q4"]), frame.oil[-4:]]))
    assert_allclose(future.rows(2, [7, 8]).values[:, 2], [7, 8])
    with pytest.raises(BreakTestError, match="2020Q1 needs future values of oil. Without them it reaches 4 steps"):
        future.rows(5)


def test_a_lagged_regressor_is_known_as_far_as_its_lag(frame):
    assert_allclose(future_of(build("growth", "oil", data=frame, lags=[2])).rows(2).values[:, 1], frame.oil[-2:])


def test_the_record_is_small(frame):
    long = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 3)), columns=frame.columns)
    assert len(json.dumps(forecaster(build("growth ~ oil + log(abs(rate))", data=long, ar=2)).to_dict())) < 25_000


@pytest.mark.parametrize(
    ("formula", "steps", "x", "message"),
    [
        ("oil + log(abs(rate)) + t", 2, None, "2020Q1 needs future values of oil and rate. Give them as x="),
        ("oil + rate", 2, {"oil": [1, 2]}, "needs future values of rate"),
        ("oil", 3, [1, 2], "2020Q3 needs future values of oil"),
        ("oil", 2, [1, np.nan], "2020Q2 needs"),
        ("oil", 1, pd.Series([1.0], pd.PeriodIndex(["2021Q1"], freq="Q")), "from 2020Q1 on"),
        ("oil", 1, pd.Series([1.0, 2], pd.date_range("2020-01-01", periods=2, freq="MS")), "several rows for 2020Q1"),
        ("oil", 1, {"gas": [1]}, "values of oil, but it has gas"),
        ("oil + rate", 2, np.ones((2, 3)), "oil and rate, but it has 3 columns"),
        ("oil", 1, ["high"], "holds text"),
        ("oil", 1, [[1], [2, 3]], "must be a frame"),
        ("log(abs(oil))", 1, [0], "infinite or undefined at 2020Q1"),
        ("mood", 1, ["sideways"], "only down and up"),
        ("C(year)", 1, None, "category that the sample lacks"),
        ("I(lag(growth)**2)", 2, None, "no plain lag.*at most 1 step"),
        ("1", 1, [1], "Leave it out"),
        ("1", 0, None, "1 or more"),
        ("1", 10**9, None, "past the limit"),
    ],
)
def test_refusals(data, formula, steps, x, message):
    with pytest.raises(BreakTestError, match=message):
        future_of(build(f"growth ~ {formula}", data=data)).rows(steps, x)
