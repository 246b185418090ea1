"""Put series on one timeline: oldest first, matched by date, without weekends and holidays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from breaklib.core.words import count
from breaklib.dates import instants
from breaklib.design.model import Column, Remarks
from breaklib.design.row_dates import PANEL_REMEDY, dates_of
from breaklib.design.spacing import count_periods
from breaklib.design.timeline import Timeline, date_text
from breaklib.errors import BreakTestError
from breaklib.options import Floats, Ints

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}


class Aligned(NamedTuple):
    """`source` is each row's position in the first column, or -1."""

    timeline: Timeline
    columns: list[Column]
    source: Ints


def align(columns: Sequence[Column], remarks: Remarks) -> Aligned:
    """The columns on a common timeline. Its labels are those of the first column that has any."""
    for column in columns:
        if np.isnan(column.values).all():
            raise BreakTestError(f"{column.name} has no values.")
    indexes, keys, dated = _row_keys(columns, remarks)
    for column, key in zip(columns, keys, strict=True):
        _check_keys(column, key, dated)
    keys = _same_frequency(columns, keys) if dated else keys

    common = keys[0].dropna() if dated else keys[0]
    if dated or all(pd.api.types.is_integer_dtype(key) and key.is_monotonic_increasing for key in keys):
        for key in {id(key): key for key in keys[1:]}.values():
            common = common.union(key.dropna())
        common = common.sort_values()
    if dated and not keys[0].dropna().is_monotonic_increasing:
        remarks.notes.append("The rows were put in date order, oldest first.")
    positions = {id(key): _positions(key, common) for key in {id(key): key for key in keys}.values()}
    in_place = {name for name, rows in positions.items() if np.array_equal(rows, np.arange(len(rows)))}
    values = [
        column.values[: len(common)] if id(key) in in_place else _take(column.values, positions[id(key)])
        for column, key in zip(columns, keys, strict=True)
    ]
    source = positions[id(keys[0])]
    # A row that the first column lacks is never in the sample, so the label it is lent is never shown.
    labels = indexes[0][source] if dated else common

    timeline = Timeline(labels, common if dated else None, np.arange(len(common), dtype=np.int64))
    closed = np.zeros(len(common), dtype=bool)
    if dated:
        ticks, closed, regular = count_periods(common, [~np.isnan(series) for series in values])
        timeline = replace(timeline, ticks=ticks)
        remarks.holidays = timeline.take(closed)
        if not regular:
            remarks.warnings.append("The dates are not evenly spaced. Each row was taken as one period.")
    kept = ~closed if closed.any() else slice(None)  # a slice copies nothing
    aligned = [replace(c, values=series[kept], index=None) for c, series in zip(columns, values, strict=True)]
    return Aligned(timeline.take(~closed), aligned, source[~closed])


def _take(values: Floats, positions: Ints) -> Floats:
    return np.where(positions >= 0, values[positions], np.nan)


def _positions(key: pd.Index, common: pd.Index) -> Ints:
    if key.equals(common):
        return np.arange(len(key), dtype=np.int64)
    known = np.flatnonzero(key.notna())
    return np.append(known, -1)[key[known].get_indexer(common)]


