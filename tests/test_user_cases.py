"""Awkward but sound input, from end to end. Most cases run both in Python and on the command line."""

import json
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.cli import main

DRAWS = 39


def noise(nobs, columns="y", first="1990Q1", freq="Q", seed=0):
    index = pd.period_range(first, periods=nobs, freq=freq, name="date")
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(nobs, len(columns))), index, list(columns))


@pytest.fixture(params=["python", "command line"])
def run(request, tmp_path, capsys):
    """Test the column y of a frame. Gives the result, its summary on one line, and the warnings."""

    def in_python(data, options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", breaklib.BreakTestWarning)
            result = breaklib.break_test("y", data=data, **options)
        return result, " ".join(str(warning.message) for warning in caught)

    def on_the_command_line(data, options):
        data.to_csv(tmp_path / "data.csv")
        flags = [f"--{name}={','.join(value) if isinstance(value, list) else value}" for name, value in options.items()]
        status = main(["test", str(tmp_path / "data.csv"), "--y", "y", "--json", *flags])
        output = capsys.readouterr()
        assert status == 0, output.err
        (tmp_path / "result.json").write_text(output.out, encoding="utf-8")
        assert json.loads(output.out)["nobs"] > 0
        return breaklib.load_result(tmp_path / "result.json"), output.err

    def run(data, **options):
        how = in_python if request.param == "python" else on_the_command_line
        result, warned = how(data, {"draws": DRAWS} | options)
        dates = str(result.last_before), str(result.first_after)
        return SimpleNamespace(result=result, dates=dates, summary=" ".join(result.summary().split()), warned=warned)

    return run


def assert_same(first, second, rel=1e-9):
    assert first.dates == second.dates
    np.testing.assert_allclose(first.result.table, second.result.table, rtol=rel)


def test_80_rows_a_constant_and_one_lag(run):
    result = run(noise(80), ar=1).result
    assert (result.nobs, result.p) == (79, 2)
    assert 0 < result.pvalue <= 1


def test_empty_rows_at_the_start(run):
    data = noise(130, first="2000-01", freq="M")
    data.loc["2005-01":] += 10
    data.iloc[:10] = np.nan
    found = run(data)
    assert (found.dates, found.result.nobs) == (("2004-12", "2005-01"), 120)
    assert "Dropped 10 rows" in found.summary


def test_both_dates_are_named(run):
    data = 0.1 * noise(40, first="1985", freq="Y")
    data.loc["2004":] += 1
    found = run(data)
    assert found.dates == ("2003", "2004")
    assert "2003" in found.summary
    assert "2004" in found.summary


@pytest.mark.parametrize("absent", [False, True])
def test_dropping_a_gap(run, absent):
    data = noise(120)
    data.iloc[41] = np.nan
    found = run(data.dropna() if absent else data, ar=2, missing="drop")
    assert found.result.nobs == 120 - 2 - 3
    assert "2000Q2" in found.summary
    assert "2000Q3 and 2000Q4" in found.summary


def test_weekends_and_holidays(run):
    data = noise(250).set_axis(pd.bdate_range("2019-01-02", periods=250, name="date"))
    data.loc[["2019-01-21", "2019-07-04"]] = np.nan
    found = run(data, ar=1)
    assert found.result.nobs == 247
    assert "2 days without a value" in found.summary
    assert_same(found, run(data.dropna(), ar=1))


def test_rows_sorted_newest_first(run):
    data = noise(120, "ya")
    assert_same(run(data[::-1], x=["a"], ar=2, lags=1), run(data, x=["a"], ar=2, lags=1))


def test_every_container_and_dtype_gives_one_result(tmp_path, capsys):
    y = np.random.default_rng(0).integers(0, 50, 100)
    series = pd.Series(y)
    expected = breaklib.break_test(y.astype(float), ar=1, draws=DRAWS)
    nullable = [series.astype(dtype) for dtype in ("Int64", "Float64", "uint8", "float32", object)]
    for form in [y.tolist(), tuple(y), y, y[:, None], series, series.to_frame(), *nullable]:
        result = breaklib.break_test(form, ar=1, draws=DRAWS)
        pd.testing.assert_frame_equal(result.table, expected.table, check_exact=True)
        assert result.last_before == expected.last_before
    series.rename("y").to_csv(tmp_path / "y.csv", index=False)
    assert main(["test", str(tmp_path / "y.csv"), "--ar", "1", "--draws", str(DRAWS), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["statistic"] == expected.statistic


def test_different_date_ranges(run):
    data = noise(140, "ya")
    y, a = data.y[:120], data.a[20:]
    common = run(data[20:120], x=["a"])
    assert_same(run(pd.concat([y, a], axis=1), x=["a"]), common)
    np.testing.assert_allclose(breaklib.break_test(y, a, draws=DRAWS).table, common.result.table, rtol=1e-9)


@pytest.mark.parametrize("column", ["y", "a", "b"])
@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e6)])
def test_scale_and_level(run, column, scale, shift):
    data = noise(120, "yab")
    options = {"x": ["a"], "fixed": ["b"], "ar": 2}
    assert_same(run(data.assign(**{column: data[column] * scale + shift}), **options), run(data, **options), 1e-6)


