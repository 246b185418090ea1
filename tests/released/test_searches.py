"""What release 3f39260 stored opens whole, and shows what it showed."""

import pickle
import shutil

import matplotlib.pyplot as plt
import pytest

import breaklib
from tests.released import calls, searches
from tests.released.recorded import assert_holds, assert_shows, folder, recorded

RELEASE = "3f39260"
FILES, ANSWERS, FIGURES = folder(RELEASE), recorded(RELEASE, "answers"), recorded(RELEASE, "figures")
SHAPES = [*searches.SHAPES, "spread"]
OPENERS = {"json": breaklib.load_result, "pickle": lambda path: pickle.loads(path.read_bytes())}
pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")


@pytest.fixture(params=OPENERS)
def opened(request):
    return lambda shape: OPENERS[request.param](FILES / f"{shape}.{request.param}")


def test_the_stored_searches_have_the_shapes_that_they_are_named_after():
    stored = {shape: recorded(RELEASE, shape) for shape in SHAPES}
    assert [stored[shape]["count"] for shape in ("no_break", "positions", "several", "spread")] == [0, 1, 3, 1]
    for shape, key in [("filtered", "filter"), ("weighted", "weights"), ("outliers", "outliers"), ("exact", "exact")]:
        assert stored[shape][key], shape
    assert stored["short_regime"]["short"]
    assert stored["short_regime"]["warnings"]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_opens_whole_and_shows_the_same_figures(opened, shape):
    result = opened(shape)
    assert type(result) is breaklib.FindBreaksResult
    assert_holds(result.to_dict(), recorded(RELEASE, shape))
    assert_holds(searches.answers(result), ANSWERS[shape])
    assert_shows(calls.shown(result), FIGURES[shape])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_can_be_stored_again(opened, shape, tmp_path):
    opened(shape).save(tmp_path / "again.json")
    for again in (breaklib.load_result(tmp_path / "again.json"), pickle.loads(pickle.dumps(opened(shape)))):
        assert_holds(searches.answers(again), ANSWERS[shape])


@pytest.mark.parametrize("shape", ["dated", "no_break", "given_dates", "no_draws", "exact", "spread"])
def test_a_search_can_be_plotted(opened, shape):
    figure = opened(shape).plot()
    assert figure.axes[0].lines
    plt.close(figure)


def test_a_search_keeps_its_breaks_in_variance(opened):
    assert_holds(searches.answers(opened("variance").variance_breaks()), ANSWERS["spread"])


@pytest.mark.parametrize("shape", searches.SHAPES)
def test_the_call_of_each_search_still_runs(shape):
    assert breaklib.find_breaks(**{"draws": 19} | searches.SHAPES[shape]).nobs == recorded(RELEASE, shape)["nobs"]


def test_a_break_test_opens_whole_and_is_what_the_call_gives_today(opened):
    assert_holds(opened("test").to_dict(), recorded(RELEASE, "test"))
    assert_holds(calls.result("positions").to_dict(), recorded(RELEASE, "test"))
    assert_shows(calls.shown(opened("test")), FIGURES["test"])


def test_a_pickled_simulation_opens():
    study = OPENERS["pickle"](FILES / "simulation.pickle")
    assert type(study) is breaklib.SearchSimulation
    assert study.variants["plain"].to_dict()["max_breaks"] == 2
    assert_holds(searches.study_answers(study), ANSWERS["simulation"])


@pytest.mark.parametrize("replications", [3, 5])
def test_a_half_finished_checkpoint_keeps_its_records(replications, tmp_path):
    path = shutil.copy(FILES / "checkpoint.json", tmp_path)
    for _ in range(2):  # the second time, from the file as today's release left it
        with pytest.warns(breaklib.BreakTestWarning, match="first 3 replications .* release 0.1.0"):
            resumed = breaklib.simulate(**searches.SIMULATION, replications=replications, checkpoint=path)
    assert resumed.replications == replications
    assert_holds(resumed.records[:3], recorded(RELEASE, "checkpoint")["records"])
