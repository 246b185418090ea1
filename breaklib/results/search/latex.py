"""A search as a LaTeX table with one column for each regime. It needs the booktabs package."""

import math
import re
from collections.abc import Iterator

from breaklib.options import Floats
from breaklib.results import tex
from breaklib.results.date_sets import SHOWN
from breaklib.results.search import wording
from breaklib.results.search.record import SearchRecord
from breaklib.results.tex import escape
from breaklib.results.text import pvalue_phrase


def table(record: SearchRecord, caption: str | None = None, label: str | None = None) -> str:
    found = record.found
    _, first, last, rows = zip(*(map(escape, row[:4]) for row in wording.regimes_table(record)[1]), strict=True)
    estimates: list[list[str]] = []
    for j, name in enumerate(record.x_names + record.fixed_names):
        stars = [False, *record.named[:, j]] if j < len(record.x_names) else []
        estimates += _rows("Standard deviation" if record.of_spread else escape(name), found.coefficients[:, j], stars)
    effects: list[list[str]] = []
    for g, name in enumerate(record.variables if record.lagged else []):
        effects += _rows(f"Sum of lags of {escape(name)}", found.effects[:, g, :2], [])
        own = "Long-run growth" if record.trend_name else "Long-run mean"
        heading = own if name == record.y_name else f"Long-run effect of {escape(name)}"
        effects += _rows(heading, found.effects[:, g, 2:], [])
    blocks = [[["From", *first], ["To", *last], ["Observations", *rows]], estimates, effects]
    header = ["", *(f"Regime {r + 1}" for r in range(found.count + 1))]
    return tex.table(header, filter(None, blocks), [r"\textit{Notes:}", *_notes(record)], caption, label)


def _number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", wording.value_text(value))


def _rows(heading: str, pairs: Floats, stars: list[bool]) -> list[list[str]]:
    """The estimates, and their standard errors beneath."""
    values, errors = [heading], [""]
    for r, (value, error) in enumerate(pairs):
        star = "{}^{*}" if stars and stars[r] else ""
        values.append("--" if math.isnan(value) else f"${_number(value)}{star}$")
        errors.append("" if math.isnan(value) else f"$({_number(error)})$")
    return [values, errors]


def _notes(record: SearchRecord) -> Iterator[str]:
    if record.shape:
        yield escape(f"{record.y_name} {wording.SHAPES[record.shape]}")
    yield escape(f"Least squares of {record.y_name} on {record.description}.")
    yield "Robust standard errors, in parentheses, take the dates as known."
    if record.named.any():
        yield "$^{*}$" + escape(
            f"Differs from the regime before at the {wording.level_text(record)} level, allowing for the number of "
            f"coefficients{'' if record.given_dates else ' and for the search over dates'}."
        )
    for breaks, (_, pvalue) in enumerate(record.found.tests):
        yield f"{wording.hypothesis(record, breaks)}: ${pvalue_phrase(pvalue, level=record.settings.alpha)}$."
    for r, splits in enumerate(record.shown_sets(), 1):
        yield escape(f"{SHOWN:.0%} set for the last period of regime {r}: {record.sample.runs_text(splits)}.")
    yield escape(f"Computed by breaklib's find_breaks, with {wording.search_text(record)}.")
    yield from map(escape, filter(None, [*wording.method_sentences(record), wording.spread_text(record)]))
    yield from map(escape, record.warnings)
