"""The stored studies of forecasts and of the unit-root test: that today's code gives them, and what they show."""

import make_forecast
import make_unit_root
import pandas as pd
import pytest

from breaklib.core.stored import strict
from breaklib.paper import book
from breaklib.simulation.replication import same_record


def test_the_first_forecasts_are_what_the_code_gives_now():
    for number, stored in enumerate(book.stored("forecast.json")["first_replications"]):
        assert same_record(strict(make_forecast.replicate(number)), stored)


@pytest.mark.parametrize("step", [1, 8])
def test_forecasts_cover_and_beat_both_samples(step):
    cells = pd.DataFrame(book.stored("forecast.json")["cells"])
    late = cells["value"] == "late"  # a break in the last tenth falls just short at eight steps
    assert cells.loc[~late, f"covers_{step}"].between(0.92, 0.98).all()
    assert cells.loc[late, f"covers_{step}"].item() >= 0.91
    rivals = [f"{name}_{step}" for name in ("whole", "whole_ar", "last", "last_ar")]
    assert cells.loc[0, f"ours_{step}"] < cells.loc[0, rivals].min()


def test_the_first_unit_root_tests_are_what_the_code_gives_now():
    cells = book.stored("unit_root.json")["cells"]
    assert [cell["name"] for cell in cells] == list(make_unit_root.CELLS)
    for cell in cells:
        assert same_record(strict(make_unit_root.replicate(cell["name"], 0)), cell["first_replications"][0])


def test_a_unit_root_is_seldom_rejected_falsely_unless_noise_hides_it():
    size = pd.DataFrame(book.stored("unit_root.json")["cells"]).query("kind == 'size' and ma == 0")
    assert size["rejects"].max() <= 0.08
