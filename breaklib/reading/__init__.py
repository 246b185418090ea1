"""Reading data files as people save them.

formats and text turn bytes into sheets of cells; keys, layout and headings find the tables on a sheet; choosing picks
one; numbers and frames read it.
"""

import os
from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal

import pandas as pd

from breaklib.errors import BreakTestError
from breaklib.reading.choosing import choose_table
from breaklib.reading.formats import read_bytes, read_sheets
from breaklib.reading.frames import to_frame

__all__ = ["read_data"]

_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}


def _check(name: str, value: Any, valid: bool, wanted: str) -> None:
    if value is not None and not valid:
        raise BreakTestError(f"{name} (--{name}) must be {wanted}; got {value!r}.")


def _date_columns(date: Any) -> list[str] | None:
    if date is None:
        return None
    if date is False or (isinstance(date, str) and date.lower() == "none"):
        return []
    names = date.split(",") if isinstance(date, str) else date
    valid = isinstance(names, list | tuple) and 1 <= len(names) <= 3 and all(isinstance(n, str) and n for n in names)
    _check("date", date, valid, "a column's name, the names of up to three (year, month, day), or False (none)")
    return list(names)


def read_data(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    table: str | int | None = None,
    date: str | Sequence[str] | Literal[False] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Stata or Parquet file into a frame indexed by its dates.

    The format, the layout and the spelling of dates and numbers are found from the content. Where a file can be read
    in two ways, a `BreakTestError` names the option that settles it.

    Parameters
    ----------
    path : str or path
        A local file. It may be packed with zip, gzip, bzip2 or xz.
    sheet : str or int, optional
        The sheet of a workbook or the file in a zip archive, by name or by number from 1. Needed only if several
        hold data.
    table : str or int, optional
        One of several tables on a sheet, by number from 1 or as "annual", "quarterly" or "monthly".
    date : str, list of str or False, optional
        The column of dates, or the columns of the year, the quarter or month, and the day. False reads no dates and
        keeps the file's order.
    dayfirst : bool, optional
        Whether 01/02/2020 is 1 February (True) or 2 January (False).
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        What separates the columns of a text file: a character, "tab", "space", or "none" for a single column.
    encoding : str, optional
        The encoding of a text file. By default UTF-8, UTF-16 and UTF-32 are recognised, and anything else is read as
        Windows-1252, with a warning if the result looks garbled.

    Returns
    -------
    pandas.DataFrame
        The rows, oldest first. The index is a PeriodIndex for annual, quarterly and monthly data, a DatetimeIndex for
        other dates, and a RangeIndex if there are none. Numbers are floats, and missing values are NaN. Gaps and
        repeated dates are kept. A column with any text has dtype object: its numbers are floats, and the other cells
        keep their text.

    Notes
    -----
    Titles, notes, totals, empty rows and a column of row numbers are left out. Dates may run down a column or across
    the top, or a table may have a row for each year and a column for each month or quarter; that series is named
    "value".

    Dates may be written as 1990, 1990/91 (read as 1990), 1990Q1, Q1 1990, 1990:1, 1990.25, 1990M01, 1990-01, 199001,
    Jan-90, 1990-01-31, 31jan1990, 1/31/1990, 31.01.1990, 1990-W05 and the like, with month names in English, German,
    French, Spanish, Italian, Portuguese or Dutch. Days that stand for months, quarters or years become those periods.
    The order of day and month is the one that gives real dates, or else a regular series; with points, the day is
    first. Two-digit years end at most ten years from now. Time zones are dropped.

    Blank cells, ".", "..", ":", "-", "NA", "#N/A" and the like are missing. "5.2%" is 5.2, and "(5.2)" is -5.2. Codes
    such as -999 are read as numbers.

    A file may hold 64 MB, unpacked, and five million cells on a sheet. Excel needs openpyxl (.xlsx) or xlrd (.xls),
    and Parquet needs pyarrow.

    Examples
    --------
    >>> gdp = breaklib.read_data("GDPC1.csv")  # doctest: +SKIP
    >>> levels = breaklib.read_data("gdplev.csv", table="quarterly")  # doctest: +SKIP
    """
    if not isinstance(path, str | os.PathLike):
        raise BreakTestError(f"path must be the name of a file; got a {type(path).__name__}.")
    for name, value in (("sheet", sheet), ("table", table)):
        _check(name, value, isinstance(value, str | Integral), "a name or a number from 1")
    for name, value in (("separator", separator), ("encoding", encoding)):
        _check(name, value, isinstance(value, str), "text")
    _check("dayfirst", dayfirst, isinstance(dayfirst, bool), "True or False")
    _check("decimal", decimal, isinstance(decimal, str) and decimal in _DECIMALS, "'.' (point) or ',' (comma)")
    columns = _date_columns(date)
    try:
        sheets = read_sheets(read_bytes(path), separator=separator, encoding=encoding)
        chosen = choose_table(sheets, sheet=sheet, table=table, date=columns)
        return to_frame(chosen, dayfirst=dayfirst, decimal=_DECIMALS.get(decimal or ""), expect_dates=columns is None)
    except BreakTestError as error:
        raise BreakTestError(f"{os.fspath(path)}: {error}") from None