def test_x_already_holds_a_constant(run):
    data = noise(120, "ya").assign(one=1)
    found = run(data, x=["a", "one"])
    assert found.result.p == 2
    assert_same(found, run(data, x=["a"]))


def test_a_dummy_that_is_zero_in_the_first_segments(run):
    data = noise(120).assign(strike=[int(t >= 40 and t % 3 == 1) for t in range(120)])
    found = run(data, x=["strike"])
    assert "strike is zero from 1990Q1 to 1999Q4" in found.warned
    assert "fixed=" in found.warned
    assert str(found.result.path.index[0]) == "2000Q1"
    assert found.result.path.wald.between(0, 100).all()
    remedied = run(data, fixed=["strike"])
    assert (len(remedied.result.path), remedied.warned) == (85, "")


def test_a_shift_of_50_standard_deviations(run):
    data = noise(120)
    data.iloc[60:] += 50
    found = run(data, draws=199)
    table = found.result.table
    assert found.dates == ("2004Q4", "2005Q1")
    assert np.isfinite(table).all(axis=None)
    assert (table.pvalue_bootstrap == 1 / 200).all()
    assert (table.pvalue_asymptotic < 0.001).all()
    first, last = map(str, found.result.date_interval())
    assert "2004Q1" <= first <= "2004Q4" <= last <= "2005Q4"


def test_45_regressors(run):
    names = [f"x{j}" for j in range(45)]
    result = run(noise(500, ["y", *names], freq="M"), x=names, draws=19, trim=0.3, cov="lm").result
    assert result.p == 46
    assert result.table.pvalue_bootstrap.between(0.05, 1).all()
    statistic, asymptotic = result.table.loc["supW", ["statistic", "pvalue_asymptotic"]]
    assert 0.01 < asymptotic < 1
    assert asymptotic == pytest.approx(breaklib.pvalue(statistic, p=46, trim=0.3), abs=0.03)
    assert asymptotic > breaklib.pvalue(statistic, p=40, trim=0.3) + 0.05


@pytest.mark.parametrize(("first_shifted", "at_edge"), [(10, True), (60, False), (110, True)])
def test_a_break_inside_the_trimmed_ends(run, first_shifted, at_edge):
    data = noise(120)
    data.iloc[first_shifted:] += 10
    assert ("edge" in run(data).summary) == at_edge


def test_serially_correlated_residuals(run):
    data = noise(200).ewm(alpha=0.3).mean()
    warned = run(data).warned
    assert "serially correlated" in warned
    assert "ar=" in warned
    assert run(data, ar=1).warned == ""


@pytest.mark.parametrize("name", ["DCOILWTICO_dots.csv", "DGS10_blanks.csv"])
def test_daily_files_with_blank_holidays(shared, capsys, name):
    path = shared / "user-files" / name
    assert main(["test", str(path), "--growth", "--ar", "1", "--draws", "19", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    levels = pd.read_csv(path, index_col=0, na_values=".").dropna().to_numpy()[:, 0]
    expected = breaklib.wald_path(100 * np.diff(np.log(levels)), ar=1)
    assert printed["nobs"] == len(levels) - 2
    assert printed["table"]["supW"]["statistic"] == pytest.approx(expected.max())
