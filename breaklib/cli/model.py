"""The flags that `breaklib find` and `breaklib test` share: the file, the regression and its sample."""

import argparse
from collections.abc import Sequence
from typing import Any

from breaklib.cli import values

MODEL_OPTIONS = ("ar", "max_ar", "lags", "constant", "trend", "seasons", "period", "start", "end", "missing")
TRENDS = {
    "auto": "if a series alone trends or wanders",
    "yes": "its level and slope may break",
    "no": "none",
    "kinked": "only its slope breaks",
    "fixed": "one slope throughout",
}


def add_command(subparsers: Any, name: str, summary: str, description: str, examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=summary,
        usage="%(prog)s FILE [options]",
        description=description,
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, Excel, Stata or Parquet file")
    add = parser.add_argument_group("the regression").add_argument
    add("--y", metavar="COL", help="dependent variable; not needed if the file has one series")
    add("--x", metavar="COL,COL", action="append", help="regressors whose coefficients may break")
    add(
        "--fixed", metavar="COL,COL", action="append", help="regressors whose coefficients do not break; also const, ar"
    )
    add("--formula", metavar="TEXT", help='in place of --y and --x, such as "growth ~ bs(oil, df=8)"')
    add("--ar", metavar="N", type=_lag_order, help="add N lags of y or a list such as 1,12; aic or bic chooses N")
    add("--max-ar", metavar="N", type=values.whole, help="most lags that aic or bic may choose")
    add("--lags", metavar="N", type=values.lags, help="use lags 1 to N of each --x column, or a list such as 0-4")
    add("--no-constant", dest="constant", action="store_const", const=False, help="leave out the constant")
    add("--growth", action="store_true", help="use the growth rate, 100 times the log change, of every column used")
    add = parser.add_argument_group("the sample").add_argument
    add("--start", metavar="DATE", help="first period of y, such as 1984Q1; lags reach back before it")
    add("--end", metavar="DATE", help="last period of y")
    add("--missing", **values.one_of("raise", "drop"), help="refuse (default) or drop missing values inside the sample")
    return parser


def add_term_options(
    parser: argparse.ArgumentParser, trends: Sequence[str] = ("no", "yes", "fixed"), *, weights: bool = False
) -> None:
    """Add --trend, --seasons, --period and perhaps --weights. `trends` are keys of TRENDS, the default first."""
    add = parser.add_argument_group("trend, seasons and weights" if weights else "trend and seasons").add_argument
    meanings = "; ".join(f"{word}: {TRENDS[word]}" for word in trends)
    add("--trend", **_switch(trends), help=f"a linear trend ({meanings}). The default is {trends[0]}; alone, yes")
    add(
        "--seasons",
        **_switch(("no", "yes", "breaking")),
        help="centred seasonal dummies that stay as they are (yes, or the flag alone) or may break",
    )
    add("--period", metavar="N", type=values.whole, help="number of seasons, where the dates do not give it")
    if weights:
        add("--weights", metavar="COL", help="known weights, as in weighted least squares: one over each variance")


def _switch(words: Sequence[str]) -> dict[str, Any]:
    """The settings of a flag that takes one of these words, or none for yes. Yes and no become True and False."""

    def read(text: str) -> bool | str:
        if (word := text.lower()) not in words:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of: {', '.join(words)}")
        return word == "yes" if word in ("yes", "no") else word

    return {"nargs": "?", "const": True, "type": read, "metavar": "|".join(words)}


def given(args: argparse.Namespace, names: Any) -> dict[str, Any]:
    """The flags among `names` that were given. The defaults of the others live in the library alone."""
    return {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}


def _lag_order(text: str) -> int | list[int] | str:
    if text.lower() in ("aic", "bic"):
        return text.lower()
    try:
        return values.lags(text)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, aic or bic") from None
