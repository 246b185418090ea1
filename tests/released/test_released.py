"""What worked with release 5ba07b0 still works: its imports, its stored files and its numbers."""

import pickle
import shutil
from functools import partial
from importlib import import_module

import pytest

import breaklib
from breaklib.laws import simulated
from tests.released import calls
from tests.released.recorded import assert_holds, assert_shows, figures, folder
from tests.released.recorded import recorded as recorded_by

FILES = folder("5ba07b0")
recorded = partial(recorded_by, "5ba07b0")
pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")

NAMES = recorded("names")
PRIVATE_BUT_IN_USE = {"_MOST_RESTRICTIONS", "_MOST_ROWS", "_MOST_H_ROWS", "_Text", "_Figure"}  # by chapters or pickles


@pytest.mark.parametrize("module", NAMES)
def test_every_module_imports_with_its_names(module):
    found = import_module(module)
    wanted = [name for name in NAMES[module] if not name.startswith("_") or name in PRIVATE_BUT_IN_USE]
    assert [name for name in wanted if not hasattr(found, name)] == []


def test_seeded_calls_give_the_same_numbers():
    assert_holds(calls.numbers(), recorded("numbers"))


@pytest.mark.parametrize("shape", calls.SHAPES)
def test_a_saved_result_opens_whole_and_is_what_the_call_gives_today(shape):
    loaded = breaklib.load_result(FILES / f"{shape}.json")
    assert_holds(loaded.to_dict(), recorded(shape))
    assert_holds(calls.result(shape).to_dict(), recorded(shape))
    assert_shows(calls.shown(loaded), figures(recorded("shown")[shape]))


def test_a_pickled_result_opens():
    result = pickle.loads((FILES / "result.pickle").read_bytes())
    assert type(result) is breaklib.BreakTestResult
    assert_holds(result.to_dict(), recorded("positions"))
    assert_shows(calls.shown(result), figures(recorded("shown")["positions"]))


def test_a_pickled_simulation_opens():
    old = pickle.loads((FILES / "simulation.pickle").read_bytes())
    new = breaklib.simulate(**calls.SIMULATION, replications=3)
    assert old.variants == new.variants
    assert old.rejection_rates(0.5).equals(new.rejection_rates(0.5))


def test_a_half_finished_checkpoint_resumes(tmp_path):
    path = shutil.copy(FILES / "checkpoint.json", tmp_path)
    resumed = breaklib.simulate(**calls.SIMULATION, replications=6, checkpoint=path)
    assert resumed.records[:3] == recorded("checkpoint")["records"]
    assert_holds(resumed.records, recorded("numbers")["simulation"])


def test_the_caches_of_data_and_laws_are_read(tmp_path, monkeypatch):
    monkeypatch.setenv("BREAKLIB_CACHE", str(shutil.copytree(FILES / "cache", tmp_path / "cache")))
    for name in ("gdp", "ip", "oil"):
        series = breaklib.load_series(name)
        assert (series.tolist(), series.attrs["source"]) == ([1.5, 2.5, 4.0], "download")
    monkeypatch.setattr(simulated, "simulate_quantiles", lambda request: pytest.fail("the cache was passed over"))
    assert calls.unshipped_law() == pytest.approx(recorded("law")["pvalue"])
