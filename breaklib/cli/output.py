"""Run an analysis on a file, and write its result in the form that the flags ask for."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

import breaklib
from breaklib.cli.model import MODEL_OPTIONS, given
from breaklib.cli.reading import read_file
from breaklib.core.files import write_whole
from breaklib.errors import BreakTestError, BreakTestWarning

PLOT_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
OTHER_FORMATS = [
    "csv",
    "tsv",
    "xls",
    "xlsx",
    "ods",
    "dta",
    "parquet",
    "rds",
    "doc",
    "docx",
    "odt",
    "rtf",
    "xml",
    "yaml",
    "yml",
    "ipynb",
    "pkl",
    "eps",
    "gif",
    "tif",
    "tiff",
]
FORMS = {"json": "json", "tex": "tex", "html": "html", "htm": "html"}


def add_options(parser: argparse.ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    form = output.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON, which breaklib.load_result reads")
    form.add_argument("--latex", action="store_true", help="print a LaTeX table")
    output.add_argument("--output", metavar="FILE", help="write there; .json, .tex and .html set the form")
    output.add_argument("--plot", metavar="FILE", help="save the plot as .png, .pdf, .svg or .jpg")


def analyse_file(
    args: argparse.Namespace, analysis: str, options: dict[str, Any], extend: Callable[[Any], Any] | None = None
) -> Any:
    """`analysis` names the entry function, and `options` are its arguments beyond the model's. Return the result.

    `extend` turns the result into what is written in its place.
    """
    _check_outputs(args)
    from breaklib.cli.columns import GROWTH_NOTE, variables

    model = variables(read_file(args), args) | given(args, MODEL_OPTIONS)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BreakTestWarning)
        result = getattr(breaklib, analysis)(**model, **options)
    if args.growth:
        result = type(result)(replace(result._record, notes=[GROWTH_NOTE, *result.notes]))
    result, form = extend(result) if extend else result, _form(args)
    # A terminal that shows the summary shows its warnings there, once.
    on_screen = form == "summary" and args.output is None and sys.stdout.isatty() and sys.stderr.isatty()
    for warning in caught:
        if not (on_screen and str(warning.message) in result.warnings):
            warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)
    text = _text(result, form)
    if args.output is not None:
        write_whole(args.output, text)
    try:
        if args.output is None:
            sys.stdout.write(text)
            sys.stdout.flush()
    finally:  # a closed pipe does not cancel the plot
        if args.plot is not None:
            write_whole(args.plot, _picture(result, _suffix(args.plot)))
    return result


def _suffix(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def _form(args: argparse.Namespace) -> str:
    if args.json or args.latex:
        return "json" if args.json else "tex"
    return FORMS.get(_suffix(args.output or ""), "summary")


def _text(result: Any, form: str) -> str:
    from breaklib.core.stored import dumps

    if form == "json":
        return dumps(result.to_dict())
    if form == "html":
        head = f'<meta charset="utf-8"><title>{escape(result._record.y_name)}</title>'
        head += '<meta name="viewport" content="width=device-width"><style>body{font-family:sans-serif}</style>'
        return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>{result._repr_html_()}</body></html>\n'
    return result.to_latex() if form == "tex" else f"{result}\n"


def _picture(result: Any, suffix: str) -> bytes:
    """Drawn without pyplot, so that no display is needed."""
    from matplotlib.figure import Figure

    from breaklib.results.axes import figure_size

    figure = Figure(**figure_size("both"))
    result.plot(figure.subplots(2))
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix, dpi=150)
    return picture.getvalue()


def _check_outputs(args: argparse.Namespace) -> None:
    """Refuse, before the long computation, an output file that could not or must not be written."""
    if args.plot is not None and _suffix(args.plot) not in PLOT_FORMATS:
        raise BreakTestError(f"--plot {args.plot}: the name must end in one of .{', .'.join(PLOT_FORMATS)}.")
    if args.output is not None and _suffix(args.output) in PLOT_FORMATS:
        raise BreakTestError(f"--output writes text. For a picture, use --plot {args.output}.")
    source = os.path.expanduser(args.file)
    for flag, name in (("--output", args.output), ("--plot", args.plot)):
        if name is None:
            continue
        target = os.path.realpath(os.path.expanduser(name))
        folder = os.path.dirname(target)
        if os.path.exists(target) and os.path.exists(source) and os.path.samefile(target, source):
            problem = "it is the data file, which breaklib never replaces"
        elif name.endswith(("/", os.sep)) or (os.path.exists(target) and not os.path.isfile(target)):
            problem = "it is a folder or a device, not a file"
        elif not os.path.isdir(folder):
            problem = f"the folder {folder} does not exist"
        elif not os.access(folder, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
            problem = "you have no permission to write there"
        else:
            continue
        raise BreakTestError(f"Cannot write {flag} {name}: {problem}. Choose another name.")
    if _suffix(args.output or "") in OTHER_FORMATS:
        raise BreakTestError(
            f"--output cannot write a .{_suffix(args.output)} file. Choose from: .txt, .json, .tex, .html."
        )
