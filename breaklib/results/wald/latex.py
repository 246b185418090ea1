"""Results as a LaTeX table with one column for each. It needs the booktabs package."""

import math
from collections.abc import Iterable, Mapping

from breaklib.results import tex
from breaklib.results.tex import escape
from breaklib.results.text import LEVEL
from breaklib.results.wald import wording
from breaklib.results.wald.record import WaldRecord

SOURCES = {
    "ExpH": "ExpH and ExpZ are the statistics of Gupta and Seo (2025).",
    "ExpR": "ExpR is breaklib's repair of the statistic of Gupta and Seo (2025).",
}


def table(records: Mapping[str, WaldRecord], caption: str | None = None, label: str | None = None) -> str:
    tests = list(dict.fromkeys(test for record in records.values() for test in record.tests))
    blocks = []
    for parts in zip(*(_column(record, tests) for record in records.values()), strict=True):
        rows = ([cells[0][0], *(cell for _, cell in cells)] for cells in zip(*parts, strict=True))
        blocks.append([row for row in rows if any(row[1:])])
    return tex.table(["", *map(escape, records)], blocks, _notes(records), caption, label)


def _column(record: WaldRecord, names: Iterable[str]) -> list[list[tuple[str, str]]]:
    """Three blocks of headings and cells: the tests, the date and the sample."""
    cells = {
        test: (f"${statistic}$", f"$({bootstrap if record.calibrated else asymptotic})$")
        for test, statistic, bootstrap, asymptotic in wording.table_rows(record)
    }
    tests = [pair for test in names for pair in zip((test, ""), cells.get(test, ("", "")), strict=True)]
    searched = len(record.splits) > 1
    before, after = (escape(text) if record.rejects or not searched else "--" for text in record.sides())
    first = last = ""
    if searched and record.rejects:
        mark = "" if record.date.reliable else r"$^\dagger$"
        first, last = (escape(text) + mark for text in record.interval_texts())
    interval = rf"Bai's {100 * (1 - LEVEL):.0f}\% interval"
    return [
        tests,
        [
            ("Last period before", before),
            ("First period after", after),
            (f"{interval}, from", first),
            (f"{interval}, to", last),
        ],
        [
            ("Sample start", escape(record.sample.place(0))),
            ("Sample end", escape(record.sample.place(-1))),
            ("Observations", str(record.date.nobs)),
            ("Coefficients tested", str(record.date.p)),
        ],
    ]


def _notes(records: Mapping[str, WaldRecord]) -> list[str]:
    notes = [
        r"\textit{Notes:} Tests of the null that the coefficients are stable, with $p$-values in parentheses.",
    ]
    headlines = dict.fromkeys(record.headline for record in records.values())
    notes += [SOURCES[headline] for headline in headlines]
    methods = {name: _method(record) for name, record in records.items()}
    shared = [part for part in next(iter(methods.values())) if all(part in parts for parts in methods.values())]
    if shared:
        notes.append(f"Computed with {', '.join(shared)}.")
    for name, parts in methods.items():
        if own := [part for part in parts if part not in shared]:
            notes.append(f"{escape(name)}: {', '.join(own)}.")
    searched = [record for record in records.values() if len(record.splits) > 1]
    if any(not record.rejects for record in searched):
        notes.append(escape(f"No date is shown where {' or '.join(headlines)} does not reject at {LEVEL:.0%}."))
    if any(record.rejects for record in searched):
        notes.append(
            "The interval is that of Bai (1997), for the last period before the break. It is often too narrow."
        )
    for name, record in records.items():
        if record.rejects and (found := record.date_evidence()):
            plausible = record.sample.runs_text(found.kept(1 - LEVEL))
            notes.append(escape(f"{name}: the {1 - LEVEL:.0%} likelihood-ratio set for that period is {plausible}."))
        elif record.in_doubt:
            notes.append(escape(f"{name}: {record.headline} does not reject, but other evidence shows a break."))
    if any(record.rejects and not record.date.reliable for record in searched):
        notes.append(r"$^\dagger$Likely too narrow, given the size of the break and the number of coefficients.")
    return notes


def _method(record: WaldRecord) -> list[str]:
    settings = record.settings
    first, last = (rf"{100 * share:.3g}\%" for share in record.window)
    source = {
        "calibrated": ["breaklib's wild bootstrap calibration", f"{settings.draws} draws"],
        "paper": ["asymptotic $p$-values (which over-reject)", f"{settings.draws} draws"],
        "repaired": ["asymptotic $p$-values (which over-reject, except ExpR's)"],
    }
    return [
        *source[settings.method],
        wording.COVARIANCE_NAMES[settings.cov],
        r"$c=\infty$" if math.isinf(settings.c) else f"$c={settings.c:g}$",
        "one given date" if len(record.splits) == 1 else f"a search from {first} to {last} of the sample",
        *map(escape, wording.rare_settings(record)),
    ]
