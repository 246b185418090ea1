import shutil
import subprocess

import pandas as pd
import pytest

import breaklib


def cells(table, heading):
    (row,) = (line for line in table.splitlines() if line.startswith(f"{heading} &"))
    return row.removesuffix(r" \\").split(" & ")[1:]


def test_one_column_for_each_result(broken, stable, paper):
    table = breaklib.compare_latex({"a_1": broken, "b": stable, "c": paper}, caption="$c$", label="tab:one")
    assert cells(table, "supW") == [f"${each.table.statistic['supW']:.2f}$" for each in (broken, stable, paper)]
    assert cells(table, "Last period before") == ["1994Q4", "--", "1994Q4"]
    assert rf" & $(0.010)$ & $({stable.pvalue:.3f})$ & $(<0.001)$ \\" in table
    assert r"a\_1: breaklib's wild bootstrap calibration, 99 draws." in table
    assert "c: asymptotic $p$-values (which over-reject), 19 draws." in table
    assert table.count("HC0") == 1
    assert "\\caption{$c$}\n\\label{tab:one}" in table


def test_names_stay_text(awkward):
    escaped = r"\textless{}b\textgreater{}$\Delta$y\textless{}/b\textgreater{} \$\textbackslash{}bad\{\_\$ \& 5\% \#1"
    assert escaped in awkward.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_it_compiles(tmp_path, broken, stable, paper, known, weak, awkward):
    if subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("the booktabs package is not installed")
    body = awkward.to_latex() + breaklib.compare_latex({"[λ]": weak, "é": stable, ("a", 1): paper, 4: known})
    preamble = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
    (tmp_path / "t.tex").write_text(preamble + body + "\\end{document}\n", encoding="utf-8")
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "t.tex"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


def test_compare_gives_a_row_for_each_result(broken, paper):
    frame = breaklib.compare([broken, paper])
    assert list(frame.index) == ["(1)", "(2)"]
    assert list(frame.pvalue) == [broken.pvalue, paper.pvalue]
    assert list(frame.pvalue_aveW) == [broken.table.pvalue_bootstrap["aveW"], paper.table.pvalue_asymptotic["aveW"]]
    assert list(frame.first_after) == [pd.Period("1995Q1")] * 2
    assert breaklib.compare({("gdp", 1): broken, ("gdp", 2): paper}).loc[("gdp", 2), "method"] == "paper"


@pytest.mark.parametrize("function", [breaklib.compare, breaklib.compare_latex])
def test_compare_refuses_anything_but_results(function, broken):
    for given in ([], broken, [broken, 1], "ab", None):
        with pytest.raises(breaklib.BreakTestError, match="list or a dict of results"):
            function(given)
