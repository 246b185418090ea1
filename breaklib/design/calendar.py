"""Variables that need no column, because the rows' order or dates give them: trend, year, quarter and month."""

from dataclasses import replace

import numpy as np
import pandas as pd

from breaklib.design.model import Column
from breaklib.design.row_dates import dates_of, single_level
from breaklib.design.timeline import Timeline
from breaklib.options import Floats

PARTS = ("year", "quarter", "month")
KINDS = ("trend", "time", *PARTS)
DAYS_IN_YEAR = 365.2425


def calendar_kind(frame: pd.DataFrame, name: str, categorical: bool = False) -> str | None:
    """Which of KINDS a name that is no column stands for, if any. The dates' own name stands for time in years."""
    word = name.strip().casefold()
    if any(str(label).strip().casefold() == word for label in frame.columns):
        return None
    if word == "trend":
        return word
    own = word == str(frame.index.name).strip().casefold() and frame.index.name is not None and not categorical
    if (own or word in PARTS) and dates_of(single_level(frame.index)) is not None:
        return "time" if own else word
    return None


def calendar_column(frame: pd.DataFrame, name: str, categorical: bool = False) -> Column | None:
    """A stand-in for such a variable. `filled` gives it its values, once the rows are in order."""
    kind = calendar_kind(frame, name, categorical)
    return None if kind is None else Column(name, np.zeros(len(frame)), single_level(frame.index), calendar=kind)


def filled(columns: list[Column], timeline: Timeline, origin: int) -> list[Column]:
    """The columns, with values in the stand-ins. The trend is zero at the tick `origin`."""
    return [
        column
        if column.calendar is None
        else replace(column, values=calendar_values(column.calendar, timeline, origin))
        for column in columns
    ]


def calendar_values(kind: str, timeline: Timeline, origin: int = 0) -> Floats:
    if kind == "trend":
        return (timeline.ticks - origin).astype(np.float64)
    dates, times = timeline.dates, timeline.times
    assert times is not None
    if kind in PARTS:
        return np.asarray(getattr(dates, kind), dtype=np.float64)
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] in "YQM":
        return np.asarray(times.year + (times.month - 1) / 12, dtype=np.float64)
    return 1970 + (times.to_numpy() - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") / DAYS_IN_YEAR
