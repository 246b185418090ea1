import copy
import dataclasses
import datetime
import fnmatch
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.options import Settings
from breaklib.results.labels import decode_labels, encode_labels
from breaklib.results.wald import storage

VERSION_1 = Path(__file__).with_name("result_v1.json")
DAYS = pd.date_range("2020-01-01", periods=120)
LABELS = {
    "positions": pd.RangeIndex(120),
    "years": pd.Index(np.arange(1900, 2020), name="year"),
    "decimal years": pd.Index(1980 + np.arange(120) / 4),
    "fiscal quarters": pd.period_range("1980Q1", periods=120, freq="Q-MAR"),
    "early years": pd.period_range("1500", periods=120, freq="Y"),
    "weeks": pd.period_range("1980-01-01", periods=120, freq="W-FRI"),
    "days": DAYS,
    "hours in a zone": pd.date_range("2020-03-27", periods=120, freq="h", tz="Europe/London"),
    "an offset": DAYS.tz_localize(datetime.timezone(datetime.timedelta(hours=5.5))),
    "date objects": pd.Index(DAYS.date),
    "text": pd.Index(DAYS.strftime("%Y-%m-%d")),
    "durations": pd.timedelta_range(0, periods=120, freq="min"),
}


def refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


def assert_same(first, second):
    assert first.summary() == second.summary()
    assert first._repr_html_() == second._repr_html_()
    assert first.to_latex() == second.to_latex()
    assert first.to_dict() == second.to_dict()
    for name in ("table", "path", "coefficients"):
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True, check_freq=False)
    assert (first.last_before, type(first.last_before)) == (second.last_before, type(second.last_before))


def test_a_saved_result_does_all_that_the_original_does(any_result, tmp_path):
    any_result.save(tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text(), parse_constant=refuse_constant) == any_result.to_dict()
    loaded = breaklib.load_result(tmp_path / "r.json")
    assert_same(any_result, loaded)
    drawn = (
        [line.get_xydata().tolist() for ax in each.plot().axes for line in ax.lines] for each in (any_result, loaded)
    )
    assert next(drawn) == next(drawn)


def test_a_result_pickles(any_result):
    assert_same(any_result, pickle.loads(pickle.dumps(any_result)))


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_labels_keep_their_type(labels, series, tmp_path):
    result = breaklib.break_test(series(6).set_axis(labels), draws=19)
    assert result.last_before == labels[59]
    result.save(tmp_path / "r.json")
    assert_same(result, breaklib.load_result(tmp_path / "r.json"))


@pytest.mark.parametrize(
    "labels", [pd.MultiIndex.from_product([["a"], [1, 2]]), pd.Index([(1, "a"), 2.5, None, np.inf])]
)
def test_unusual_labels_come_back(labels):
    stored = json.dumps(encode_labels(labels), allow_nan=False)
    pd.testing.assert_index_equal(decode_labels(json.loads(stored)), labels)


def test_the_keys_that_scripts_read(paper):
    stored = paper.to_dict()
    assert stored["format_version"] == 1
    assert (stored["last_before"], stored["first_after"], stored["p"], stored["nobs"]) == ("1994Q4", "1995Q1", 1, 120)
    assert stored["table"]["ExpH"] == {
        "statistic": paper.statistic,
        "pvalue_bootstrap": None,
        "pvalue_asymptotic": paper.pvalue,
    }
    assert (stored["settings"]["c"], stored["settings"]["method"], stored["omega"]) == ("inf", "paper", paper.omega)


