"""`breaklib test`: the break test on a file."""

import argparse
from typing import Any, get_args

from breaklib.cli import output, values
from breaklib.cli.model import MODEL_OPTIONS, add_command, add_term_options, given
from breaklib.cli.reading import add_file_options
from breaklib.options import Covariance, Kernel, Method, OmegaResiduals, Settings

SPLIT_OPTIONS = ("trim", "window", "at")
DESIGN_OPTIONS = (*MODEL_OPTIONS, *SPLIT_OPTIONS)
EXAMPLES = """examples:
  breaklib test GDPC1.csv --growth --ar 4 --end 2019Q4
  breaklib test macro.xlsx --y output --x oil --ar 4 --lags 4 --plot break.png
  breaklib test macro.csv --formula "growth ~ bs(oil, df=8)" --latex
"""


def add_parsers(subparsers: Any) -> None:
    parser = add_command(
        subparsers,
        "test",
        "run Gupta and Seo's test for one break on a file",
        "Test whether a regression's coefficients change at some date (Gupta and Seo's\nExpH). "
        "With no --x and no --ar, it tests for a shift in the mean.",
        EXAMPLES,
    )
    parser.set_defaults(run=run)
    add_term_options(parser)
    add = parser.add_argument_group("the dates to search").add_argument
    add(
        "--trim",
        metavar="F",
        type=values.trim,
        help="share of each end not searched (default 0.15), or FIRST,LAST shares",
    )
    add("--window", metavar="DATE,DATE", type=_dates, help="range for the last period before the break")
    add("--at", metavar="DATE", help="test one known date: the last period before the break")

    usual = Settings()
    add = parser.add_argument_group("the test").add_argument
    add("--cov", metavar="NAME", help=f"covariance: {', '.join(get_args(Covariance))} (default {usual.cov})")
    add(
        "--method",
        **values.one_of(*get_args(Method)),
        help="ExpH by the bootstrap (default) or by the paper's limit law; or the repaired ExpR, with no bootstrap",
    )
    add("--draws", metavar="N", type=values.whole, help=f"bootstrap samples (default {usual.draws})")
    add("--seed", metavar="N", type=values.whole, help=f"seed of the bootstrap (default {usual.seed})")
    add(
        "--c",
        metavar="C",
        type=values.number,
        help="from 0 (average over the dates) to inf (their maximum; default, but sqrt 2 for ExpR)",
    )
    add("--kernel", **values.one_of(*get_args(Kernel)), help=f"kernel of the variance factor (default {usual.kernel})")
    add("--bandwidth", metavar="B", type=values.number, help=f"its share of the sample (default {usual.bandwidth:g})")
    add(
        "--omega-residuals",
        **values.one_of(*get_args(OmegaResiduals)),
        help="its residuals: with the break (default) or without",
    )

    output.add_options(parser)
    add_file_options(parser)


def run(args: argparse.Namespace) -> None:
    settings = given(args, vars(Settings()))
    Settings(**settings)  # a bad option is refused before a large file is read
    output.analyse_file(args, "break_test", settings | given(args, SPLIT_OPTIONS))


def _dates(text: str) -> tuple[str, str]:
    first, *rest = (part.strip() for part in text.split(","))
    if len(rest) != 1 or not first or not rest[0]:
        raise argparse.ArgumentTypeError(f"{text!r} is not two dates joined by a comma, such as 1970Q1,1999Q4")
    return first, rest[0]
