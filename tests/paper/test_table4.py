import hashlib
import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.paper import table4
from breaklib.paper.oil import CELLS, Cell, cell_arguments

SCRIPT = Path(__file__).parents[2] / "data" / "make_table4.py"
SMALL = Cell("sub1", "gdp", "net", 4)


@pytest.fixture(scope="module")
def stored():
    return table4.read()


@pytest.fixture(scope="module")
def rows(stored):
    return {(Cell(*(row[key] for key in table4.KEYS)), row["variant"], row["test"]): row for row in stored["rows"]}


@pytest.fixture
def papers_series(shared, monkeypatch):
    monkeypatch.setenv("BREAKLIB_DATA", str(shared / "fred"))


def main(target):
    runpy.run_path(str(SCRIPT))["main"](target)


def assert_same_row(found, kept):
    assert found.keys() == kept.keys() - {"seconds", "supW_hansen"}
    for key, value in found.items():
        if key == "path":
            assert value["first"] == kept[key]["first"]
            for name in ("wald", "h"):
                np.testing.assert_allclose(value[name], kept[key][name], atol=0.011)
        elif key != "warnings":
            assert value == (pytest.approx(kept[key], rel=1e-4) if isinstance(value, float) else kept[key]), key


def test_the_table_has_every_run_with_the_present_settings(stored, rows):
    assert list(rows) == table4.runs()
    assert stored["settings"] == table4.settings()
    assert stored["seconds"] == round(sum(row["seconds"] for row in rows.values())) > 0
    assert [each["code"] for each in stored["inputs"].values()] == ["GDPC1", "INDPRO", "WPU0561"]
    for name, each in stored["vintage_inputs"].items():
        assert each["sha256"] == breaklib.load_series(name).attrs["sha256"]


def test_the_checksums_are_those_of_the_papers_series(stored, shared):
    for each in stored["inputs"].values():
        assert each["sha256"] == hashlib.sha256((shared / "fred" / f"{each['code']}.csv").read_bytes()).hexdigest()


@pytest.mark.usefixtures("papers_series")
@pytest.mark.parametrize(
    "key",
    [
        *(key for key in table4.runs() if key[0] == SMALL),
        (Cell("full", "gdp", "change", 6), "default", "calibrated"),
        (Cell("sub2", "ip", "none", 12), "default", "calibrated"),
        (Cell("sub1", "ip", "positive", 12), "default", "paper"),
    ],
    ids=lambda key: "-".join(map(str, (*key[0], *key[1:]))),
)
def test_stored_rows_are_what_the_code_gives_now(rows, key):
    assert_same_row(table4.run(*key), rows[key])


@pytest.mark.parametrize("test", ["calibrated", "paper"])
def test_rows_on_the_embedded_vintage_are_what_the_code_gives_now(rows, test):
    key = (Cell("full", "gdp", "none", 4), "vintage", test)
    assert_same_row(table4.run(*key), rows[key])


@pytest.mark.usefixtures("papers_series")
def test_the_background_is_what_the_code_gives_now(stored, shared):
    for name, pair in table4.background().items():
        assert pair == pytest.approx(stored["background"][name], rel=1e-4)
    prices = pd.read_csv(shared / "fred" / "WPU0561.csv", index_col=0)["WPU0561"]["1948-12-01":"1972-12-01"].to_numpy()
    assert stored["background"]["unchanged"]["before"] == pytest.approx(np.mean(prices[1:] == prices[:-1]), rel=1e-5)


@pytest.mark.r
def test_hansens_pvalues_are_what_r_gives_now():
    for p, part in table4.results().groupby("p"):
        found = breaklib.hansen_pvalue(part["supW"].to_numpy(), "supW", p=p)
        np.testing.assert_allclose(part["supW_hansen"], found, rtol=1e-6, atol=1e-14)


def test_fixing_the_lags_changes_the_draws_and_not_the_data():
    usual, fixed = (breaklib.break_test(**table4.arguments(SMALL, fixed_lags=flag), draws=19) for flag in (False, True))
    np.testing.assert_allclose(fixed.path["wald"], usual.path["wald"], rtol=1e-8)
    assert fixed.omega == pytest.approx(usual.omega)
    assert abs(fixed.critical_value / usual.critical_value - 1) > 1e-3