def test_a_version_1_file_still_loads():
    result = breaklib.load_result(VERSION_1)
    assert (result.last_before, result.first_after) == (pd.Period("1994Q4"), pd.Period("1995Q1"))
    assert (result.pvalue, result.p, result.nobs, result.ar) == (0.03, 2, 59, 1)
    assert "Break found" in result.summary()
    assert len(result.plot().axes) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 3'), "version 3.*Upgrade"),
        (lambda text: text[: len(text) // 2], "not complete JSON"),
        (lambda text: "", "not complete JSON"),
        (lambda text: "[1, 2]", "not a saved breaklib result"),
        (lambda text: text.replace('"path"', '"road"'), "damaged: it lacks 'path'"),
        (lambda text: text.replace('"nobs": 59', '"nobs": 60'), "damaged: its nobs contradicts"),
        (lambda text: text.replace('"wald": [', '"wald": [1, '), "damaged: wald does not hold"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(change, message, tmp_path):
    (tmp_path / "r.json").write_text(change(VERSION_1.read_text()))
    with pytest.raises(breaklib.BreakTestError, match=message):
        breaklib.load_result(tmp_path / "r.json")


def places(value, trail=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 1)):
            yield (*trail, key)
            yield from places(value[key], (*trail, key))


# For each bad value, the places where it is a value like any other. The interval is derived, and never read.
HARMLESS = {
    "null": "critical_value table.[!E]*.pvalue_bootstrap table.ExpZ.pvalue_bootstrap settings.weights coefficients.*.0 "
    "sample.times sample.times.zone",
    '"x"': "model.description model.y model.x.0 notes.0 breaklib_version sample.texts.0 sample.*.names",
    "[]": "model.fixed warnings notes",
    "-1": "critical_value table.[!E]*.statistic table.ExpZ.statistic coefficients.*.0 path.[!s]*.0 path.ssr.0 "
    "sample.y.0 sample.fitted.0 sample.*.values.0 sample.times.zone",
}


@pytest.mark.parametrize("bad", HARMLESS)
def test_one_bad_value_is_refused_unless_it_is_harmless_there(bad, tmp_path):
    original, patterns = json.loads(VERSION_1.read_text()), ["date_interval*", "*.names.0", *HARMLESS[bad].split()]
    for *trail, key in places(original):
        part = stored = copy.deepcopy(original)
        for step in trail:
            part = part[step]
        part[key] = json.loads(bad)
        (tmp_path / "r.json").write_text(json.dumps(stored))
        place = ".".join(map(str, [*trail, key]))
        if any(fnmatch.fnmatchcase(place, pattern) for pattern in patterns):
            result = breaklib.load_result(tmp_path / "r.json")
            assert "1994Q4" in result.summary(), place
            assert "ExpH" in result.to_latex(), place
            assert result.to_dict()["pvalue"] == original["pvalue"], place
        else:
            with pytest.raises(breaklib.BreakTestError, match="damaged|not a saved"):
                breaklib.load_result(tmp_path / "r.json")


def test_a_saved_result_outlives_a_new_setting(monkeypatch):
    before = breaklib.load_result(VERSION_1)
    later = dataclasses.make_dataclass("Settings", [("novelty", int, 7)], bases=(Settings,), frozen=True)
    monkeypatch.setattr(storage, "Settings", later)
    after = breaklib.load_result(VERSION_1)
    assert after.table.equals(before.table)
    assert after.summary() == before.summary()
    assert after.to_dict()["settings"] == before.to_dict()["settings"] | {"novelty": 7}


@pytest.mark.parametrize("name", ["broken", "paper"])
def test_the_headline_is_found_by_its_name_wherever_its_row_is(name, request):
    result = request.getfixturevalue(name)
    record = result._record
    turned = dataclasses.replace(record, tests=record.tests[::-1], table=record.table[::-1], floors=record.floors[::-1])
    other = breaklib.BreakTestResult(turned)
    assert (other.statistic, other.pvalue) == (result.table.loc["ExpH", "statistic"], result.pvalue)
    assert sorted(other.summary().splitlines()) == sorted(result.summary().splitlines())
    assert sorted(other._repr_html_().replace("</tbody>", "<tr>").split("<tr>")) == sorted(
        result._repr_html_().replace("</tbody>", "<tr>").split("<tr>")
    )
    assert breaklib.compare([other]).iloc[0].to_dict() == breaklib.compare([result]).iloc[0].to_dict()


def test_paths_that_cannot_be_used(broken, tmp_path):
    with pytest.raises(breaklib.BreakTestError, match="Cannot read"):
        breaklib.load_result(tmp_path / "absent.json")
    with pytest.raises(breaklib.BreakTestError, match="Cannot write"):
        broken.save(tmp_path / "absent" / "r.json")
    for function in (breaklib.load_result, broken.save):
        with pytest.raises(breaklib.BreakTestError, match="takes the path"):
            function(3)
