import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from breaklib import BreakTestError, BreakTestWarning
from breaklib.dates import parse_dates

GERMAN = ["Januar", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "Sept.", "Okt", "Nov", "Dezember"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
ROMAN = ["I", "II", "III", "IV"]


def days(pattern, end=False):
    return lambda p: (p.end_time if end else p.start_time).strftime(pattern)


DAY_FORMS = [
    *map(days, ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"]),
    *map(days, ["%d%b%Y", "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM"]),
    *map(days, ["%Y-%m-%d 00:00:00-05:00", "%Y年%m月%d日", "%d%b%Y 00:00:00"]),
    days("%Y-%m-%d", end=True),
    days("%d/%m/%Y", end=True),
]
FORMS = {
    "Y": [
        *["{y}", "{y}.0", "FY{y}", "{y} [YR{y}]", "X{y}", "{y}A", "{y}年", "{y} (p)", "{y}*", "{y}-12", "{y}:1"],
        lambda p: p.year,
        lambda p: f"{p.year}/{(p.year + 1) % 100:02}",
        lambda p: f"{p.year}–{p.year + 1}",
    ],
    "Q": [
        *["{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "{y} Q{q}", "Q{q} {y}", "Q{q}-{y}", "{q}Q{y}", "{y}-T{q}", "{y}K{q}"],
        *["{y}:{q}", "{y}:0{q}", "{y}.{q}", "{y}-{q}", "{y}{q}", "{y}({q})", "{q}. Quartal {y}", "{y}Q0{q}", "{y}M{m}"],
        *[
            "{q}Q{yy}",
            "Q{q} {yy}",
            "{yy}Q{q}",
            "{y}:Q{q}",
            "{y}Q{q}r",
            "{y} Qtr{q}",
            "{y}-{m:02}",
            "{q}º trimestre {y}",
        ],
        lambda p: f"{p.year}:{ROMAN[p.quarter - 1]}",
        lambda p: p.year + (p.quarter - 1) / 4,
        lambda p: str(p.year + (p.quarter - 1) / 4).replace(".", ","),
        lambda p: p.start_time.strftime("%b-") + p.end_time.strftime("%b %Y"),
    ],
    "M": [
        *["{y}M{m:02}", "{y}m{m}", "{y}-M{m:02}", "{y}-{m:02}", "{y}/{m}", "{m:02}/{y}", "{m:02}.{y}", "{y}{m:02}"],
        *["{y}:{m:02}", "{y}.{m:02}", "{y}.{m}", "{y}年{m}月", "M{m:02} {y}", "{m}/{y}"],
        *map(days, ["%b %Y", "%Y %b", "%b-%y", "%y-%b", "%B %Y", "%Y%b"]),
        lambda p: f"{GERMAN[p.month - 1]} {p.year}",
        lambda p: f"{FRENCH[p.month - 1]}-{p.year % 100:02}",
        lambda p: p.year + (p.month - 1) / 12,
        lambda p: round(p.year + (p.month - 1) / 12, 2),
        lambda p: round(p.year + (p.month - 0.5) / 12, 3),
        lambda p: round(p.year + p.month / 100, 2),
    ],
}
CASES = [(freq, form) for freq, forms in FORMS.items() for form in forms + DAY_FORMS]


def write(form, periods):
    if callable(form):
        return [form(p) for p in periods]
    return [form.format(y=p.year, yy=f"{p.year % 100:02}", q=p.quarter, m=p.month) for p in periods]


@pytest.mark.parametrize(("freq", "form"), CASES)
def test_every_form_gives_its_periods(freq, form):
    periods = pd.period_range("1997-01", periods=28 if freq == "Y" else 50, freq=freq)
    pd.testing.assert_index_equal(parse_dates(write(form, periods)), periods)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(CASES), st.integers(0, 500), st.integers(26, 70), st.booleans(), st.integers(3, 20))
def test_any_span_in_either_order_with_a_gap(case, back, count, newest_first, gap):
    freq, form = case
    last = pd.Period("2024-12", freq) - back // {"Y": 12, "Q": 3, "M": 1}[freq]
    periods = pd.period_range(end=last, periods=count, freq=freq).delete(gap)[:: -1 if newest_first else 1]
    assert parse_dates(write(form, periods)).equals(periods)


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%Y%m%d"])
@pytest.mark.parametrize("freq", ["B", "W-FRI"])
def test_days_and_weeks(pattern, freq):
    stamps = pd.date_range("2003-01-01", periods=400, freq=freq)
    assert list(parse_dates(stamps.strftime(pattern))) == list(stamps)


def test_weeks_and_half_years_become_their_first_days():
    assert list(parse_dates(["2020-W53", "2021-W01"]).astype(str)) == ["2020-12-28", "2021-01-04"]
    assert list(parse_dates(["2020w52", "2021w1"]).astype(str)) == ["2020-12-23", "2021-01-01"]
    assert list(parse_dates(["2020-S2", "2021H1"]).astype(str)) == ["2020-07-01", "2021-01-01"]


def test_two_digit_years_run_through_more_than_a_century():
    periods = pd.period_range("1919-01", "2024-12", freq="M")
    assert parse_dates(periods.strftime("%b-%y")).equals(periods)


def test_a_two_digit_year_read_as_the_future_is_reported():
    year = pd.Timestamp.now().year + 3
    with pytest.warns(BreakTestWarning, match=f"read as the year {year}"):
        parse_dates([f"Jan-{y % 100:02}" for y in range(year - 20, year + 1)])


def test_one_year_of_firsts_is_ambiguous_until_told():
    texts = [f"{month}/1/1989" for month in range(1, 13)]
    with pytest.raises(BreakTestError, match=r"'2/1/1989' could be 1989-02 or 1989-01-02.*--dayfirst.*--monthfirst"):
        parse_dates(texts)
    assert parse_dates(texts, dayfirst=False).equals(pd.period_range("1989-01", "1989-12", freq="M"))
    assert list(parse_dates(texts, dayfirst=True)) == list(pd.date_range("1989-01-01", "1989-01-12"))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["2020-01-31", "2020-02-31", "2020-03-31"], "'2020-02-31' is not a day"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], "'01/15/2020' is not a day"),
        (["1990Q1", "1990Q2", "1990Q5"], "'1990Q5', in row 3, is not a date"),
        (["1990Q1", None, "1990Q3"], "Row 2 has no date"),
        (pd.DatetimeIndex(["2020-01-01", None]), "row 2 is missing"),
        (["1990Q1", "1990Q2", "1990M07"], "Keep one frequency"),
        (["1990:1", "1990:2", "1990:3"], "quarter or a month"),
        ([f"{day}-{month}" for month in ("Jan", "Feb") for day in range(1, 20)], "no year"),
        ([float(f"{year}.{month}") for year in (1990, 1991) for month in range(1, 13)], "January and October"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(BreakTestError, match=message):
        parse_dates(values)


@pytest.mark.parametrize(
    "values",
    [[], range(3000), range(1000, 1200), list("abc"), [0.5, 1.5], [1990.37, 2001.82], [(1, 2), (3, 4)], [True, False]],
)
def test_other_values_are_not_dates(values):
    assert parse_dates(values) is None


def test_pandas_and_numpy_dates_keep_their_order_and_name():
    periods = pd.period_range("1990", periods=8, freq="Q", name="when")[::-1]
    stamps = periods.to_timestamp()
    for values in (periods, stamps, pd.Series(stamps), pd.Series(periods.astype(str), dtype="category")):
        pd.testing.assert_index_equal(parse_dates(values), periods)
    for values in (stamps.to_numpy(), stamps.date, list(periods), np.array(periods.astype(str))):
        assert parse_dates(values).equals(periods)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.from_regex(r"(19|20|0|1|2|9|13|[-:./, ]|Q|M|W|H|Jan|iv|²){1,7}", fullmatch=True), max_size=3))
@pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")
def test_any_text_gives_dates_none_or_a_refusal(texts):
    try:
        index = parse_dates(texts)
    except BreakTestError:
        return
    assert index is None or len(index) == len(texts)
