"""The dates and labels of the periods that follow a timeline."""

import numpy as np
import pandas as pd

from breaklib.dates import instants
from breaklib.design.spacing import working_week
from breaklib.design.timeline import Timeline
from breaklib.options import Ints


def extended(timeline: Timeline, count: int, offered: pd.Index | None = None) -> Timeline:
    """The timeline with `count` more periods. Its labels must be its dates, if it has any.

    Nobody can tell a market's coming holidays from its past ones, so there any later `offered` dates come first.
    """
    dates, steps = timeline.dates, np.arange(1, count + 1)
    ticks = np.r_[timeline.ticks, timeline.ticks[-1] + steps]
    if dates is None:
        step = int(np.median(np.diff(timeline.labels) / np.diff(timeline.ticks)))
        return Timeline(timeline.labels.append(pd.Index(timeline.labels[-1] + step * steps)), None, ticks)
    if offered is not None and np.ptp(np.diff(dates.asi8) / np.diff(timeline.ticks)) > 0 and not _by_months(dates):
        dates = dates.append(offered[offered > dates[-1]].sort_values()[:count])
    if (count := len(ticks) - len(dates)) > 0:
        following = _periods if isinstance(dates, pd.PeriodIndex) else _instants
        dates = dates.append(following(dates, np.diff(ticks[: len(dates)]), np.arange(1, count + 1)))
    return Timeline(dates, dates, ticks)


def like_labels(dates: pd.Index, labels: pd.Index, last: pd.Index) -> pd.Index:
    """The `dates` written as the user's `labels` are: as time stamps, years or periods. `last` dates the last."""
    if isinstance(dates, pd.PeriodIndex) and isinstance(labels, pd.DatetimeIndex):
        if dates.freqstr[0] in "YQM":
            moved = _months_later(labels.tz_localize(None), _months(instants(dates)) - _months(instants(last)))
        else:
            moved = labels[-1].tz_localize(None) + (instants(dates) - instants(last)[0])
        winter = np.zeros(len(moved), dtype=bool)
        dates = moved.tz_localize(labels.tz, ambiguous=winter, nonexistent="shift_forward").as_unit(labels.unit)
    elif isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] == "Y" and labels[-1] == last[0].year:
        dates = pd.Index(dates.year, dtype=labels.dtype)
    return dates.rename(labels.name)


def _months(times: pd.DatetimeIndex) -> Ints:
    return np.asarray(12 * times.year + times.month, dtype=np.int64)


def _months_later(times: pd.DatetimeIndex, months: Ints) -> pd.DatetimeIndex:
    """The last of the `times` moved on by whole months. Ends of months stay so."""
    moved = pd.DatetimeIndex([times[-1] + pd.DateOffset(months=int(each)) for each in months])
    return moved + pd.offsets.MonthEnd(0) if times.is_month_end.all() else moved


def _by_months(dates: pd.Index) -> bool:
    """Whether days stand for longer periods, such as half-years."""
    if not isinstance(dates, pd.PeriodIndex) or dates.freqstr != "D":
        return False
    return bool(np.diff(dates.asi8).min() >= 28 and (np.ptp(dates.day) == 0 or instants(dates).is_month_end.all()))


def _periods(dates: pd.PeriodIndex, ticks: Ints, steps: Ints) -> pd.PeriodIndex:
    if _by_months(dates):
        times = instants(dates)
        return _months_later(times, steps * int(np.median(np.diff(_months(times)) / ticks))).to_period("D")
    step = max(1, round(np.median(np.diff(dates.asi8) / ticks)))
    ordinals = _open_days(dates.asi8, steps) if (dates.freqstr, step) == ("D", 1) else dates.asi8[-1] + step * steps
    return pd.PeriodIndex.from_ordinals(ordinals, freq=dates.freq)


def _open_days(days: Ints, steps: Ints) -> Ints:
    """The days so many `steps` after the last, counting only the weekdays on which the series is kept."""
    week = working_week(days) if days[-1] - days[0] >= 7 else np.ones(7, dtype=bool)
    return np.busday_offset(days[-1].astype("datetime64[D]"), steps, "backward", week.tolist()).astype(np.int64)


def _instants(dates: pd.DatetimeIndex, ticks: Ints, steps: Ints) -> pd.DatetimeIndex:
    """Evenly spaced instants; or, if the series pauses at night, its usual times on the days that follow."""
    lengths = (dates[1:] - dates[:-1]) / ticks
    step, local = lengths.median(), dates.tz_localize(None)
    days = local.normalize()
    overnight = days[1:] != days[:-1]
    if not overnight.any() or lengths[overnight].median() < 1.5 * step:
        return dates[-1] + step * pd.Index(steps)
    times = (local - days).unique().sort_values()
    later, places = np.divmod(times.get_loc(local[-1] - days[-1]) + steps, len(times))
    opened = _open_days(days.unique().to_period("D").asi8, later).astype("datetime64[D]")
    moved = (pd.DatetimeIndex(opened) + times[places]).as_unit(dates.unit)
    return moved.tz_localize(dates.tz, ambiguous=np.zeros(len(moved), dtype=bool), nonexistent="shift_forward")
