"""A trend and seasons in `break_test` and `wald_path` are regressors like any other."""

import json

import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")

TIME = np.arange(96.0)
DUMMIES = np.eye(4)[np.arange(96) % 4, 1:] - 0.25
Y = pd.Series(
    0.1 * TIME + DUMMIES @ [1, -2, 3] + np.random.default_rng(0).standard_normal(96),
    pd.period_range("1990Q1", periods=96, freq="Q"),
    name="sales",
)


@pytest.mark.parametrize(
    ("options", "by_hand"),
    [
        ({"trend": True}, {"x": TIME}),
        ({"trend": "fixed", "seasons": True}, {"fixed": np.column_stack([TIME, DUMMIES])}),
        ({"seasons": "breaking", "trend": "fixed"}, {"x": DUMMIES, "fixed": TIME}),
        ({"seasons": True, "period": 2}, {"fixed": TIME % 2}),
    ],
)
def test_they_give_what_the_same_columns_give(options, by_hand):
    np.testing.assert_allclose(breaklib.wald_path(Y, **options), breaklib.wald_path(Y.to_numpy(), **by_hand))
    named, plain = breaklib.break_test(Y, **options, draws=19), breaklib.break_test(Y.to_numpy(), **by_hand, draws=19)
    np.testing.assert_allclose(named.table, plain.table, rtol=1e-6)


def test_the_command_the_summary_and_the_file_carry_them(tmp_path, capsys):
    Y.rename_axis("date").to_csv(tmp_path / "sales.csv")
    main(["test", str(tmp_path / "sales.csv"), "--trend", "--seasons", "--draws", "19", "--json"])
    result = breaklib.break_test(Y, trend=True, seasons=True, draws=19)
    stored = json.loads(capsys.readouterr().out)
    assert stored["statistic"] == pytest.approx(result.statistic)
    assert (stored["model"]["x"], stored["model"]["fixed"]) == (["const", "trend"], ["Q2", "Q3", "Q4"])
    result.save(tmp_path / "r.json")
    assert all(word in breaklib.load_result(tmp_path / "r.json").summary() for word in ("trend", "season"))
