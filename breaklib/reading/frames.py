"""From a table on a sheet to a frame indexed by its dates."""

import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from breaklib.dates.column import BadDate, index_from_labels
from breaklib.dates.labels import read_label, read_part_of_year
from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.reading import words
from breaklib.reading.headings import name_columns
from breaklib.reading.keys import Key
from breaklib.reading.layout import Table
from breaklib.reading.numbers import is_missing, is_number, read_columns, without_flag

_NO_DATES = "pass date=False (--date none) to take the rows in the file's order"


def _warn(message: str) -> None:
    warnings.warn(message, BreakTestWarning, stacklevel=4)


def _heading(table: Table, at: int) -> str:
    return "" if table.header is None else table.sheet.columns[at][table.header]


def _check_widths(table: Table) -> None:
    """Refuse a text file whose fields have slipped into other columns."""
    sheet = table.sheet
    if sheet.unit != "line":
        return
    widths = [sheet.widths[row] for row in table.rows]
    expected = min(widths) if table.header is None else sheet.widths[table.header]
    for row, width in zip(table.rows, widths, strict=True):
        if width == expected:
            continue
        if sheet.separator == " ":
            remedy = "With spaces between columns, write NA for a missing value and put names with spaces in quotes."
        elif width > expected and any(is_number(cell) for cell in sheet.row(row)[expected:]):
            if table.header is None and sheet.separator != ",":
                continue
            remedy = "Give every column a name, and put quotes around numbers and text that hold the separator."
        else:
            continue
        other = "other lines have" if table.header is None else f"the header in {sheet.place(table.header)} has"
        raise BreakTestError(f"{sheet.place(row).capitalize()} has {width} fields, but {other} {expected}. {remedy}")


def _index(table: Table, key: Key, dayfirst: bool | None) -> pd.Index:
    texts = [key.texts[row] for row in table.rows]
    try:
        index = index_from_labels([label for text in texts if (label := read_label(text))], texts, dayfirst)
    except BadDate as error:
        raise BreakTestError(f"In {table.sheet.place(table.rows[error.position])}, {error}") from None
    if index is None:
        raise BreakTestError(
            f"Dates such as {texts[0]!r} are in no known form. Write them as 1990Q1 or 1990-01-31, or {_NO_DATES}."
        )
    return index


def _dates(table: Table, dayfirst: bool | None) -> pd.Index:
    """The table's dates. Of two columns that are as fine and disagree, the one named as the date is taken."""

    def variety(key: Key) -> int:
        labels = {read_label(key.texts[row]) for row in table.rows}
        return 0 if None in labels else len(labels)

    keys = [key for key in table.keys if variety(key) == variety(table.keys[0])] if table.keys[1:] else table.keys
    keys = [key for key in keys if words.names_dates(_heading(table, key.columns[0]))] or keys
    indexes, errors = [], []
    for key in keys:
        try:
            indexes.append((key, _index(table, key, dayfirst)))
        except BreakTestError as error:
            errors.append(error)
    if not indexes:
        raise errors[0]
    key, index = indexes[0]
    if any(not other.equals(index) for _, other in indexes):
        names = ", ".join(repr(_heading(table, other.columns[0]) or other.columns[0] + 1) for other, _ in indexes)
        raise BreakTestError(f"Several columns hold dates: {names}. Choose one with date= (--date).")
    if key.note:
        _warn(key.note)
    return index.rename(_heading(table, key.columns[0]) or None if len(key.columns) == 1 else "date")


def _is_row_numbers(heading: str, cells: Sequence[str]) -> bool:
    if not words.names_row_numbers(heading) or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    numbers = sorted(map(float, cells))
    return len(cells) > 2 and numbers[0] < 2 and bool((np.diff(numbers) == 1).all())


def _is_empty_series(table: Table, at: int) -> bool:
    """Whether a column with no values is a series all the same, and not the place of a title."""
    if table.sheet.unit == "column":
        return len(table.above) > 2 and all(table.sheet.columns[at][row] for row in table.above)
    return bool(_heading(table, at))


def _cells(table: Table) -> dict[str, Sequence[str]]:
    """The table's columns by name, without row numbers and without empty columns that have no name."""
    sheet = table.sheet
    cells = {at: [sheet.columns[at][row] for row in table.rows] for at in table.columns}
    for key in table.keys[1:]:
        if len(key.columns) == 1 and not is_number(key.texts[table.rows[0]]):
            cells.pop(key.columns[0], None)
    kept = [at for at in cells if any(cells[at]) or _is_empty_series(table, at)]
    while len(kept) > 1 and (
        _is_row_numbers(_heading(table, kept[0]), cells[kept[0]])
        or (table.header is not None and kept[0] == 0 and _is_filtered(_heading(table, kept[0]), cells[kept[0]]))
    ):
        kept.pop(0)
    if any("\\time" in sheet.columns[key.columns[0]][row].lower() for key in table.keys for row in table.above):
        cells = {at: [without_flag(cell) for cell in cells[at]] for at in kept}
    names = name_columns(sheet, table.header, table.above, kept)
    return {name: cells[at] for name, at in zip(names, kept, strict=True)}


