"""`breaklib monitor`: watch the new rows of a file for a break."""

import argparse
from dataclasses import asdict
from typing import Any

from breaklib.cli import output, values
from breaklib.cli.model import add_command, add_term_options, given
from breaklib.cli.reading import add_file_options
from breaklib.monitoring.settings import MonitorSettings

ALARM, PAST_HORIZON = 3, 4  # exit statuses

EXAMPLES = """examples:
  breaklib monitor INDPRO.csv --growth --start 1990 --since 2006
  breaklib monitor macro.xlsx --y sales --x price --since 2020Q1 --plot watch.png
  breaklib monitor orders.csv --seasons --since 2024-01 --fail-on-alarm
"""


def add_parsers(subparsers: Any) -> None:
    parser = add_command(
        subparsers,
        "monitor",
        "watch the new rows of a file for the next break",
        "Raise an alarm at the first new row that shows a regression's coefficients to\nhave changed. "
        "Rerun it as rows arrive: they never change an earlier verdict.",
        EXAMPLES,
    )
    parser.usage = "%(prog)s FILE --since DATE [options]"
    parser.set_defaults(run=run)
    add_term_options(parser, weights=True)
    usual, add = MonitorSettings(), parser.add_argument_group("the monitor").add_argument
    add("--since", metavar="DATE", required=True, help="first period to watch; the rows before it are the history")
    add("--horizon", metavar="N", type=values.whole, help="rows to watch (default: as many as came before, to 1000)")
    add("--alpha", metavar="A", type=values.number, help=f"chance of any false alarm (default {usual.alpha})")
    add("--draws", metavar="N", type=values.whole, help=f"bootstrap samples behind the bound (default {usual.draws})")
    add("--seed", metavar="N", type=values.whole, help=f"seed of the bootstrap (default {usual.seed})")
    add(
        "--fail-on-alarm",
        action="store_true",
        help=f"exit with status {ALARM} after an alarm, and otherwise with {PAST_HORIZON} if rows lie past the horizon",
    )
    output.add_options(parser)
    add_file_options(parser)


def run(args: argparse.Namespace) -> int:
    settings = given(args, asdict(MonitorSettings()))
    MonitorSettings(**settings)  # a bad option is refused before a large file is read
    result = output.analyse_file(args, "monitor", settings | {"since": args.since})
    if not args.fail_on_alarm:
        return 0
    return ALARM if result.alarm is not None else PAST_HORIZON if result.rows_left < 0 else 0
