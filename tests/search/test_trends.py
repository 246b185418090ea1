"""Series in levels: trends, kinks, walks, curves and seasons."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import breaklib
from breaklib import BreakTestError, cli
from tests.search.samples import after, correlated, find, noise, said

TIME = np.arange(200)
TURN = np.interp(TIME, [0, 120, 199], [0, -6, 2])


def hinges(rows, lasts):
    return np.column_stack([np.ones(rows), np.arange(rows), *(np.maximum(np.arange(rows) - k, 0) for k in lasts)])


def test_log_gdp_is_searched_for_breaks_in_its_trend():
    gdp = breaklib.load_series("gdp")
    result = find(np.log(gdp), end="2019Q4")
    assert said(result).startswith("gdp trends, so the search is for breaks in its trend.")
    assert result.trend is True
    growth = np.log(gdp).diff()
    for regime, (first, last, _) in result.regimes.iterrows():
        assert result.coefficients.loc[(regime, "trend"), "estimate"] == pytest.approx(
            growth[first:last].iloc[int(regime == 1) :].mean()
        )
    assert "search its logarithm" in said(find(gdp))


def test_a_turn_is_found_near_its_date():
    results = [find(noise(200, seed) + TURN, draws=39) for seed in range(8)]
    assert all(result.trend and result.count for result in results)
    assert np.median([abs(result.last_before[0] - 120) for result in results]) <= 5


@pytest.mark.parametrize("y", [noise(200), noise(200) + 3 * after(200, 99), correlated(200, 0.6)])
def test_a_series_with_a_mean_gets_no_trend(y):
    assert find(y).trend is False


def test_the_summary_says_when_a_drift_would_do_as_well_as_a_shift():
    drifting = [find(noise(200, seed) + TIME / 160, draws=39) for seed in range(8)]
    shifted = [result for result in drifting if result.count and not result.trend]
    assert sum("A trend fits about as well" in said(result) for result in shifted) > len(shifted) / 2
    assert "fits about as well" not in said(find(noise(200) + 3 * after(200, 99)))


def test_trend_false_and_plain_dating_keep_the_mean():
    y = noise(200) + TURN
    assert (find(y, trend=False).p, find(y, breaks=2, draws=0, weighting="none").p) == (1, 1)


def test_a_walk_is_called_one_and_seldom_breaks():
    results = [find(noise(200, seed).cumsum(), draws=39) for seed in range(20)]
    assert sum("wanders like a random walk, so" in said(result) for result in results[:10]) >= 7
    assert sum(result.count > 0 for result in results) <= 3


def test_a_walk_that_jumps_and_stays_has_a_break():
    result = find(noise(100).cumsum() - 16 * after(100, 28))
    assert result.last_before == (28,)
    assert result.changes.loc[(1, "const"), "change"] == pytest.approx(-16, abs=2.5)
    assert "The level dropped by" in said(result)


def test_a_kink_in_a_walk_is_a_shift_in_its_changes():
    changes = noise(300) + after(300, 149)
    result, plain = find(changes.cumsum(), trend=True), find(changes[1:])
    assert result.last_before[0] == plain.last_before[0] + 1
    assert result.changes.loc[(1, "trend"), "change"] == pytest.approx(plain.changes["change"].item())
    assert result.changes.loc[(1, "const"), "change"] == 0


@pytest.mark.parametrize("y", [noise(200) + (TIME / 30) ** 2, np.exp(TIME / 90) + 1e-3 * noise(200).cumsum()])
def test_a_smooth_curve_is_called_one(y):
    result = find(y)
    assert "follows a smooth curve" in said(result)
    assert result.count == 0


@pytest.mark.parametrize("lasts", [(30,), (20, 42)])
def test_kinks_are_those_of_a_brute_force_search(lasts):
    y = hinges(64, lasts) @ [0, 0.2, -0.7, 0.9][: len(lasts) + 2] + noise(64, 1)
    result = find(y, trend="kinked", breaks=len(lasts), trim=10, draws=0, weighting="none")
    offers = [each for each in itertools.combinations(range(9, 54), len(lasts)) if np.diff([-1, *each]).min() >= 10]
    best = min(offers, key=lambda each: np.linalg.lstsq(hinges(64, each), y, rcond=None)[1])
    assert result.last_before == best
    np.testing.assert_allclose(
        result.changes["change"].unstack()["trend"], sm.OLS(y, hinges(64, best)).fit().params[2:]
    )
    assert all(last in dates for last, dates in zip(lasts, result.date_sets(), strict=True))


def test_changes_are_the_jump_and_the_change_in_slope_at_each_date():
    year = 1900.0 + np.arange(120)
    y = noise(120) + 6 * after(120, 39) + 0.4 * np.maximum(year - 1979, 0)
    changes = find(pd.Series(y), pd.Series(year, name="year"), breaks=[39, 79]).changes
    assert (changes["pvalue"] <= 0.05).tolist() == [True, False, False, True]
    steps = [after(120, k) * each for k in (39, 79) for each in (1, np.arange(120) - k)]
    expected = sm.OLS(y, np.column_stack([hinges(120, []), *steps])).fit().params[2:]
    np.testing.assert_allclose(changes["change"], expected)


def test_with_lags_the_long_run_is_a_growth_rate():
    result = find(0.5 * TIME + correlated(200, 0.5), trend=True, ar=2, breaks=0)
    assert result.effects["long_run"].item() == pytest.approx(0.5, abs=0.01)
    assert "its growth per period" in said(result)


def test_seasonality_that_is_left_is_named_and_is_no_break():
    index = pd.period_range("1990-01", periods=144, freq="M")
    y = pd.Series(5 * np.sin(np.arange(144) * np.pi / 6) + noise(144), index, name="sales")
    left, fitted = find(y), find(y, seasons=True)
    assert (left.count, fitted.count, fitted.warnings) == (0, 0, ())
    assert "seasons=True" in left.warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"trend": "linear"}, "Choose from"), ({"trend": "kinked", "constant": False}, "needs a constant")],
)
def test_refusals(options, words):
    with pytest.raises(BreakTestError, match=words):
        find(noise(200) + TURN, **options)


def test_a_trend_reaches_the_command_json_and_latex(tmp_path):
    pd.DataFrame({"year": 1800 + TIME, "y": noise(200) + TURN}).to_csv(tmp_path / "y.csv", index=False)
    path = tmp_path / "r.json"
    assert cli.main(["find", str(tmp_path / "y.csv"), "--trend", "kinked", "--draws", "39", "--output", str(path)]) == 0
    result = breaklib.load_result(path)
    assert (result.trend, json.loads(path.read_text())["kinds"]) == ("kinked", ["kink"])
    assert "line stays joined" in said(result)
    assert "trend" in result.to_latex()
