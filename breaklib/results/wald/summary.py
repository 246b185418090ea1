"""The summary as text of 80 columns, and as HTML for notebooks."""

from breaklib.results import notebook, text
from breaklib.results.wald import wording
from breaklib.results.wald.record import WaldRecord

ROW = "{:<30}{:>12}{:>14}{:>15}"


def as_text(record: WaldRecord) -> str:
    table = [ROW.format(*wording.TABLE_HEADER)]
    for test, statistic, bootstrap, asymptotic in wording.table_rows(record):
        arrow = "-> " if test == record.headline and record.calibrated else ""
        table.append(ROW.format(f"{test}  {wording.TEST_NAMES[test]}", statistic, arrow + bootstrap, asymptotic))
    title = wording.title(record)
    blocks = [
        [title, "=" * len(title), *text.headed(wording.facts(record))],
        [text.fill(wording.verdict(record)), text.fill(wording.dating(record))],
        table,
        [text.fill(wording.advice(record))],
    ]
    return text.page(blocks, text.remarks(record))


def as_html(record: WaldRecord) -> str:
    rows = [(f"{test} ({wording.TEST_NAMES[test]})", *cells) for test, *cells in wording.table_rows(record)]
    bold = {record.tests.index(record.headline): 2 if record.calibrated else 3}
    blocks = [
        notebook.headed(wording.facts(record)),
        notebook.verdict(wording.verdict(record), wording.dating(record)),
        notebook.table(wording.TABLE_HEADER, rows, bold),
        notebook.paragraph(wording.advice(record)),
    ]
    return notebook.page(wording.title(record), blocks, text.remarks(record))
