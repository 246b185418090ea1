import numpy as np
import pandas as pd
import pytest

import breaklib
from breaklib.paper import book
from breaklib.paper.oil import CELLS, cell_arguments, oil_measure

pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")


def test_the_cells_are_those_of_table_4():
    printed = book.printed(4).query("test == 'ExpH'")[["sample", "output", "oil", "lags"]]
    assert list(CELLS) == list(printed.itertuples(index=False, name=None))


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(("frequency", "quarterly"), [("M", "last"), ("Q", "last"), ("Q", "mean")])
def test_measures_against_a_loop(frequency, quarterly, horizon):
    prices, back = breaklib.load_series("oil").to_numpy(), 12 * horizon
    if frequency == "Q":
        prices, back = prices[2::3] if quarterly == "last" else prices.reshape(-1, 3).mean(axis=1), 4 * horizon
    change = [100 * np.log(prices[t] / prices[t - 1]) for t in range(1, len(prices))]
    net = [100 * np.log(max(prices[t] / max(prices[t - back : t]), 1)) for t in range(back, len(prices))]
    for measure, expected in {"change": change, "positive": np.maximum(change, 0), "net": net}.items():
        found = oil_measure(measure, frequency, quarterly=quarterly, horizon=horizon)
        np.testing.assert_allclose(found, expected, atol=1e-11)
        assert (found.name, found.index[-1]) == (f"oil_stand_in_{measure}", pd.Period("2022-09", frequency))


def test_an_unfinished_quarter_is_left_out(tmp_path, monkeypatch):
    rows = "".join(f"2000-0{month}-01,{month}\n" for month in range(1, 9))
    (tmp_path / "WPU0561.csv").write_text(f"DATE,WPU0561\n{rows}")
    monkeypatch.setenv("BREAKLIB_DATA", str(tmp_path))
    assert oil_measure("change", "Q").to_dict() == {pd.Period("2000Q2"): pytest.approx(100 * np.log(2))}


@pytest.mark.parametrize(
    ("cell", "presample", "nobs", "p"),
    [
        (("full", "gdp", "none", 6), True, 284, 7),
        (("full", "gdp", "net", 4), False, 280, 9),
        (("sub1", "gdp", "positive", 6), True, 156, 13),
        (("sub2", "ip", "change", 18), True, 690, 37),
        (("sub1", "ip", "none", 12), False, 456, 13),
    ],
)
def test_rows_and_coefficients(cell, presample, nobs, p):
    result = breaklib.break_test(**cell_arguments(*cell, presample=presample), draws=1)
    assert (result.nobs, result.p) == (nobs, p)


def test_rows_whose_lags_do_not_exist_are_dropped(shared, monkeypatch):
    monkeypatch.setenv("BREAKLIB_DATA", str(shared / "fred"))
    assert cell_arguments("full", "ip", "net", 18)["start"] == "1949-07"


@pytest.mark.parametrize(
    ("cell", "nobs", "p", "sup_wald", "last_before", "omegas"),
    [
        (("gdp", "none", 4), 284, 5, (15.536226, 15.599188, 9.689497), "1963Q3", (0.195966, 0.070693)),
        (("gdp", "change", 4), 284, 9, (87.124719, 56.727046, 26.127306), "1970Q3", (0.116179, 0.783645)),
        (("ip", "net", 12), 852, 25, (103.612724, 85.294078, 54.871309), "1960-05", (0.149118, 0.349097)),
    ],
)
def test_values_from_a_separate_implementation(shared, monkeypatch, cell, nobs, p, sup_wald, last_before, omegas):
    monkeypatch.setenv("BREAKLIB_DATA", str(shared / "fred"))
    arguments = cell_arguments("full", *cell)
    found = [breaklib.wald_path(**arguments, cov=cov).max() for cov in ("hc0", "homoskedastic", "lm")]
    assert found == pytest.approx(sup_wald, abs=5e-7)
    results = [breaklib.break_test(**arguments, draws=1, omega_residuals=kind) for kind in ("split", "null")]
    assert [result.omega for result in results] == pytest.approx(omegas, abs=5e-7)
    assert (results[0].nobs, results[0].p, str(results[0].last_before)) == (nobs, p, last_before)


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        (("sub3", "gdp", "net", 4), {}, "full, sub1, sub2"),
        (("full", "oil", "net", 4), {}, "gdp, ip"),
        (("full", "gdp", "max", 4), {}, "none, change, positive, net"),
        (("full", "gdp", "net", 0), {}, "lags must be"),
        (("full", "gdp", "net", 4), {"quarterly": "first"}, "last, mean"),
        (("full", "gdp", "net", 4), {"horizon": 0.5}, "horizon must be"),
    ],
)
def test_refusals(cell, options, message):
    with pytest.raises(breaklib.BreakTestError, match=message):
        cell_arguments(*cell, **options)
