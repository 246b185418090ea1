"""The summary as text of 80 columns, and as HTML for notebooks."""

from breaklib.results import notebook, text
from breaklib.results.search import wording
from breaklib.results.search.record import SearchRecord


def _tables(record: SearchRecord) -> list[wording.Table]:
    tables = wording.tests_table(record), wording.regimes_table(record), *wording.coefficient_tables(record)
    return [(header, rows) for header, rows in tables if rows]


def as_text(record: SearchRecord) -> str:
    effects = wording.effects_table(record)
    blocks = [
        [text.fill(wording.answer(record))],
        text.headed(wording.facts(record)),
        *(text.table(*table) for table in _tables(record)),
        text.headed(wording.closing_facts(record)),
        [*text.table(*effects), text.fill(wording.effects_text(record))] if effects[1] else [],
    ]
    return text.page(blocks, text.remarks(record))


def as_html(record: SearchRecord) -> str:
    effects = wording.effects_table(record)
    blocks = [
        notebook.headed(wording.facts(record)),
        *(notebook.table(*table) for table in _tables(record)),
        notebook.headed(wording.closing_facts(record)),
        *([notebook.table(*effects), notebook.paragraph(wording.effects_text(record))] if effects[1] else []),
    ]
    return notebook.page(wording.answer(record), blocks, text.remarks(record))