def test_pvalues_line_up_with_the_printed_table(rows):
    found, cell = table4.pvalues(), Cell("full", "gdp", "change", 6)
    assert list(found.index) == list(CELLS)
    assert found.notna().all(axis=None)
    assert found.loc[cell, ("ExpH", "printed")] == pytest.approx(0.029)
    assert found.loc[("sub2", "gdp", "none", 4), ("supW", "printed")] == pytest.approx(0.453)
    assert found.loc[cell, ("ExpH", "limit")] == rows[cell, "default", "paper"]["ExpH_asymptotic"]
    assert found.loc[cell, ("supW", "lm")] == rows[cell, "default", "lm"]["supW_bootstrap"]


@pytest.mark.usefixtures("papers_series")
def test_a_stored_path_has_its_dates():
    cell = ("sub1", "ip", "net", 12)
    expected = breaklib.wald_path(**cell_arguments(*cell))
    pd.testing.assert_series_equal(table4.path(cell)["wald"], expected, atol=0.006, check_names=False, check_freq=False)


def test_every_path_peaks_where_its_row_says(rows):
    for cell in CELLS:
        row = rows[cell, "default", "calibrated"]
        peak = (pd.Period(row["h_peak"]) - pd.Period(row["path"]["first"])).n
        assert row["path"]["h"][peak] == max(row["path"]["h"]) == pytest.approx(row["ExpH"], abs=0.006)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: table4.results("monthly"), "default, quarterly"),
        (lambda: table4.results("omega", "lm"), "calibrated, paper"),
        (lambda: table4.path(("full", "gdp", "net", 12)), "no cell"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(breaklib.BreakTestError, match=message):
        call()


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    (tmp_path / "table4.json").write_text(json.dumps({"format_version": table4.FORMAT_VERSION + 1}))
    monkeypatch.setattr(table4, "shipped", lambda folder: tmp_path)
    with pytest.raises(breaklib.BreakTestError, match="newer breaklib"):
        table4.read()


class TestScript:
    @pytest.fixture
    def target(self, tmp_path, monkeypatch):
        monkeypatch.setenv("BREAKLIB_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(table4, "runs", lambda: [(SMALL, "default", test) for test in table4.TESTS])
        (tmp_path / "table4.json").write_text("old")
        return tmp_path / "table4.json"

    @pytest.fixture
    def own_folder(self, tmp_path, monkeypatch):
        """The embedded series under the paper's codes, which the script takes for the paper's."""
        for name, code in {"gdp": "GDPC1", "ip": "INDPRO", "oil": "WPU0561"}.items():
            breaklib.load_series(name).to_timestamp().rename(code).to_csv(tmp_path / f"{code}.csv")
        monkeypatch.setenv("BREAKLIB_DATA", str(tmp_path))
        return tmp_path

    def test_the_stand_in_leaves_the_table_alone(self, target, capsys):
        main(target)
        assert "only the stand-in is here" in capsys.readouterr().out
        assert target.read_text() == "old"

    @pytest.mark.usefixtures("own_folder")
    def test_no_r_leaves_the_table_alone(self, target, monkeypatch, capsys):
        monkeypatch.setenv("BREAKLIB_NO_R", "1")
        main(target)
        assert "need R" in capsys.readouterr().out
        assert target.read_text() == "old"

    @pytest.mark.r
    @pytest.mark.parametrize(("revised", "repeated"), [(False, []), (True, ["calibrated", "paper"])])
    def test_a_run_resumes_unless_its_inputs_changed(self, target, own_folder, monkeypatch, revised, repeated):
        run, calls = table4.run, []

        def stopped_once(cell, variant, test):
            calls.append(test)
            if len(calls) == 3:
                raise KeyboardInterrupt
            return run(cell, variant, test)

        monkeypatch.setattr(table4, "run", stopped_once)
        with pytest.raises(KeyboardInterrupt):
            main(target)
        assert target.read_text() == "old"
        if revised:
            with open(own_folder / "GDPC1.csv", "a") as file:
                file.write("2022-10-01,20000\n")
        main(target)
        assert calls[3:] == [*repeated, "lm", "c0", "repaired"]
        written = json.loads(target.read_text())["rows"]
        for row, test in zip(written, table4.TESTS, strict=True):
            assert_same_row(run(SMALL, "default", test), row)
        assert not list((own_folder / "cache").glob("table4*"))
