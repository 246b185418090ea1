import datetime

import numpy as np
import pandas as pd
import pytest

from breaklib import BreakTestError
from breaklib.dates import parse_span


@pytest.mark.parametrize(
    ("values", "freq", "period"),
    [
        ([2019, "2019", np.int64(2019), 2019.0], None, "2019"),
        (["2019Q4", "2019q4", "Q4 2019", "2019:IV", 2019.75, pd.Period("2019Q4")], None, "2019Q4"),
        (["2019:4", "2019:04", "2019.4", "2019-4"], "Q-DEC", "2019Q4"),
        (["2019:4", "2019:04", "2019.25"], "M", "2019-04"),
        (["2019-04"], "Q-DEC", "2019-04"),
        (["2019m12", "2019-12", "2019:12", "Dec 2019", "12/2019", 201912], None, "2019-12"),
        (["2019-12-31", "31/12/2019", "12/31/2019", "31dec2019", datetime.date(2019, 12, 31)], None, "2019-12-31"),
        ([pd.Timestamp("2019-12-01"), np.datetime64("2019-12-01"), "1.12.2019"], None, "2019-12-01"),
        ([pd.Timestamp("2019-12-01 10:30:05", tz="UTC")], None, "2019-12-01 10:30:05"),
    ],
)
def test_span(values, freq, period):
    span = pd.Period(period).start_time, pd.Period(period).end_time.floor("us")
    for value in values:
        assert parse_span(value, freq=freq) == span


@pytest.mark.parametrize(
    ("value", "message"),
    [
        *[(value, "is not a date") for value in ("soon", "", "2019Q5", "2019-13", 0.15, 40, True, None, pd.NaT, [1])],
        ("2019-02-30", "not a day"),
        ("2019:4", "Write 2019Q4 or 2019-04"),
        ("01/02/2019", "not certain"),
    ],
)
def test_refusals(value, message):
    with pytest.raises(BreakTestError, match=message):
        parse_span(value)
