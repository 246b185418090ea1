"""The seasonal cycle of a timeline, and the season in which each row falls."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from breaklib.design.spacing import working_week
from breaklib.design.timeline import Timeline
from breaklib.options import Ints

Unit = Literal["quarter", "month", "week", "weekday", "second", "row"]

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WEEKS = 52  # the odd day or two at the end of a year belong to its last week
FEWEST_DAYS = 3  # times of day are seasons if they come round this often on average


@dataclass(frozen=True)
class Cycle:
    """Seasons that come round in turn.

    Attributes
    ----------
    unit : str
        What places a row in the cycle: its quarter, month or week of the year, its weekday, its second of the day, or
        the count of periods since the first row.
    starts : tuple of int
        Where each season begins, in that unit and counted from 0.
    """

    unit: Unit
    starts: tuple[int, ...]

    @property
    def period(self) -> int:
        return len(self.starts)

    def seasons(self, timeline: Timeline) -> Ints:
        """The season of each row, counted from 0."""
        places = timeline.ticks if self.unit == "row" else _places(self.unit, timeline)
        if self.unit != "row":
            places = np.searchsorted(self.starts, places, side="right") - 1
        return places % self.period

    def name(self, season: int) -> str:
        start = self.starts[season]
        match self.unit:
            case "quarter":
                return f"Q{start + 1}"
            case "month":
                return MONTHS[start]
            case "weekday":
                return WEEKDAYS[start]
            case "second":
                return f"{start // 3600:02}:{start // 60 % 60:02}:{start % 60:02}".removesuffix(":00")
        return f"{'week' if self.unit == 'week' else 'season'} {start + 1}"


def find_cycle(timeline: Timeline, period: int | None) -> Cycle | None:
    """The cycle that the dates give, unless `period` asks for another number of seasons. None if neither has one."""
    dated = _dated_cycle(timeline) if timeline.dates is not None and len(timeline) > 1 else None
    if dated is not None and dated.period > 1 and period in (None, dated.period):
        return dated
    return None if period is None else Cycle("row", tuple(range(period)))


def _dated_cycle(timeline: Timeline) -> Cycle | None:
    dates = timeline.dates
    if not isinstance(dates, pd.PeriodIndex):
        cycle = _cycle_of("second", _places("second", timeline))
        return cycle if FEWEST_DAYS * cycle.period <= len(timeline) else None
    letter, step = dates.freqstr[0], np.median(np.diff(dates.asi8))
    if letter == "Q":
        return _regular_cycle("quarter", 4, timeline)
    if letter == "M" or (letter == "D" and 181 <= step <= 184):  # half-years are held as days
        return _regular_cycle("month", 12, timeline)
    if (letter, step) in (("W", 1), ("D", 7)):
        return Cycle("week", tuple(range(WEEKS)))
    if (letter, step) == ("D", 1):
        return _cycle_of("weekday", np.flatnonzero(working_week(dates.asi8)))
    return None


def _regular_cycle(unit: Unit, per_year: int, timeline: Timeline) -> Cycle:
    """Every quarter or month of the year; or every second, third and so on, if the rows keep to those."""
    places = _places(unit, timeline)
    step = int(np.gcd.reduce(np.diff(places), initial=per_year))
    return _cycle_of(unit, np.arange(places[0] % step, per_year, step))


def _cycle_of(unit: Unit, places: Ints) -> Cycle:
    return Cycle(unit, tuple(np.unique(places).tolist()))


def _places(unit: Unit, timeline: Timeline) -> Ints:
    """Each row's quarter, month, week, weekday or second of the day, counted from 0."""
    dates = timeline.dates
    assert dates is not None
    match unit:
        case "quarter" | "month":
            places = getattr(dates, unit) - 1
        case "week":
            places = (dates.day_of_year - 1) // 7
        case "weekday":
            places = dates.day_of_week
        case _:
            places = 3600 * dates.hour + 60 * dates.minute + dates.second
    return np.asarray(places, dtype=np.int64)
