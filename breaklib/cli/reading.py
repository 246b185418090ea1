"""The command line's options for reading a file."""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = ("sheet", "table", "date", "dayfirst", "decimal", "separator", "encoding")


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `breaklib.read_data`."""
    group = parser.add_argument_group("reading the file", "Needed only where a message asks for one.")
    group.add_argument("--sheet", metavar="NAME", help="sheet of a workbook, by name or by number from 1")
    group.add_argument("--table", metavar="N", help="one of several tables, by number from 1 or by frequency")
    group.add_argument("--date", metavar="COL", help="column of dates, or several (year,quarter), or 'none'")
    order = group.add_mutually_exclusive_group()
    order.add_argument("--dayfirst", action="store_const", const=True, help="01/02/2020 is 1 February")
    order.add_argument(
        "--monthfirst", dest="dayfirst", action="store_const", const=False, help="01/02/2020 is 2 January"
    )
    group.add_argument("--decimal", metavar="MARK", help="decimal mark: point or comma")
    group.add_argument("--separator", metavar="CHAR", help="what separates columns: a character, tab or space")
    group.add_argument("--encoding", metavar="NAME", help="encoding of a text file, such as cp1250 or shift_jis")


def read_file(args: argparse.Namespace) -> "pd.DataFrame":
    """Read `args.file` with the options that `add_file_options` added."""
    from breaklib.reading import read_data

    return read_data(args.file, **{name: getattr(args, name) for name in _OPTIONS})
