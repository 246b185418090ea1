"""From a table on a sheet to a frame indexed by its dates."""

import re
import warnings
from collections.abc import Sequence
from statistics import mode

import numpy as np
import pandas as pd

from breaklib.dates.column import BadDate
from breaklib.dates.labels import read_label, read_part_of_year
from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.reading import codes, words
from breaklib.reading.grids import unfold_years
from breaklib.reading.headings import find_aliases, name_columns
from breaklib.reading.keys import Key
from breaklib.reading.layout import Table
from breaklib.reading.numbers import is_missing, is_number, read_columns, without_flag
from breaklib.reading.sheet import listed
from breaklib.reading.units import unit_labels

_NO_DATES = "pass date=False (--date none) to take the rows in the file's order"


def _warn(message: str) -> None:
    warnings.warn(message, BreakTestWarning, stacklevel=4)


def _check_widths(table: Table) -> None:
    """Refuse a text file whose fields have slipped into other columns."""
    sheet = table.sheet
    if sheet.unit != "line":
        return
    widths = [sheet.widths[row] for row in table.rows]
    usual = mode(widths) if sheet.separator == " " else min(widths)
    expected = usual if table.header is None else sheet.widths[table.header]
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
    rows = table.chosen_rows()
    try:
        index = key.index(rows, dayfirst)
    except BadDate as error:
        raise BreakTestError(f"In {table.sheet.place(rows[error.position])}, {error}") from None
    if index is None:
        raise BreakTestError(
            f"Dates such as {key.texts[rows[0]]!r} are in no known form. "
            f"Write them as 1990Q1 or 1990-01-31, or {_NO_DATES}."
        )
    return index


def _dates(table: Table, dayfirst: bool | None) -> pd.Index:
    """The table's dates. Of two columns that are as fine and disagree, the one named as the date is taken."""

    def variety(key: Key) -> int:
        labels = {read_label(key.texts[row]) for row in table.chosen_rows()}
        return 0 if None in labels else len(labels)

    keys = [key for key in table.keys if variety(key) == variety(table.keys[0])] if table.keys[1:] else table.keys
    keys = [key for key in keys if words.names_dates(table.heading(key.columns[0]))] or keys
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
        names = ", ".join(repr(table.heading(other.columns[0]) or other.columns[0] + 1) for other, _ in indexes)
        raise BreakTestError(f"Several columns hold dates: {names}. Choose one with date= (--date).")
    if key.note:
        _warn(key.note)
    return index.rename(table.heading(key.columns[0]) or None if len(key.columns) == 1 else "date")


def _is_row_numbers(table: Table, at: int, cells: Sequence[str]) -> bool:
    """Whether a column counts the rows. If pandas or R wrote it, some rows may have been removed."""
    heading = table.heading(at)
    if not words.names_row_numbers(heading) or not all(cells) or not re.fullmatch("[0-9]+", "".join(cells)):
        return False
    numbers = np.sort(np.fromiter(map(float, cells), float))
    if len(cells) > 2 and numbers[0] < 2 and (np.diff(numbers) == 1).all():
        return True
    unnamed = table.header is not None and at == 0 and heading.lower() in ("", "unnamed: 0", "...1", "rownames")
    if unnamed and np.diff(numbers).all():
        _warn(
            f"The first column, with numbers such as {cells[0]}, was taken for row numbers and left out. "
            "If it holds data or dates, give it a heading."
        )
        return True
    return False


def _is_empty_series(table: Table, at: int) -> bool:
    """Whether a column with no values is a series all the same, and not the place of a title."""
    if table.sheet.unit == "column":
        return len(table.above) > 2 and all(table.sheet.columns[at][row] for row in table.above)
    return bool(table.heading(at))


def _cells(table: Table) -> dict[int, Sequence[str]]:
    """The table's columns by position, without row numbers and without empty columns that have no name."""
    sheet = table.sheet
    cells = {at: table.cells(at) for at in table.columns}
    for key in table.keys[1:]:
        if len(key.columns) == 1 and not is_number(key.texts[table.rows[0]]):
            cells.pop(key.columns[0], None)
    kept = [at for at in cells if any(cells[at]) or _is_empty_series(table, at)]
    while len(kept) > 1 and _is_row_numbers(table, kept[0], cells[kept[0]]):
        kept.pop(0)
    if any("\\time" in sheet.columns[key.columns[0]][row].lower() for key in table.keys for row in table.above):
        return {at: [without_flag(cell) for cell in cells[at]] for at in kept}
    return {at: cells[at] for at in kept}


