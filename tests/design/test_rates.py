import doctest

import numpy as np
import pandas as pd
import pytest

from breaklib import BreakTestError, growth
from breaklib.design import rates


def test_the_example_runs():
    assert tuple(doctest.testmod(rates)) == (0, 2)


def test_every_container_gives_the_log_difference(frame):
    levels = np.exp(frame)
    expected = 100 * frame.diff()
    pd.testing.assert_frame_equal(growth(levels), expected)
    pd.testing.assert_series_equal(growth(levels.oil[::-1]), expected.oil[::-1])
    np.testing.assert_allclose(growth(levels.to_numpy()), expected)
    np.testing.assert_allclose(growth(levels.oil.tolist()), expected.oil)
    pd.testing.assert_frame_equal(growth(levels[::-1].reset_index()), expected[::-1].reset_index())
    pd.testing.assert_frame_equal(levels, np.exp(frame))


def test_growth_never_spans_a_gap(frame):
    holed = frame.oil.drop(frame.index[50])
    expected = 100 * holed.reindex(frame.index).diff()
    pd.testing.assert_series_equal(growth(np.exp(holed)), expected[holed.index])
    pd.testing.assert_series_equal(growth(np.exp(holed.reindex(frame.index))), expected)


def test_growth_spans_a_holiday_but_not_a_long_hole():
    days = pd.bdate_range("2019-01-02", "2019-12-31")
    prices = pd.Series(np.exp(np.arange(len(days)) / 100), days)
    prices["2019-07-04"] = prices["2019-10-01":"2019-10-31"] = np.nan
    result = growth(prices)
    assert result[["2019-07-05", "2019-07-08"]].tolist() == pytest.approx([2, 1])
    assert result[["2019-07-04", "2019-11-01"]].isna().all()


@pytest.mark.parametrize("value", [0, -37.63, np.inf])
def test_a_level_without_a_logarithm_is_named(frame, value):
    levels = np.exp(frame)
    levels.loc["2001Q3", "oil"] = value
    with pytest.raises(BreakTestError, match=f"oil is {value:g} at 2001Q3"):
        growth(levels)
    with pytest.raises(BreakTestError, match=f"Column 1 is {value:g} at row 46"):
        growth(levels.to_numpy())
