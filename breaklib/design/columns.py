"""Arrays, lists, Series, frames and column names, as named columns of floats."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from breaklib.core.words import join
from breaklib.design.calendar import calendar_column
from breaklib.design.model import Column
from breaklib.design.panels import first_unit
from breaklib.design.row_dates import PANEL_REMEDY, dates_of, single_level, with_dates
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import Floats


def matching(labels: Iterable[Hashable], name: Hashable) -> list[Hashable]:
    """The labels that are `name` exactly or, failing that, but for letter case and outer spaces."""
    labels = list(labels)
    exact = [label for label in labels if str(label) == str(name)]
    return exact or [label for label in labels if str(label).strip().casefold() == str(name).strip().casefold()]


def find_column(frame: pd.DataFrame, name: Hashable) -> Hashable:
    """The label of the frame's column called `name`, in any letter case."""
    found = matching(frame.columns, name)
    if not found:
        raise BreakTestError(f"There is no column {name!r}. The columns are: {join(frame.columns, 60) or 'none'}.")
    if len(found) > 1:
        raise BreakTestError(
            f"{name!r} could be any of {len(found)} columns: {join(map(repr, found))}. "
            "Spell it exactly, or give the columns different names."
        )
    return found[0]


def as_frame(data: Any) -> pd.DataFrame:
    """`data=` as a frame indexed by its dates, if it has any."""
    frame, used = with_dates(_frame(data, "data"))
    if not used and pd.api.types.is_integer_dtype(frame.index) and (found := first_unit(frame, dated=False)):
        where = {str(label): value for label, value in found[0].items()}
        raise BreakTestError(
            f"data holds a panel: its periods repeat. {found[1]} {PANEL_REMEDY} From a file, "
            f"read_data(path, where={where}) picks one."
        )
    return frame


def _frame(data: Any, role: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None):
        try:
            return pd.DataFrame(data)
        except (ValueError, TypeError) as error:
            raise BreakTestError(f"{role} cannot be read as a table of columns: {error}.") from None
    raise BreakTestError(
        f"{role} must be a pandas DataFrame or a dict of columns; got {type(data).__name__}. "
        "breaklib.read_data(path) reads a file."
    )


def numbers(series: pd.Series, name: str) -> Floats:
    """A copy of the values as floats, with NaN for missing. Anything that is no number is refused."""
    kind = series.dtype.kind
    if kind in "cmM" or isinstance(series.dtype, pd.PeriodDtype):
        what = "complex numbers" if kind == "c" else "dates or durations"
        raise BreakTestError(f"{name} holds {what}, but the test needs real numbers.")
    if kind in "biuf":
        return np.array(series.to_numpy(dtype=np.float64, na_value=np.nan))
    values = np.full(len(series), np.nan)
    cells = series.to_numpy(dtype=object)
    bad = []
    for row in np.flatnonzero(series.notna()):
        try:
            values[row] = float(cells[row])
        except (ValueError, TypeError, OverflowError):
            if str(cells[row]).strip():
                bad.append(row)
    if bad:
        index = single_level(series.index)
        place = Timeline(index, dates_of(index), np.arange(len(index))).place(int(bad[0]))
        others = f", and in {len(bad) - 1} more of its rows" if len(bad) > 1 else ""
        remedy = "Correct the value, or leave it empty if it is missing."
        if np.isnan(values).all():
            remedy = f'If these are categories, name the column in a formula (--formula), as in "y ~ {name}".'
        raise BreakTestError(
            f"{name} holds text where a number belongs: {str(cells[bad[0]])[:40]!r} at {place}{others}. {remedy}"
        )
    return values


def from_series(series: pd.Series, name: str, *, labelled: bool = True) -> Column:
    return Column(name, numbers(series, name), single_level(series.index) if labelled else None)


def items_of(value: Any) -> list[Any]:
    """The separate series in an argument. A list of numbers, or of rows, is one item."""
    if value is None:
        return []
    if isinstance(value, pd.Index) and value.inferred_type == "string":
        value = list(value)
    if not isinstance(value, list | tuple):
        return [value]
    if all(isinstance(item, str) and _is_number(item) for item in value) and len(value) > 20:
        return [value]
    if all(isinstance(item, str | pd.Series | pd.DataFrame | np.ndarray) for item in value):
        rows = all(isinstance(item, np.ndarray) and item.size < len(value) for item in value)
        return [value] if value and rows else list(value)
    return [value]


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def to_columns(item: Any, role: str, data: pd.DataFrame | None) -> list[Column]:
    """The columns of one item of `y`, `x` or `fixed`. Those without a name of their own get an empty one."""
    if isinstance(item, str):
        if data is None:
            raise BreakTestError(f"{role} names the column {item!r}, but there is no data= to take it from.")
        if role in ("x", "fixed") and (column := calendar_column(data, item)):
            return [column]
        label = find_column(data, item)
        return [from_series(data[label], str(label))]
    if isinstance(item, Mapping) or getattr(getattr(item, "dtype", None), "names", None):
        item = _frame(item, role)
    if isinstance(item, pd.Series):
        return [_unnamed(item, role, True) if item.name is None else from_series(item, str(item.name))]
    if isinstance(item, pd.DataFrame):
        frame, used = with_dates(item, numbers=role == "y" and item.shape[1] > 1)
        if isinstance(frame.columns, pd.RangeIndex):
            return [_unnamed(series, role, True) for label, series in frame.items() if label not in used]
        return [from_series(series, str(label)) for label, series in frame.items() if label not in used]
    try:
        array = item if isinstance(item, np.ma.MaskedArray) else np.asarray(item)
    except (ValueError, TypeError):
        raise BreakTestError(f"The rows of {role} differ in length. Give one row for each period.") from None
    if array.ndim not in (1, 2):
        got = f"an array of shape {array.shape}" if array.ndim else type(item).__name__
        raise BreakTestError(f"{role} must be a list, array, Series or frame with one row for each period; got {got}.")
    if array.ndim == 2 and array.shape[1] > max(len(array), 1):
        raise BreakTestError(
            f"{role} has more columns ({array.shape[1]}) than rows ({len(array)}). Give one row for each period; "
            "transpose it if its rows are the series."
        )
    if array.dtype.kind in "iuf" and not isinstance(array, np.ma.MaskedArray):
        return [Column("", values) for values in np.array(array.T, dtype=np.float64, order="C", ndmin=2)]
    if array.dtype.kind in "iuf":
        array = array.astype(np.float64)
    return [_unnamed(series, role, False) for _, series in pd.DataFrame(array).items()]


def _unnamed(series: pd.Series, role: str, labelled: bool) -> Column:
    return Column("", numbers(series, role), single_level(series.index) if labelled else None)
