"""Read the future values of the regressors, which a user gives a forecast as `x=`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from breaklib.core.words import count, join
from breaklib.dates import instants
from breaklib.design.carried import Carried
from breaklib.design.columns import items_of, matching, numbers
from breaklib.design.row_dates import dates_of, single_level, with_dates
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import Floats


@dataclass(frozen=True, eq=False)
class Scenario:
    """The values given for each series. Without `labels`, their rows are those that follow row `last`."""

    values: dict[Carried, Floats]
    labels: pd.Index | None
    last: int

    def fill(self, series: Carried, values: Floats, timeline: Timeline) -> Floats:
        """The `values` of a series on the timeline, with those that were given for the rows after the sample."""
        if series in self.values:
            given, later = self.values[series], timeline.labels[self.last + 1 :]
            rows = np.arange(len(later)).clip(max=len(given)) if self.labels is None else self.labels.get_indexer(later)
            given, own = np.r_[given, np.nan][rows], values[self.last + 1 :]
            taken = ~np.isnan(given)
            if series.rule == "given":  # a scenario that stops short must not run on with the data's own later rows
                taken[taken.argmax() :] = True
            own[taken] = given[taken]
        return values


def read_scenario(
    x: Any, needed: Sequence[Carried], supplied: Sequence[Carried], data: Timeline, last: int
) -> Scenario:
    """Columns are matched by name. Without names they are the `needed` series in order, or all those `supplied`."""
    if x is None:
        return Scenario({}, None, last)
    if not supplied:
        raise BreakTestError("The model has no regressor whose future x= could give. Leave it out.")
    frame = _frame(x, len(needed))
    dated, used = with_dates(frame)
    found = {each: labels for each in supplied if (labels := matching(frame.columns, each.name))}
    if any(len(labels) > 1 for labels in found.values()):
        raise BreakTestError("x= has several columns of one name. Give each regressor once.")
    columns = {each: frame[labels[0]] for each, labels in found.items()}
    if not columns:
        frame = frame.drop(columns=used)
        series = next((each for each in (needed, supplied) if len(each) == frame.shape[1]), None)
        unnamed = all(_is_made_up(each.name) for each in series or ()) or frame.columns.inferred_type != "string"
        if series is None or not unnamed:
            wanted = join(each.name for each in needed or supplied)
            got = join(frame.columns) if frame.columns.inferred_type == "string" else count(frame.shape[1], "column")
            raise BreakTestError(f"x= must hold the future values of {wanted}, but it has {got}.")
        columns = {each: column for each, (_, column) in zip(series, frame.items(), strict=True)}
    values = {each: _values(each, column) for each, column in columns.items()}
    labelled = isinstance(x, pd.Series | pd.DataFrame) or used or not isinstance(frame.index, pd.RangeIndex)
    return Scenario(values, _labels(single_level(dated.index), data, last) if labelled else None, last)


def _is_made_up(name: str) -> bool:
    """Whether the name is one that a series got for want of its own: x, x1, fixed2."""
    return name.rstrip("0123456789") in ("x", "fixed")


def _frame(x: Any, width: int) -> pd.DataFrame:
    """A flat list is one series, or one row if `width` series are needed."""
    if isinstance(x, pd.DataFrame):
        return x
    try:
        if isinstance(x, Mapping):
            return pd.DataFrame({name: np.atleast_1d(each) if np.isscalar(each) else each for name, each in x.items()})
        if (items := items_of(x)) and all(isinstance(item, pd.Series | pd.DataFrame) for item in items):
            return pd.concat(items, axis=1)
        array = np.column_stack(items) if len(items) > 1 and not isinstance(items[0], str) else np.atleast_1d(x)
        return pd.DataFrame(array[None] if array.ndim == 1 and 1 < width == len(array) else array)
    except (ValueError, TypeError):
        raise BreakTestError("x= must be a frame, a dict or an array, with a row for each coming period.") from None


def _values(series: Carried, column: pd.Series) -> Floats:
    if series.levels is None:
        return numbers(column, series.name)
    codes = series.levels.astype(object).get_indexer(column.astype(object))
    for value in column[(codes < 0) & column.notna()][:1]:
        raise BreakTestError(f"x= gives {series.name} the category {value!r}, but it has only {join(series.levels)}.")
    return np.where(codes < 0, np.nan, codes)


def _labels(index: pd.Index, data: Timeline, last: int) -> pd.Index | None:
    """The rows of x as labels of the `data`'s kind; None if they say nothing of time, and so are taken in order."""
    own, dates = data.dates, index if isinstance(index, pd.DatetimeIndex) else dates_of(index)
    if own is None:
        numbered = pd.api.types.is_integer_dtype(index) and len(index) and data.labels[last] > 0
        labels = index if numbered and index.max() > data.labels[last] else None
    elif dates is None:
        labels = None
    else:
        times = instants(dates) if isinstance(dates, pd.PeriodIndex) else dates
        if isinstance(own, pd.PeriodIndex):
            labels = times.tz_localize(None).to_period(own.freq)
        elif (times.tz is None) != (own.tz is None):
            raise BreakTestError("Only one of x= and the sample has a time zone. Give both one.")
        else:
            labels = (times if own.tz is None else times.tz_convert(own.tz)).as_unit(own.unit)
    if labels is not None and not labels.is_unique:
        raise BreakTestError(f"x= has several rows for {labels[labels.duplicated()][0]}. Give one for each period.")
    return labels