def _row_keys(columns: Sequence[Column], remarks: Remarks) -> tuple[list[pd.Index], list[pd.Index], bool]:
    """Each column's labels, what its rows are matched on, and whether those are dates."""
    seen: list[tuple[pd.Index, pd.Index | None]] = []
    own: list[tuple[pd.Index, pd.Index | None] | None] = []
    for column in columns:
        index, entry = column.index, None
        if index is not None:
            entry = next((old for old in seen if old[0].dtype == index.dtype and old[0].equals(index)), None)
            if entry is None:
                seen.append(entry := (index, dates_of(index)))
        own.append(entry)
    dated = [entry for entry in seen if entry[1] is not None]
    # Labels that could be years are row numbers if they overlap with labels that could not.
    whole = all(pd.api.types.is_integer_dtype(index) for index, _ in seen)
    if whole and any(index.isin(years).any() for index, dates in seen if dates is None for years, _ in dated):
        dated = []
    lenders = dated or seen or [(pd.RangeIndex(len(columns[0].values)), None)]
    lender = next((c for c, entry in zip(columns, own, strict=True) if entry is lenders[0]), columns[0])

    indexes, keys = [], []
    for column, entry in zip(columns, own, strict=True):
        if entry is None or (dated and entry[1] is None):
            if len(column.values) != len(lender.values):
                raise BreakTestError(
                    f"{lender.name} has {count(len(lender.values), 'row')} but {column.name} has {len(column.values)}. "
                    "Give them the same rows, or give both a date index so that they can be matched by date."
                )
            if len(lenders) > 1 and lender is not columns[0]:
                raise BreakTestError(
                    f"{column.name} has no dates, and the other series differ in theirs. Give it a date index too."
                )
            if entry is not None:
                remarks.notes.append(f"{column.name} has no dates, so it was matched with {lender.name} row by row.")
            entry = lenders[0]
        indexes.append(entry[0])
        keys.append(entry[1] if dated else entry[0])
    return indexes, keys, bool(dated)


def _check_keys(column: Column, key: pd.Index, dated: bool) -> None:
    undated = key.isna() & ~np.isnan(column.values)
    if dated and undated.any():
        raise BreakTestError(
            f"{column.name} has a value without a date at position {undated.argmax()}, counted from 0. "
            "Give the row its date, or remove it."
        )
    known = key.dropna() if dated else key
    if known.is_unique:
        return
    repeats = known.duplicated()
    first = known[repeats][0]
    times = int(known.isin([first]).sum())
    if not dated:
        raise BreakTestError(
            f"The row labels of {column.name} are repeated: {first} appears {times} times, as in a panel. "
            f"{PANEL_REMEDY} If the rows are one series in time order, use reset_index(drop=True)."
        )
    cause = f"{column.name} has repeated dates: {date_text(first)} appears {times} times"
    if known.duplicated(keep=False).mean() > 0.5:
        raise BreakTestError(f"{cause}, and most other dates repeat too, as in a panel. {PANEL_REMEDY}")
    raise BreakTestError(f"{cause}. Keep one row for each date; if the data are a panel, test one unit at a time.")


def _frequency(key: pd.Index) -> str:
    if not isinstance(key, pd.PeriodIndex):
        return "intraday"
    if key.freqstr == "D" and len(key) > 2 and np.median(np.diff(np.sort(key.dropna().asi8))) == 7:
        return "weekly"
    return FREQUENCIES[key.freqstr[0]]


def _same_frequency(columns: Sequence[Column], keys: list[pd.Index]) -> list[pd.Index]:
    first, matched = keys[0], []
    for column, key in zip(columns, keys, strict=True):
        if key is not first and _frequency(key) != _frequency(first):
            raise BreakTestError(
                f"{columns[0].name} is {_frequency(first)} but {column.name} is {_frequency(key)}. "
                "Convert them to one frequency first, for example with resample()."
            )
        if isinstance(key, pd.PeriodIndex) and key.dtype != first.dtype:
            converted = key.asfreq(first.freq)
            if not instants(converted).equals(instants(key)):
                raise BreakTestError(
                    f"The periods of {columns[0].name} ({first.freqstr}) and of {column.name} ({key.freqstr}) "
                    "begin on different days. Convert them to one calendar first, for example with asfreq()."
                )
            key = converted
        elif isinstance(key, pd.DatetimeIndex) and key.tz != first.tz:
            if key.tz is None or first.tz is None:
                raise BreakTestError(f"Only one of {columns[0].name} and {column.name} has a time zone. Give both one.")
            key = key.tz_convert(first.tz)
        matched.append(key)
    return matched
