import numpy as np
import pandas as pd
import pytest

from breaklib.dates import as_periods


@pytest.mark.parametrize(
    ("offset", "freq"),
    [
        (offset, offset.lstrip("B")[0])
        for offset in ["YS", "YE", "YE-JUN", "BYE", "QS", "QE", "BQE", "QS-FEB", "MS", "ME", "BMS", "BME"]
    ]
    + [("WOM-1FRI", "M")],
)
@pytest.mark.parametrize("shift", [0, 14])
def test_stamps_anywhere_in_the_period_in_any_order_with_gaps(offset, freq, shift):
    stamps = pd.date_range("1980", periods=40, freq=offset) + pd.Timedelta(days=shift)
    stamps = stamps[np.random.default_rng(0).permutation(40)[:30]]
    assert as_periods(stamps).equals(stamps.to_period(freq))


def test_repeats_are_kept_and_local_time_decides_the_period():
    stamps = pd.date_range("2000", periods=6, freq="MS", tz="Asia/Tokyo").repeat(2)
    assert as_periods(stamps).equals(pd.period_range("2000-01", periods=6, freq="M").repeat(2))


@pytest.mark.parametrize("offset", ["h", "D", "B", "W", "4W", "45D", "2MS", "6MS", "5YS"])
def test_other_spacings_are_not_periods(offset):
    assert as_periods(pd.date_range("1900", periods=40, freq=offset)) is None


@pytest.mark.parametrize("stamps", [[], ["2020-01-01"], ["2020-01-01", None, "2020-03-01"]])
def test_too_little_to_tell(stamps):
    assert as_periods(pd.DatetimeIndex(stamps)) is None