def _values(
    table: Table, cells: dict[str, Sequence[str]], decimal: str | None, na_values: Sequence[str] | None
) -> dict[str, np.ndarray]:
    """The numbers in the chosen rows, with codes replaced. The decimal mark and the codes are the whole table's."""
    remarks = table.remarks() if na_values != [] else []
    missing = codes.Codes.of([*(na_values or []), *codes.declared(remarks)])
    if na_values:
        cells = {name: ["" if c.lower() in missing.texts else c for c in column] for name, column in cells.items()}
    values = read_columns(cells, decimal, table.sheet.separator)
    picked = slice(None) if table.picked is None else np.array(table.picked)
    # Only columns with numbers, and with cells that gave none, can hold marks.
    marked = {
        name: cells[name] for name, v in values.items() if pd.isna(v).any() and any(map(is_number, set(cells[name])))
    }
    dashed = {name: np.array([cell in codes.DASHES for cell in column]) for name, column in marked.items()}
    zeros = [name for name, dashes in dashed.items() if dashes[picked].any()]
    if zeros and codes.dash_is_zero(marked.values(), remarks):
        for name in zeros:
            values[name][dashed[name]] = 0.0
        _warn(
            f"A dash was read as exactly zero in {listed(zeros, 3)}, since the file marks missing values in another "
            "way. If it means missing too, pass na_values='-' (--na-values -)."
        )
    suspects = {}
    for name, column in values.items():
        column = column[picked]
        for code in missing.numbers:
            column[column == code] = np.nan
        if column.dtype == object and not any(isinstance(value, str) for value in column):
            column = column.astype(float)
        values[name] = column
        numbers = column if column.dtype == float else np.array([v for v in column if not isinstance(v, str)])
        if na_values != [] and (suspect := codes.suspect(numbers)) is not None:
            suspects[name] = f"{suspect:.15g}"
    for name, text in list(suspects.items())[:1]:
        others = f" (and the like in {listed(list(suspects)[1:], 3)})" if len(suspects) > 1 else ""
        _warn(
            f"Column {name!r} holds {text}, far from its other values{others}. It was read as a number. "
            f"If it is a code for a missing value, pass na_values={text} (--na-values={text})."
        )
    return values


def _order_undated(frame: pd.DataFrame, cells: dict[str, Sequence[str]]) -> pd.DataFrame:
    """Without dates the file's order is the order of time, so dates that were not understood must not pass."""
    for at, (name, column) in enumerate(cells.items()):
        if frame[name].dtype == float and not words.names_dates(name):
            continue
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
            if at == 0 and len(cells) > 1 and 2 * len({c for c in filled if not is_number(c)}) > len(column):
                _warn(f"Column {name!r} holds text such as {filled[0]!r}, not dates; the file's order is kept.")
        elif all(map(read_label, filled)) and frame.drop(columns=name).count().sum() == 0:
            raise BreakTestError(f"Column {name!r} holds dates, but there are no numbers beside it.")
        elif len(frame) > 2 and len(cells) > 1:
            steps = np.diff(frame[name])
            if (steps > 0).all() or (steps < 0).all():
                if frame[name].min() > 1 or len(set(steps)) > 1:
                    _warn(f"Column {name!r} holds numbers such as {column[0]}, not dates; they only order the rows.")
                return frame.sort_values(name).drop(columns=name).reset_index(drop=True)
            if at == 0:
                _warn(f"Column {name!r} holds numbers such as {column[0]}, not dates; the file's order is kept.")
    return frame


def to_frame(
    table: Table,
    *,
    dayfirst: bool | None,
    decimal: str | None,
    na_values: Sequence[str] | None = None,
    expect_dates: bool,
) -> pd.DataFrame:
    """Read a table's numbers and dates, and sort it oldest first."""
    _check_widths(table)
    if table.problems:
        raise BreakTestError(table.problems[0])
    placed = _cells(table)
    names = dict(zip(placed, name_columns(table.sheet, table.header, table.above, list(placed)), strict=True))
    cells = unit_labels(table, {names[at]: column for at, column in placed.items()})
    cells = {name: column for name, column in cells.items() if name not in table.spent}
    index = _dates(table, dayfirst) if table.keys else pd.RangeIndex(len(table.chosen_rows()))
    values = _values(table, cells, decimal, na_values)
    frame = pd.DataFrame({name: pd.Series(column, dtype=column.dtype) for name, column in values.items()})
    frame = frame.set_axis(index) if values else pd.DataFrame(index=index)
    for note in table.notes[:3]:
        _warn(note)
    if table.keys:
        frame = unfold_years(frame, headed=table.header is not None).sort_index(kind="stable")
    elif expect_dates:
        if table.picked is not None:
            cells = {name: [column[at] for at in table.picked] for name, column in cells.items()}
        frame = _order_undated(frame, cells)
    series = {at: name for at, name in names.items() if name in frame and any(map(is_number, set(placed[at])))}
    if table.header is not None and (aliases := find_aliases(table.sheet, table.above, series)):
        frame.attrs["aliases"] = aliases
    return frame
