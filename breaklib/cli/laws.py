"""The commands `breaklib pvalue` and `breaklib critical-values`."""

import argparse
from typing import Any

from breaklib.cli import values
from breaklib.errors import BreakTestError
from breaklib.options import TestName, choose, default_c

_LAW_OPTIONS = ("trim", "c", "omega", "kernel", "bandwidth", "grid", "at")


def _add_law_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--test", default="supW", metavar="NAME", help="supW (default), expW, aveW, ExpZ, ExpH or ExpR")
    add(
        "--trim",
        type=values.trim,
        metavar="F",
        help="fraction left out at each end (default 0.15), or FIRST,LAST searched",
    )
    add(
        "--c",
        type=float,
        metavar="C",
        help="ExpZ, ExpH, ExpR, expW: from 0 (the average) to inf (default; ExpR: sqrt 2)",
    )
    add("--omega", type=float, metavar="W", help="ExpZ: the high-order long-run variance factor (default 1)")
    add("--kernel", metavar="NAME", help="ExpH: bartlett (default) or sharp")
    add("--bandwidth", type=float, metavar="B", help="ExpH: above 0 and at most 1 (default 1)")
    add("--grid", type=int, metavar="N", help="use the law on the splits of a sample of N rows")
    add("--at", type=float, metavar="F", help="a known break fraction, in place of a search")


def add_parsers(subparsers: Any) -> None:
    """Add both commands to the result of `ArgumentParser.add_subparsers`."""
    parser = subparsers.add_parser(
        "pvalue",
        allow_abbrev=False,
        help="the asymptotic p-value of a statistic",
        description="Print the asymptotic p-value of each statistic, one a line.",
        epilog="example: breaklib pvalue 20 --test supW --p 5",
    )
    parser.add_argument("statistic", type=float, nargs="+", help="supW and aveW are not divided by p")
    parser.add_argument(
        "--p", type=int, metavar="N", help="supW, expW, aveW, ExpR: the number of coefficients that may break"
    )
    _add_law_options(parser)
    parser.set_defaults(run=_run_pvalue)

    parser = subparsers.add_parser(
        "critical-values",
        allow_abbrev=False,
        help="a table of asymptotic critical values",
        description="Print asymptotic critical values, with a row for each p and a column for each level.",
        epilog="example: breaklib critical-values --test supW --p 1-5,40,100 --format latex",
    )
    parser.add_argument(
        "--p", type=values.counts, metavar="LIST", help="numbers of coefficients, as 1-10,20 (default 1-20)"
    )
    parser.add_argument("--alpha", type=values.numbers, metavar="LIST", help="levels (default 0.10,0.05,0.01)")
    parser.add_argument("--format", choices=("text", "csv", "latex"), default="text", help="default: text")
    _add_law_options(parser)
    parser.set_defaults(run=_run_critical_values)


def _options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: value for name in _LAW_OPTIONS if (value := getattr(args, name)) is not None}
    if "at" in options and "trim" in options:
        raise BreakTestError("--at gives a known break fraction, so there is no search: leave out --trim.")
    return options


def _run_pvalue(args: argparse.Namespace) -> None:
    from breaklib.laws import pvalue, pvalue_floor

    options = {"p": args.p, **_options(args)}
    floor = pvalue_floor(args.test, **options)
    digits = 4 if floor < 1e-4 else 3
    for value in pvalue(args.statistic, args.test, **options):
        print(f"< {floor:g}" if value <= floor else f"{value:.{digits}g}")


def _title(test: TestName, options: dict[str, Any]) -> str:
    shown = options if "at" in options else {"trim": 0.15, **options}
    settings = (
        f"{name} {' to '.join(map(str, value)) if isinstance(value, tuple) else str(value).removesuffix('.0')}"
        for name, value in shown.items()
        if value != default_c(test) or name != "c"
    )
    return f"Asymptotic critical values of {test}, {', '.join(settings)}"


def _run_critical_values(args: argparse.Namespace) -> None:
    from breaklib.core.progress import progress_bar
    from breaklib.laws import critical_value, pvalue_floor
    from breaklib.laws.request import NEED_P

    options, levels = _options(args), args.alpha or [0.10, 0.05, 0.01]
    test = choose("test", args.test, TestName)
    sizes = args.p or (list(range(1, 21)) if test in NEED_P else [None])
    digits = 3 if pvalue_floor(args.test, p=sizes[0], **options) < 1e-4 else 2
    rows = []
    with progress_bar(len(sizes), "Critical values") as bar:
        for p in sizes:
            found = critical_value(levels, args.test, p=p, **options)
            rows.append([str(p or "any"), *(f"{value:.{digits}f}" for value in found)])
            bar.update()

    header = ["p", *(f"{100 * level:g}%" for level in levels)]
    if args.format == "csv":
        lines = [",".join(row) for row in [["p", *map(str, levels)], *rows]]
    elif args.format == "latex":
        top, *body = (" & ".join(row).replace("%", r"\%") + r" \\" for row in [["$p$", *header[1:]], *rows])
        lines = [f"% {_title(test, options)}", rf"\begin{{tabular}}{{{'r' * len(header)}}}", r"\hline", top]
        lines += [r"\hline", *body, r"\hline", r"\end{tabular}"]
    else:
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = [_title(test, options), ""]
        lines += ["   ".join(map(str.rjust, row, widths)) for row in [header, *rows]]
    print("\n".join(lines))
