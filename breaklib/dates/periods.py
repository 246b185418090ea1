"""From time stamps to years, quarters or months, and back."""

from typing import Literal

import numpy as np
import pandas as pd

MONTHS_IN = {"Y": 12, "Q": 3, "M": 1}


def periods_from_months(months: np.ndarray, freq: str) -> pd.PeriodIndex:
    """The periods that hold the given months, counted as 12 * year + month - 1."""
    return pd.PeriodIndex.from_ordinals((months - 12 * 1970) // MONTHS_IN[freq], freq=freq)


def instants(periods: pd.PeriodIndex, edge: Literal["start", "end"] = "start") -> pd.DatetimeIndex:
    """Each period's first or last microsecond. pandas 2's own `start_time` reaches back only to 1677."""
    return pd.DatetimeIndex(periods.asfreq("us", edge).asi8.astype("datetime64[us]"), name=periods.name)


def spacing(months: np.ndarray) -> int:
    """The largest number of months that divides every step; 0 for a single month."""
    return int(np.gcd.reduce(np.diff(np.unique(months))))


def as_periods(index: pd.DatetimeIndex) -> pd.PeriodIndex | None:
    """The years, quarters or months that time stamps stand for, in the same order; None for other data.

    The stamps may lie anywhere in their periods, and periods may be missing or repeated.
    """
    if index.hasnans:
        return None
    index = index.tz_localize(None)
    distinct = index.unique().sort_values()
    steps = np.diff(12 * distinct.year.to_numpy(np.int64) + distinct.month.to_numpy(np.int64))
    if not len(steps) or not steps.all():
        return None
    step = int(np.gcd.reduce(steps))
    freq = next((name for name, length in MONTHS_IN.items() if length == step), None)
    # Events that happen to fall in different months are not monthly data: the day must be steady, give or take a
    # week (first Fridays, last trading days), or else nearly every period must be there.
    day = distinct.day.to_numpy()
    steady = min(np.ptp(day), np.ptp(distinct.days_in_month.to_numpy() - day)) <= 6
    if freq is None or not (steady or (len(steps) >= 12 and np.mean(steps == step) >= 0.95)):
        return None
    months = 12 * index.year.to_numpy(np.int64) + index.month.to_numpy(np.int64) - 1
    return periods_from_months(months, freq).rename(index.name)