def _is_filtered(heading: str, cells: Sequence[str]) -> bool:
    """Whether cells are the row numbers of a frame from which rows were removed."""
    unnamed = heading.lower() in ("", "unnamed: 0", "...1", "rownames")
    return unnamed and all(cell.isascii() and cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def _unfold_years(frame: pd.DataFrame) -> pd.DataFrame:
    """One series from a table with a row for each year and a column for each month or quarter."""
    parts = {name: part for name in frame.columns if (part := read_part_of_year(name)) and part.kind != "half"}
    count = len(parts)
    wanted = {("quarter" if count == 4 else "month", number) for number in range(1, count + 1)}
    others = [name for name in frame.columns if name not in parts and frame[name].dtype == float]
    if count not in (4, 12) or {(part.kind, part.sub) for part in parts.values()} != wanted:
        return frame
    if not all(words.names_total(name) or words.names_year(name) or frame[name].isna().all() for name in others):
        return frame
    values = frame[sorted(parts, key=lambda name: parts[name].sub)].to_numpy().ravel()
    ordinals = (count * frame.index.asi8[:, None] + np.arange(count)).ravel()
    index = pd.PeriodIndex.from_ordinals(ordinals, freq="Q" if count == 4 else "M").rename("date")
    series = pd.Series(values, index=index, dtype=values.dtype).sort_index(kind="stable")
    filled = np.flatnonzero(series.notna())  # the first and last year are seldom whole
    return series.iloc[filled[0] : filled[-1] + 1].to_frame("value") if len(filled) else frame


def _order_undated(frame: pd.DataFrame, cells: dict[str, Sequence[str]]) -> pd.DataFrame:
    """Without dates the file's order is the order of time, so dates that were not understood must not pass."""
    for at, (name, column) in enumerate(cells.items()):
        filled = [cell for cell in column if not is_missing(cell)]
        if frame[name].dtype != float:
            dated = sum(bool(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", c)) and not is_number(c) for c in filled)
            dated += sum(read_part_of_year(cell) is not None for cell in filled) if dated else 0
            if (words.names_dates(name) and (at == 0 or dated)) or (at == 0 and 3 * dated > len(filled)):
                example = next(cell for cell in frame[name] if isinstance(cell, str))
                raise BreakTestError(
                    f"Column {name!r} seems to hold dates, but {example!r} is in no known form. Write them as "
                    f"1990, 1990Q1, 1990-01 or 1990-01-31, or {_NO_DATES}."
                )
        elif words.names_dates(name) and all(map(read_label, filled)) and frame.drop(columns=name).count().sum() == 0:
            raise BreakTestError(f"Column {name!r} holds dates, but there are no numbers beside it.")
        elif words.names_dates(name) and len(frame) > 2 and len(cells) > 1:
            steps = np.diff(frame[name])
            if (steps > 0).all() or (steps < 0).all():
                if frame[name].min() > 1 or len(set(steps)) > 1:
                    _warn(f"Column {name!r} holds numbers such as {column[0]}, not dates; they only order the rows.")
                return frame.sort_values(name).drop(columns=name).reset_index(drop=True)
            if at == 0:
                _warn(f"Column {name!r} holds numbers such as {column[0]}, not dates; the file's order is kept.")
    return frame


def to_frame(table: Table, *, dayfirst: bool | None, decimal: str | None, expect_dates: bool) -> pd.DataFrame:
    """Read a table's numbers and dates, and sort it oldest first."""
    _check_widths(table)
    if table.problems:
        raise BreakTestError(table.problems[0])
    cells = _cells(table)
    index = _dates(table, dayfirst) if table.keys else pd.RangeIndex(len(table.rows))
    values = read_columns(cells, decimal, table.sheet.separator)
    frame = pd.DataFrame({name: pd.Series(column, dtype=column.dtype) for name, column in values.items()})
    frame.index = index
    for note in table.notes[:3]:
        _warn(note)
    if not table.keys:
        return _order_undated(frame, cells) if expect_dates else frame
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] == "Y":
        frame = _unfold_years(frame)
    return frame.sort_index(kind="stable")
