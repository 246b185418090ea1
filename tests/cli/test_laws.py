import csv

import pytest

from breaklib import critical_value, pvalue
from breaklib.cli import main


@pytest.fixture
def run(capsys):
    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def test_pvalue(run):
    assert run("pvalue 8.862 1000 --p 1") == (0, "0.05\n< 1e-16\n", "")
    assert run("pvalue 500 --test ExpH")[1] == "< 0.0001\n"
    found = float(run("pvalue -0.5 --test ExpZ --c 0 --omega 2 --trim 0.1,0.7")[1])
    assert found == pytest.approx(pvalue(-0.5, "ExpZ", c=0, omega=2, trim=(0.1, 0.7)), abs=1e-4)


def test_text_table(run):
    assert run("critical-values --p 1,1000 --alpha 0.05")[1].splitlines() == [
        "Asymptotic critical values of supW, trim 0.15",
        "",
        "   p         5%",
        "   1      8.862",
        "1000   1136.065",
    ]


def test_csv_table(run):
    header, *rows = csv.reader(run("critical-values --test aveW --p 2-4 --format csv")[1].splitlines())
    assert header == ["p", "0.1", "0.05", "0.01"]
    assert [row[0] for row in rows] == ["2", "3", "4"]
    assert float(rows[1][3]) == pytest.approx(critical_value(0.01, "aveW", p=3), abs=5e-4)


def test_latex_table(run):
    lines = run("critical-values --test ExpZ --alpha 0.05 --format latex")[1].splitlines()
    assert lines[1:] == [
        r"\begin{tabular}{rr}",
        r"\hline",
        r"$p$ & 5\% \\",
        r"\hline",
        r"any & 2.942 \\",
        r"\hline",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("pvalue 5", "needs p"),
        ("pvalue nan --p 2", "NaN"),
        ("pvalue 5 --p 2 --omega 2", "does not apply"),
        ("pvalue 5 --p 2 --at 0.5 --trim 0.15", "no search"),
        ("pvalue 5 --test sup", "Choose from"),
        ("critical-values --p 5-2", "1-10,20,40"),
        ("critical-values --alpha 5", "between 0 and 1"),
        ("critical-values --trim 0.1,0.2,0.3", "no window"),
    ],
)
def test_refusals(run, line, message):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err
