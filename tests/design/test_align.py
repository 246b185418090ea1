"""Dates: labels, order, matching, gaps and holidays."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from breaklib import BreakTestError, read_data
from breaklib.design import build_design


def noise(index, name="y", seed=0):
    return pd.Series(np.random.default_rng(seed).normal(size=len(index)), index, name=name)


@pytest.mark.parametrize(
    ("index", "text", "time"),
    [
        (pd.date_range("1963-07-01", periods=40, freq="QS"), "1963Q3", "1963-07-01"),
        (pd.date_range("2004-12-31", periods=40, freq="ME"), "2004-12", "2004-12-01"),
        (pd.date_range("2003-12-31", periods=40, freq="YE"), "2003", "2003-01-01"),
        (pd.Index(range(1980, 2020)), "1980", "1980-01-01"),
        (pd.period_range("1963Q3", periods=40, freq="Q").astype(str), "1963Q3", "1963-07-01"),
        (pd.bdate_range("2020-03-13", periods=40), "2020-03-13", "2020-03-13"),
        (pd.bdate_range("2020-03-02", periods=40, tz="US/Eastern"), "2020-03-02", "2020-03-02"),
        (pd.Index(pd.date_range("2020-03-13", periods=40, freq="W-FRI").date), "2020-03-13", "2020-03-13"),
        (pd.date_range("1990", periods=40, freq="6MS"), "1990-01-01", "1990-01-01"),
        (
            pd.date_range("2020-10-31 09:00", periods=40, freq="h", tz="US/Eastern"),
            "2020-10-31 09:00",
            "2020-10-31 09:00",
        ),
        (pd.Index(range(5, 45)), "5", None),
        (pd.Index([f"lot {chr(65 + j)}" for j in range(40)]), "lot A", None),
    ],
)
def test_labels_are_the_users_own(index, text, time):
    design = build_design(noise(index))
    assert design.labels.equals(index)
    assert (design.label_text(0), design.notes, design.warnings) == (text, (), ())
    assert design.times is None if time is None else design.times[0] == pd.Timestamp(time)


def test_a_date_column_gives_the_dates(frame):
    plain = frame.reset_index(drop=True)
    variants = [
        plain.assign(when=frame.index.to_timestamp()),
        plain.assign(DATE=frame.index.astype(str)),
        plain.assign(year=frame.index.year.astype(float), quarter=frame.index.quarter),
        plain.assign(year=frame.index.year, date=frame.index).set_axis(range(1900, 2020)),
        plain.set_index([frame.index.year.rename("Year"), frame.index.quarter.rename("Quarter")]),
        pd.concat({"US": frame}),
    ]
    for data in variants:
        design = build_design("growth", "oil", data=data[::-1], ar=1)
        assert design.label_text(0) == "1990Q2"
        assert_array_equal(design.regression.y, frame.Growth[1:])


def test_an_unreadable_date_column_is_not_passed_over(frame):
    data = frame.reset_index(drop=True).assign(date=[f"week {chr(200 + j)}" for j in range(120)])
    assert "could not be read as dates" in build_design("growth", data=data).warnings[0]


def test_series_match_by_period_whatever_the_stamp(frame):
    y = frame.Growth.to_timestamp()[:100]
    x = frame.oil.to_timestamp(how="end")[10:][::-1]
    design = build_design(y, x, lags=1)
    assert design.labels.equals(y.index[11:])
    assert_array_equal(design.regression.x[:, 1], frame.oil[10:99])


def test_an_array_follows_the_order_of_y(frame):
    backwards = frame[::-1]
    assert_array_equal(build_design(backwards.Growth, backwards.oil.to_numpy()).regression.x[:, 1], frame.oil)


@pytest.mark.parametrize("first", [0, 1450, 1599, 1799])
def test_undated_series_match_by_label(first):
    y, x = noise(range(first, first + 100)), noise(range(first + 1, first + 101), "x", 1)
    design = build_design(y, x)
    assert design.labels.tolist() == list(range(first + 1, first + 100))
    assert_array_equal(design.regression.x[:, 1], x.iloc[:-1])


def test_holes_in_row_numbers_are_pointed_out():
    assert "jump from 49 to 51" in build_design(noise(range(100)).drop(50), ar=1).warnings[0]


def test_a_gap_outside_the_sample_is_no_obstacle(frame):
    frame.loc["1995Q1", "Growth"] = np.nan
    assert build_design(frame.Growth, ar=2, start="1995Q2").label_text(0) == "1995Q4"
    assert build_design(frame.Growth, ar=2, end="1994Q4", trim=0.25).label_text(-1) == "1994Q4"
    assert build_design(frame.Growth, frame.oil["2000":]).label_text(0) == "2000Q1"


@pytest.mark.parametrize("row", [1, 3, 118])
def test_a_gap_near_an_end_is_not_mistaken_for_the_end(frame, row):
    date = frame.index[row]
    for y in (frame.Growth.drop(date), frame.Growth.mask(frame.index == date)):
        with pytest.raises(BreakTestError, match=f"Growth is missing (at|from) {date}"):
            build_design(y, ar=4)


@pytest.mark.parametrize("listed", ["absent", "blank", "blank with weekends"])
def test_weekends_and_holidays_are_no_gaps(listed):
    days = pd.bdate_range("2019-01-02", "2019-12-31")
    y = noise(days).drop([*pd.bdate_range("2019-04-29", "2019-05-06"), pd.Timestamp("2019-07-04")])
    given = {"absent": y, "blank": y.reindex(days), "blank with weekends": y.asfreq("D")}[listed]
    design = build_design(given, ar=1)
    assert_array_equal(design.regression.x[:, 1], y.iloc[:-1])
    assert any("holidays" in note for note in design.notes) == (listed != "absent")


def test_holes_in_daily_data_that_are_gaps():
    weekdays = noise(pd.bdate_range("2019-01-02", "2019-12-31"))
    fortnight = pd.bdate_range("2019-06-03", "2019-06-14")
    all_week = noise(pd.date_range("2019-01-01", "2019-12-31"))
    patchy = weekdays.mask(np.arange(len(weekdays)) % 4 == 1)
    for y, date in [
        (weekdays.drop(fortnight), "2019-05-31"),
        (weekdays.mask(weekdays.index.isin(fortnight)), "2019-06-03"),
        (all_week.mask(all_week.index == "2019-06-05"), "2019-06-05"),
        (all_week.drop(pd.Timestamp("2019-06-05")), "2019-06-05"),
        (patchy, "2019-01-03"),
    ]:
        with pytest.raises(BreakTestError, match=f"y is missing.*{date}"):
            build_design(y, ar=1)
    design = build_design(weekdays.drop(fortnight), ar=1, missing="drop")
    assert design.regression.nobs == len(weekdays) - 12


def test_a_weekly_series_does_not_thin_a_daily_one():
    y = noise(pd.bdate_range("2019-01-02", "2019-12-31"))
    x = noise(pd.date_range("2019-01-04", "2019-12-31", freq="W-FRI"), "x")
    with pytest.raises(BreakTestError, match="y is daily but x is weekly"):
        build_design(y, x)
    with pytest.raises(BreakTestError, match="x is missing at 2019-01-07"):
        build_design(y, x.reindex(y.index))


def test_nights_are_no_gaps_but_a_lost_hour_is():
    hours = pd.date_range("2020-03-02", periods=400, freq="h")
    y = noise(hours[(hours.hour >= 9) & (hours.hour <= 16) & (hours.day_of_week < 5)])
    assert build_design(y, ar=1).regression.nobs == len(y) - 1
    with pytest.raises(BreakTestError, match="jump from 2020-03-03 10:00 to 2020-03-03 12:00"):
        build_design(y.drop(pd.Timestamp("2020-03-03 11:00")), ar=1)


def test_irregular_dates_are_taken_in_turn():
    days = pd.Timestamp("2000") + pd.to_timedelta(np.random.default_rng(0).geometric(0.05, 80).cumsum(), "D")
    design = build_design(noise(days), ar=1)
    assert design.regression.nobs == 79
    assert "not evenly spaced" in design.warnings[0]


def test_a_known_date_on_a_weekend():
    design = build_design(noise(pd.bdate_range("2008-06-02", "2008-12-31")), at="2008-09-14")
    assert design.label_text(design.splits[0] - 1) == "2008-09-12"


@pytest.mark.parametrize(("name", "holidays"), [("DCOILWTICO_dots.csv", 301), ("DGS10_blanks.csv", 719)])
def test_real_daily_files(shared, name, holidays):
    data = read_data(shared / "user-files" / name)
    design = build_design(data, ar=1)
    assert_array_equal(design.regression.x[:, 1], data.dropna().iloc[:-1, 0])
    assert any(f"{holidays} days" in note for note in design.notes)


def test_a_series_without_dates_is_said_to_be_matched_by_row(frame):
    design = build_design(frame.Growth, frame.oil.set_axis([f"lot {chr(200 + j)}" for j in range(120)]))
    assert_array_equal(design.regression.x[:, 1], frame.oil)
    assert "row by row" in design.notes[0]
