import numpy as np
import pytest

from breaklib import BreakTestError


def table(cells, separator="\t", beside=None):
    rows = [["year", "a", "b"], *([str(2000 + i), f'"{cell}"', beside or "1"] for i, cell in enumerate(cells))]
    return "\n".join(separator.join(row) for row in rows)


@pytest.mark.parametrize(
    "cells",
    [
        ["1234.5", "-0.25", "1e6"],
        ["1,234.5", "(0.25)", "1,000,000"],
        ["1.234,5", "-0,25", "1.000.000"],
        ["1\u202f234,5", "−0,25", "1\xa0000\xa0000"],
        ["1'234.5", "0.25-", "1’000’000"],
        ["$1,234.50", "-$0.25", "$10,00,000"],
        ["1234,5 €", "-,25 €", "1,0E+06"],
        ["１２３４.５", "-.25(p)", "+1000000."],
        ["1234.5%", "-0.25 %", "1000000%"],
    ],
)
def test_spellings(read, cells):
    assert read(table(cells))["a"].tolist() == [1234.5, -0.25, 1e6]


@pytest.mark.parametrize("cell", ["", ".", "..", "...", ":", "-", "NA", "n/a", "#N/A", "NaN", "null", "ND", ".a"])
def test_missing(read, cell):
    np.testing.assert_array_equal(read(table(["1.5", cell, "2.5"]))["a"], [1.5, np.nan, 2.5])


@pytest.mark.parametrize("cell", ["about 5", "#DIV/0!", "5 m", "<0.1", "2,5", "1.2.3", "1_000", "3.5²", "5%", "1 2"])
def test_text_among_numbers_stays_text(read, cell):
    frame = read(table(["1.5", cell, "2.5", "3.5"]))
    assert frame["a"].tolist() == [1.5, cell, 2.5, 3.5]
    assert frame.dtypes.tolist() == [object, float]


def test_infinities_are_kept_for_the_test_to_refuse(read):
    assert read(table(["1", "Inf", "-inf"]))["a"].tolist() == [1, np.inf, -np.inf]


@pytest.mark.parametrize(
    ("cells", "separator", "beside", "values"),
    [
        (["1.234", "2.345", "3.456"], ",", None, [1.234, 2.345, 3.456]),
        (["1.234", "2.345", "3.456"], ";", "0,5", [1234, 2345, 3456]),
        (["1,234", "2,345", "3,456"], ";", "0,5", [1.234, 2.345, 3.456]),
        (["1,234", "2,345", "3,456"], ",", "0.5", [1234, 2345, 3456]),
        (["1,234", "0,345", "3,456"], ";", None, [1.234, 0.345, 3.456]),
        (["987", "1,234", "2,345", "3,456"], ",", None, [987, 1234, 2345, 3456]),
    ],
)
def test_neighbours_settle_a_mark_before_three_digits(read, cells, separator, beside, values):
    assert read(table(cells, separator, beside))["a"].tolist() == values


@pytest.mark.parametrize(
    ("cells", "separator", "with_point", "with_comma"),
    [
        (["1,234", "2,345", "3,456"], ",", 3456, 3.456),
        (["1.234", "2.345", "3.456"], ";", 3.456, 3456),
        (["987", "1.234", "3.456"], "\t", 3.456, 3456),
        (["1,5", "1.234", "3.456"], "\t", 3.456, 3456),
    ],
)
def test_an_open_mark_is_asked_about(read, cells, separator, with_point, with_comma):
    text = table(cells, separator)
    with pytest.raises(BreakTestError, match=r"column 'a'.*decimals or thousands.*decimal='\.' \(--decimal point\)"):
        read(text)
    assert read(text, decimal=".")["a"].iloc[-1] == with_point
    assert read(text, decimal="comma")["a"].iloc[-1] == with_comma
