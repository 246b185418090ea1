"""What pdfLaTeX makes of the tables of every analysis."""

import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import breaklib
from breaklib.results import tex

pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")


@pytest.fixture
def typeset(tmp_path):
    """A function from tables to the text of each page. Only the packages that the tables ask for are loaded."""
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pdflatex and booktabs are not installed")

    def pages(body, points=10):
        packages = "".join(set(re.findall(r"^% Needs (.*)", body, re.MULTILINE)))
        source = f"\\documentclass[{points}pt]{{article}}{packages}\\begin{{document}}\n{body}\\end{{document}}\n"
        (tmp_path / "t.tex").write_text(source, encoding="utf-8")
        run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "t.tex"], cwd=tmp_path, capture_output=True)
        log = run.stdout.decode(errors="replace")
        assert run.returncode == 0, log
        assert not re.search(r"Float too large|Overfull \\vbox", log), log
        return [page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages]

    return pages


def test_a_search_with_many_lags_breaks_across_pages(typeset):
    y = pd.Series(np.random.default_rng(0).normal(size=400), name="y")
    table = breaklib.find_breaks(y, ar=24, breaks=[199], draws=19).to_latex(caption="Many lags", label="tab:lags")
    first, *_, last = typeset(table)
    assert "Table 1: Many lags" in first
    assert "Regime 2" in first
    assert "Regime 2" in last
    assert "Notes:" in last


@pytest.mark.parametrize("points", [10, 12])
def test_no_length_of_rows_or_notes_runs_off_a_page(typeset, points):
    tables = []
    for pairs, sentences in [(1, 1), (16, 0), (13, 8), (8, 20), (1, 38), (17, 1), (70, 3), (1, 200)]:
        rows = [row for pair in range(pairs) for row in ([f"estimate{pair}", "$1.0$"], ["", f"error{pair}"])]
        notes = ["A note that explains how the figures above it were computed."] * sentences
        tables.append(tex.table(["", "Regime 1"], [rows], notes, caption="A caption"))
    assert {"longtable" in table for table in tables} == {False, True}
    for page in typeset("\\clearpage\n".join(tables), points):
        assert re.findall(r"estimate(\d+)", page) == re.findall(r"error(\d+)", page)


def test_a_short_table_floats_and_needs_booktabs_alone(broken):
    assert broken.to_latex().startswith("% Needs \\usepackage{booktabs}\n\\begin{table}")


def test_only_a_wide_table_is_set_smaller():
    narrow, wide = (tex.table([""] + ["Regime 1"] * count, [[["Intercept"] + ["$1$"] * count]], []) for count in (2, 7))
    assert ("tabcolsep" in narrow, "tabcolsep" in wide) == (False, True)


def test_names_are_printed_as_they_were_written(typeset):
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(80, 4)), columns=["rate ≥ 2", "*star", "a--b", "油"])
    y = pd.Series(rng.normal(size=80), name="*y ≤ 1")
    for table in (breaklib.break_test(y, x, draws=19), breaklib.find_breaks(y, x, draws=19)):
        text = re.sub(r"\s", "", "".join(typeset(table.to_latex())))
        assert "*y≤1" in text
    assert [name for name in ("rate≥2", "*star", "a--b", "[U+6CB9]") if name not in text] == []


def test_no_character_stops_pdflatex(typeset):
    letters = "".join(map(chr, [*range(0x500), *range(0x1E00, 0x2300), 0x4E2D, 0xFB01, 0x1F600]))
    rows = [[tex.escape(letters[at : at + 8]), ""] for at in range(0, len(letters), 8)]
    assert "[U+1F600]" in typeset(tex.table(["", ""], [rows], []))[-1]
