"""How far apart dated rows are, in periods. Weekends, holidays and nights are no gaps in market data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from breaklib.options import Ints

Flags = NDArray[np.bool_]

# The most days from one trading day to the next. Japan's Golden Week of 2019 took 26 April to 7 May.
LONGEST_CLOSURE = 11
# Holidays take at most this share of a series' working days, or this many days in a short series.
HOLIDAY_SHARE, FEW_HOLIDAYS = 0.125, 8


def count_periods(dates: pd.Index, observed: Sequence[Flags]) -> tuple[Ints, Flags, bool]:
    """Number the increasing `dates`, given where each series is `observed`.

    Returns the tick of each row, which rows are weekends or holidays (they share the tick of the row
    before), and whether the dates follow any regular spacing. Irregular dates are numbered one after another.
    """
    closed = np.zeros(len(dates), dtype=bool)
    if len(dates) < 2:
        return np.arange(len(dates), dtype=np.int64), closed, True
    steps = np.diff(dates.asi8)
    regular = True
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr != "D":
        steps = steps // np.gcd.reduce(steps)
    elif isinstance(dates, pd.PeriodIndex) and np.mean(steps == 1) >= 0.4:
        steps, closed = _daily_steps(dates.asi8, observed)
    else:
        steps = np.rint(steps / np.median(steps)).astype(np.int64)
        if isinstance(dates, pd.DatetimeIndex):
            steps = _without_nights(dates, steps)
        regular = bool(np.mean(steps == 1) >= 0.75)
        steps = steps.clip(min=1) if regular else np.ones_like(steps)
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64), closed, regular


def working_week(days: Ints) -> Flags:
    """Which days of the week, Monday first, a series is kept on."""
    counts = np.bincount((days + 3) % 7, minlength=7)  # day 0 is Thursday, 1 January 1970
    return counts > 0.25 * counts.max()


def _working_days(days: Ints, week: Flags) -> Ints:
    """The working days from each of `days` to the next."""
    stamps = days.astype("datetime64[D]")
    return np.busday_count(stamps[:-1], stamps[1:], weekmask=week.tolist()).clip(min=1)


def _daily_steps(days: Ints, observed: Sequence[Flags]) -> tuple[Ints, Flags]:
    """In a series kept on four to six days a week, a short hole is a closed market. No other has holidays."""
    closed = np.zeros(len(days), dtype=bool)
    common_week = np.ones(7, dtype=bool)
    longest = 0
    for present in observed:
        own = days[present]
        week = working_week(own)
        weekdays_only = len(own) > 1 and not week[5:].any()
        if week.all() or not (week.sum() >= 4 if len(own) >= 21 else weekdays_only):
            continue
        common_week &= week
        short = np.diff(own) <= LONGEST_CLOSURE
        holidays = (_working_days(own, week) - 1)[short].sum()
        closed |= ~present & ~week[(days + 3) % 7]
        if holidays <= max(FEW_HOLIDAYS, HOLIDAY_SHARE * len(own)):
            longest = LONGEST_CLOSURE
            hole = np.searchsorted(own, days)  # a blank row lies between own[hole - 1] and own[hole]
            closed |= ~present & np.concatenate([[False], short, [False]])[hole]
    if closed.all():
        closed = ~closed
    steps = np.zeros(len(days) - 1, dtype=np.int64)
    rows = np.flatnonzero(~closed)
    if len(rows) > 1:
        working = _working_days(days[rows], common_week if common_week.any() else ~common_week)
        steps[rows[1:] - 1] = np.where(np.diff(days[rows]) <= longest, 1, working)
    return steps, closed


def _without_nights(dates: pd.DatetimeIndex, steps: Ints) -> Ints:
    """Close up the nights and weekends of intraday data that pause on most days."""
    days = np.diff(dates.tz_localize(None).to_period("D").asi8)
    overnight = days > 0
    if overnight.any() and np.mean(steps[overnight] > 1) > 0.5:
        return np.where(overnight & (days <= LONGEST_CLOSURE), 1, steps)
    return steps
