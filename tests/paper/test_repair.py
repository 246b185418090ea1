"""The stored studies of the repaired test belong to today's code, and meet their targets."""

import json
import runpy
from pathlib import Path

import pandas as pd
import pytest

from breaklib.paper import book, studies
from breaklib.paper.stress import OilRegressors

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "data" / "make_repair.py"))


@pytest.mark.parametrize("part", SCRIPT["PARTS"])
def test_the_first_samples_are_recomputed(part):
    listing, run, _ = SCRIPT["PARTS"][part]
    entries = book.stored("repair.json")[part]
    assert [(entry["study"], entry["name"]) for entry in entries] == [(study, cell.name) for study, cell in listing()]
    for (_, cell), entry in list(zip(listing(), entries, strict=True))[:: 1 if part == "scores" else 4]:
        if not isinstance(cell.design, OilRegressors):
            assert run(cell, SCRIPT["KEPT"])["first"] == pytest.approx(entry["first"], rel=1e-6), cell.name


def test_its_size_in_the_papers_stable_cells():
    stable = studies.repaired("paper").filter(regex="^table [12]", axis="index")
    assert (len(stable), stable["samples"].min()) == (24, 1000)
    assert stable["rate"].between(0.025, 0.075).mean() >= 0.9
    assert stable["rate"].max() <= 0.09


@pytest.mark.parametrize("study", ["paper", "power"])
def test_it_has_more_power_than_calibrated_exph(study):
    means = studies.rivals(study).mean()
    assert list(means.index) == ["ExpR", "ExpH", "ExpH(0)", "supW", "find_breaks"]
    assert means["ExpR"] > means["ExpH"]


def test_adjusting_for_size_moves_power_the_way_that_the_null_rate_says():
    found = studies.repaired("power")
    family = found.filter(regex="^p 9", axis="index")
    gains = (family["size_adjusted"] - family["rate"]).dropna()
    assert len(gains) == 12
    assert gains.abs().max() < 0.15
    assert gains.mean() * (0.05 - family.loc["p 9, no break", "rate"]) >= -1e-4
    assert pd.isna(found.loc["p 9, no break", "size_adjusted"])


def test_one_part_is_rerun_and_the_others_are_kept(tmp_path, monkeypatch):
    listing, run, _ = SCRIPT["PARTS"]["scores"]
    monkeypatch.setitem(SCRIPT["PARTS"], "scores", (listing, run, 2))
    (target := tmp_path / "repair.json").write_text('{"cells": [1]}')
    SCRIPT["main"](["scores"], target)
    content = json.loads(target.read_text())
    assert (content["cells"], [entry["samples"] for entry in content["scores"]]) == ([1], [2, 2, 2])
