"""Choosing among the sheets and tables of a file, or asking which is meant."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress

import pandas as pd

from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.reading.keys import HEAD
from breaklib.reading.layout import Table, find_tables
from breaklib.reading.numbers import is_number
from breaklib.reading.sheet import Sheet, listed
from breaklib.reading.units import pick_unit

_FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly"}


def _frequency(table: Table) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            index = table.keys[0].index(table.chosen_rows()) if table.keys else None
    except BreakTestError:
        return ""
    return _FREQUENCIES[index.freqstr[0]] if isinstance(index, pd.PeriodIndex) else ""


def _describe(table: Table) -> str:
    parts = [_frequency(table)]
    if table.keys:
        parts.append(f"{table.keys[0].texts[table.rows[0]]} to {table.keys[0].texts[table.rows[-1]]}")
    if table.header is not None:
        parts.append(listed([name for at in table.columns if (name := table.sheet.columns[at][table.header])], 2))
    return ", ".join(part for part in parts if part)


def _pick_sheet(sheets: list[Sheet], wanted: str | int) -> Sheet:
    if not any(sheet.name for sheet in sheets):
        raise BreakTestError("sheet (--sheet) applies only to workbooks and archives. Leave it out.")
    text = str(wanted).strip()
    for sheet in sheets:
        if sheet.name.strip().casefold() == text.casefold():
            return sheet
    if text.isdecimal() and 1 <= int(text) <= len(sheets):
        return sheets[int(text) - 1]
    names = listed([sheet.name for sheet in sheets])
    raise BreakTestError(f"There is no sheet {wanted!r}. Give a number from 1 to {len(sheets)} or a name: {names}.")


def _pick_table(tables: list[Table], wanted: str | int | None) -> Table:
    if wanted is None and len(tables) == 1:
        return tables[0]
    text = str(wanted).strip().lower()
    if text.isdecimal() and 1 <= int(text) <= len(tables):
        return tables[int(text) - 1]
    matches = [table for table in tables if text and _frequency(table) == text]
    if len(matches) == 1:
        return matches[0]
    listing = "".join(f"\n  {number}: {_describe(table)}" for number, table in enumerate(tables[:20], 1))
    problem = f"There are {len(tables)} tables" if wanted is None else f"table={wanted!r} does not name one table"
    raise BreakTestError(
        f"{problem}. Choose one by its number or frequency, as in table={len(tables)} (--table {len(tables)}):{listing}"
    )


def _nothing_found(sheets: list[Sheet], date: Sequence[str] | None) -> BreakTestError:
    cells = [cell for sheet in sheets for column in sheet.columns for cell in column[:HEAD] if cell]
    if date:
        tables = [table for sheet in sheets for table in find_tables(sheet, None) if table.header is not None]
        names = [name for table in tables for name in table.sheet.row(table.header or 0) if name]
        return BreakTestError(
            f"date={','.join(date)!r} (--date) names no column of dates with numbers beside it. "
            f"The columns are: {listed(names)}."
        )
    if not cells:
        return BreakTestError("The file is empty. Save or download it again.")
    first = next(sheet for sheet in sheets if sheet.lines)
    start = (first.separator or " ").join(first.row(0)).strip()[:80]
    remedy = "Check that it holds the data"
    if first.separator is None:
        remedy += ", and that formulas were saved with their values"
    elif any(character.isdigit() for cell in cells if not is_number(cell) for character in cell):
        remedy += ", or name what separates its columns with separator= (--separator)"
    return BreakTestError(f"No rows of numbers were found. The file starts with {start!r}. {remedy}.")


def choose_table(
    sheets: list[Sheet],
    *,
    sheet: str | int | None,
    table: str | int | None,
    date: Sequence[str] | None,
    where: Mapping[str, str] | None = None,
) -> Table:
    """The one table that the file and the options point to."""
    if sheet is not None:
        sheets = [_pick_sheet(sheets, sheet)]
    found = [tables for page in sheets if (tables := find_tables(page, date))]
    if not found:
        raise _nothing_found(sheets, date)
    # A few numbers on a sheet of notes are not data.
    found = [tables for tables in found if any(len(t.rows) >= (3 if t.keys else 10) for t in tables)] or found
    if len(found) > 1:
        names = listed([tables[0].sheet.name for tables in found])
        raise BreakTestError(f"Several sheets hold data: {names}. Choose one with sheet= (--sheet).")
    tables = [one for one in found[0] if len(one.rows) > 2] or found[0]
    for small in found[0]:
        if len(small.rows) <= 2 < len(tables[0].rows):
            message = f"{small.sheet.place(small.rows[0]).capitalize()} stands apart from the table and was left out."
            warnings.warn(message, BreakTestWarning, stacklevel=3)
    if where and table is None:  # the labels may tell the tables apart too
        fitting = []
        for one in tables:
            with suppress(BreakTestError):
                fitting.append(pick_unit(one, where))
        if len(fitting) < 2:
            return fitting[0] if fitting else pick_unit(tables[0], where)
    chosen = _pick_table(tables, table)
    return pick_unit(chosen, where) if where else chosen
