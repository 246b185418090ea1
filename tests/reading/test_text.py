import numpy as np
import pandas as pd
import pytest

from breaklib import BreakTestError, BreakTestWarning

TEXT = "année,Beschäftigte\n2001,1.5\n2002,2.5\n2003,3.5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, end):
    frame = read(TEXT.replace("\n", end).encode(encoding))
    assert (frame.index.name, frame["Beschäftigte"].tolist()) == ("année", [1.5, 2.5, 3.5])


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Выпуск"), ("shift_jis", "生産"), ("mac_roman", "Löhne")])
def test_other_code_pages_warn_until_named(read, encoding, name):
    content = TEXT.replace("année", "year").replace("Beschäftigte", name).encode(encoding)
    with pytest.warns(BreakTestWarning, match="--encoding"):
        assert read(content).iloc[:, 0].tolist() == [1.5, 2.5, 3.5]
    assert list(read(content, encoding=encoding)) == [name]


def test_separators(read):
    expected = read(TEXT)
    pd.testing.assert_frame_equal(read("sep=~\n" + TEXT.replace(",", "~")), expected)
    pd.testing.assert_frame_equal(read(TEXT.replace(",", "~"), separator="~"), expected)
    pd.testing.assert_frame_equal(read(TEXT.replace(",", "\t"), separator="tab"), expected)


def test_one_value_or_two_columns(read):
    text = "12,5\n13,25\n11,75\n"
    with pytest.raises(BreakTestError, match="one value or two columns.*--separator none"):
        read(text)
    assert read(text, separator="none").to_numpy().tolist() == [[12.5], [13.25], [11.75]]
    assert read(text, separator=",").to_numpy().tolist() == [[12, 5], [13, 25], [11, 75]]
    assert read("a,b\n" + text).shape == (3, 2)


def test_a_single_column_keeps_the_missing_values_that_pandas_writes(read):
    series = pd.Series([1.5, np.nan, 2.5], name="a")
    pd.testing.assert_series_equal(read(series.to_csv(index=False))["a"], series)


@pytest.mark.parametrize("seed", range(150))
def test_what_pandas_writes_reads_back(read, seed):
    rng = np.random.default_rng(seed)
    count, width, freq = rng.integers(15, 90), rng.integers(1, 7), rng.choice(["Y", "Q", "M", "B", "none"])
    values = rng.normal(rng.choice([0, 100, 1990, 1e6], width), rng.choice([1, 30], width), (count, width))
    frame = pd.DataFrame(values.round(rng.choice([0, 1, 2, 6])), columns=list("abcefg")[:width])
    frame[rng.random(frame.shape) < rng.choice([0, 0.1])] = np.nan
    if freq == "B":
        frame.index = pd.bdate_range("2001-01-01", periods=count, unit="us")
    elif freq != "none":
        frame.index = pd.period_range(end="2020", periods=count, freq=freq)
    separator = str(rng.choice([",", ";", "\t", "|", " "]))
    text = frame[:: 1 if freq == "none" else rng.choice([1, -1])].to_csv(
        sep=separator,
        decimal="." if separator == "," else rng.choice([".", ","]),
        na_rep=rng.choice(["NA", "."] if separator == " " else ["", "NA", "."]),
        quoting=int(rng.choice([0, 1])),
        index_label=rng.choice([None, "date"]),
    )
    pd.testing.assert_frame_equal(read(text).rename_axis(None), frame, check_freq=False, check_exact=True)
