"""One date as a user types it, and the time that it covers."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from breaklib.dates.column import index_from_labels
from breaklib.dates.labels import Label, as_text, read_label
from breaklib.dates.periods import instants
from breaklib.errors import BreakTestError

_EXAMPLES = "Write it as 2019, 2019Q4, 2019-12 or 2019-12-31."


def _settle_part(label: Label, text: str, freq: str | None) -> Label | None:
    """2019-04 is a month. 2019:4 is a quarter or a month, as the data are. 2019.75 is R's fourth quarter."""
    quarterly, monthly = (bool(freq and freq.upper().startswith(letter)) for letter in "QM")
    if label.mark == "." and label.digits in ("25", "50", "75") or (quarterly and label[5:] == (".", "5")):
        month = round(12 * float(f"0.{label.digits}"))
        return Label("month", label.year, month + 1) if monthly else Label("quarter", label.year, month // 3 + 1)
    if not 1 <= label.sub <= 12:
        return None
    padded = len(label.digits) == 2
    if quarterly and label.sub <= 4 and (not padded or label.mark == ":"):
        return Label("quarter", label.year, label.sub)
    if label.sub > 4 or padded or monthly or label.mark in ("-", "/"):
        return None if quarterly and label.mark == ":" else Label("month", label.year, label.sub)
    raise BreakTestError(
        f"The date {text!r} could be a quarter or a month. "
        f"Write {label.year}Q{label.sub} or {label.year}-{label.sub:02}."
    )


def _period(text: str, freq: str | None) -> tuple[pd.Period, int] | None:
    """The first period that the text covers, and how many it covers."""
    label = read_label(text)
    if label and label.kind == "part":
        label = _settle_part(label, text, freq)
    if label is None:
        return None
    either_order = label.mark != "." and label.year != label.sub and max(label.year, label.sub) <= 12
    if label.kind == "numeric" and (label.day < 100 or either_order):
        raise BreakTestError(f"The order of day, month and year in {text!r} is not certain. {_EXAMPLES}")
    index = index_from_labels([label], [text])
    assert index is not None
    if isinstance(index, pd.PeriodIndex):
        return index[0], 1
    unit, count = {"half": ("M", 6), "week": ("D", 7)}.get(label.kind, ("s" if label.seconds else "D", 1))
    return index[0].to_period(unit), count


def parse_span(value: Any, *, freq: str | None = None) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last instant of a date such as 2019, "2019Q4", "2019m12", "2019-12-31", a Timestamp or a Period.

    `freq` is the data's frequency (a PeriodIndex's `freqstr`); it settles whether 2019:4 is a quarter or a month.
    A time stamp at midnight covers its whole day. The results have no time zone.
    """
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, pd.Period):
        found: tuple[pd.Period, int] | None = (value, 1)
    elif isinstance(value, str | int | float | np.number | datetime.date):
        found = _period(as_text(value), freq)
    else:
        found = None
    if found is None:
        raise BreakTestError(f"{value!r} is not a date. {_EXAMPLES}")
    period, count = found
    covered = pd.period_range(period, periods=count)
    return instants(covered)[0], instants(covered, "end")[-1]
