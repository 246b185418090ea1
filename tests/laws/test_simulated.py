"""The limit processes, the simulated laws, the shipped tables and the cache."""

import json
import math

import numpy as np
import pytest
from scipy import special

from breaklib import BreakTestError, critical_value, pvalue
from breaklib.laws import lookup, rebuild, simulate_h, simulate_wald, simulate_z, simulated, store
from breaklib.laws.request import Request


def assert_levels(draws, test, **options):
    for alpha in (0.5, 0.1, 0.05, 0.01):
        share = np.mean(draws > critical_value(alpha, test, **options))
        assert abs(share - alpha) < 3.5 * math.sqrt(alpha * (1 - alpha) * (1 / len(draws) + 1 / 50_000)), (test, alpha)


def exp_c(paths, c, weights=1):
    weights = np.broadcast_to(weights, paths.shape[1])
    return math.sqrt(2) / c * special.logsumexp(c * paths / math.sqrt(2), axis=1, b=weights / weights.sum())


def triangle(n, draws, kernel):
    """H on the splits 1..n-1, from white noise on the triangle s < t. The diagonal cells are half inside it."""
    rng = np.random.default_rng(1)
    cells = rng.standard_normal((draws, n, n)) * np.sqrt(2 * np.triu(np.ones((n, n))) - np.eye(n)) / n
    steps, psi = cells.sum(axis=1), np.arange(1, n) / n
    g = np.cumsum(steps, axis=1)
    g_bar = g[:, -1:] - np.cumsum(cells.sum(axis=2), axis=1)
    z = g[:, :-1] / psi + g_bar[:, :-1] / (1 - psi) - g[:, -1:]
    k = kernel(np.abs(np.subtract.outer(np.arange(n), np.arange(n))) / n)
    k = k - k.mean(axis=0) - k.mean(axis=1)[:, None] + k.mean()
    return z / np.sqrt(((steps @ k) * steps).sum(axis=1))[:, None]


@pytest.mark.parametrize(
    ("options", "kernel"),
    [
        ({}, lambda u: 1 - u),
        ({"bandwidth": 0.3}, lambda u: np.maximum(1 - u / 0.3, 0)),
        ({"bandwidth": 0.5, "kernel": "sharp"}, lambda u: np.maximum(1 - u / 0.5, 0) ** 2),
    ],
)
def test_h_against_the_triangle(options, kernel):
    h = triangle(20, 25_000, kernel)[:, 2:17]
    assert_levels(h.max(axis=1), "ExpH", grid=20, **options)
    assert_levels(h.mean(axis=1), "ExpH", grid=20, c=0, **options)
    assert_levels(exp_c(h, 1, np.arange(15.0)), "ExpH", grid=20, c=1, weights=np.arange(15), **options)


def test_g_and_g_bar_have_the_papers_covariance():
    psi = np.array([0.04, 0.333, 0.5, 0.97])  # on and off the grid
    paths = simulate_h(psi, draws=200_000, grid=10)
    cross = np.maximum(np.subtract.outer(psi, psi), 0) ** 2
    exact = np.block([[np.minimum.outer(psi, psi) ** 2, cross], [cross.T, (1 - np.maximum.outer(psi, psi)) ** 2]])
    spread = np.sqrt(np.outer(np.diag(exact), np.diag(exact)))
    np.testing.assert_allclose(np.cov(np.hstack([paths.g, paths.g_bar]).T) / spread, exact / spread, atol=0.012)
    assert paths.omega.mean() == pytest.approx(1 / 3, abs=0.01)

    times = special.logit(psi)
    correlation = np.exp(-np.abs(np.subtract.outer(times, times)))
    for z in (paths.z, simulate_z(psi, draws=200_000), (simulate_wald(psi, 50, draws=200_000) - 50) / 10):
        np.testing.assert_allclose(z.T @ z / len(z), correlation, atol=0.012)


@pytest.mark.parametrize("psi", [[], [0, 0.5], [0.5, 1], [0.6, 0.4], [[0.5]], [math.nan], "half"])
def test_simulators_refuse_bad_fractions(psi):
    with pytest.raises(BreakTestError, match="psi"):
        simulate_z(psi)


def test_default_h_table_against_fresh_paths():
    h = simulate_h(np.arange(75, 426) / 500, draws=15_000, seed=5).h
    assert_levels(h.max(axis=1), "ExpH")
    assert_levels(h[:, 75], "ExpH", at=0.3)


@pytest.mark.parametrize(("p", "trim"), [(1, 0.15), (7, 0.05), (60, 0.15), (700, 0.25)])
def test_exp_wald_tables_against_a_fine_grid(p, trim):
    wald = simulate_wald(np.linspace(trim, 1 - trim, 1200 if p > 100 else 500), p, draws=8000, seed=3)
    assert_levels(exp_c(wald / 2, math.sqrt(2)), "expW", p=p, trim=trim)


def test_exp_z_with_omega_and_weights():
    psi = np.linspace(0.2, 0.7, 300)
    draws = exp_c(math.sqrt(2.5) * simulate_z(psi, draws=20_000), 3, psi**2)
    assert_levels(draws, "ExpZ", c=3, omega=2.5, trim=(0.2, 0.7), weights=lambda psi: psi**2)


def test_exp_wald_c_has_the_pvalue_of_andrews_and_plobergers_statistic():
    wald, c = simulate_wald(np.arange(6, 35) / 40, 3, draws=20_000, seed=2), 0.5
    theirs = (1 + c) ** -1.5 * np.exp(c / (1 + c) * wald / 2).mean(axis=1)
    assert_levels((1 + c) / c * np.log(theirs * (1 + c) ** 1.5), "expW", p=3, c=c, grid=40)


@pytest.mark.parametrize(
    ("near", "limit"),
    [
        ({"test": "ExpZ", "c": 1e6}, {"test": "ExpZ"}),
        ({"test": "ExpZ", "c": 1e6, "grid": 5000}, {"test": "ExpZ", "grid": 5000}),
        ({"test": "ExpZ", "c": 1e-6}, {"test": "ExpZ", "c": 0}),
        ({"test": "expW", "c": 1e-6, "p": 4}, {"test": "expW", "c": 0, "p": 4}),
    ],
)
def test_simulated_laws_meet_the_computed_ones(near, limit):
    assert pvalue(critical_value(0.05, **limit), **near) == pytest.approx(0.05, abs=0.003)


def test_exp_wald_tends_to_half_of_sup_wald():
    assert pvalue(critical_value(0.05, p=10**8) / 2, "expW", p=10**8) == pytest.approx(0.05, abs=0.001)


def test_enough_draws_for_the_promised_standard_error():
    counts = [simulated.DRAWS, *(rebuild.draws_for(test, trim) for test in ("ExpH", "expW") for trim in rebuild.TRIMS)]
    assert math.sqrt(0.05 * 0.95 / min(counts)) <= 0.001


def test_the_script_gives_the_shipped_table():
    tables = store.shipped()
    assert tables["format_version"] == store.FORMAT_VERSION
    shipped = np.array(tables["trims"]["0.25"]["expW"]["1"])
    np.testing.assert_allclose(rebuild.table_row("expW", 0.25, 1)[15:48], shipped[15:48], rtol=0.05)


def test_common_settings_are_not_simulated(monkeypatch):
    monkeypatch.setattr(store, "cached", None)
    for trim in (*rebuild.TRIMS, (0.15, 0.85)):
        assert 0 < pvalue(7, "ExpH", trim=trim, p=3, kernel="sharp", weights=[2, 2]) < 0.2
        assert 0 < pvalue(30, "expW", trim=trim, p=37) < 0.2


class TestCache:
    @pytest.fixture
    def look_up(self, tmp_path, monkeypatch):
        """A look-up as a new process would make it. It returns the p-value and the number of simulations so far."""
        monkeypatch.setenv("BREAKLIB_CACHE", str(tmp_path / "cache"))
        calls, simulate = [], simulated.simulate_quantiles
        monkeypatch.setattr(simulated, "simulate_quantiles", lambda request: calls.append(1) or simulate(request))

        def run(**options):
            lookup._law.cache_clear()
            return pvalue(1.5, "ExpZ", **{"c": 1, "grid": 8, **options}), len(calls)

        return run

    def test_is_used_and_keyed_by_the_settings(self, look_up):
        first = look_up()
        assert look_up() == first
        assert look_up(weights=[1, 2])[1] == 2
        assert look_up(weights=[1, 3])[1] == 3

    @pytest.mark.parametrize("damage", [b"", b"\xff\x00", b"[]", b"{}", b'{"quantiles": [1', "digit", "version"])
    def test_damage_only_costs_time(self, look_up, tmp_path, monkeypatch, damage):
        value, _ = look_up()
        (file,) = (tmp_path / "cache").rglob("*.json")
        if damage == "version":
            monkeypatch.setattr(store, "FORMAT_VERSION", 0)
        elif damage == "digit":
            saved = json.loads(file.read_text())
            saved["quantiles"][40] += 0.01
            file.write_text(json.dumps(saved))
        else:
            file.write_bytes(damage)
        assert look_up() == (value, 2)
        assert look_up() == (value, 2)

    def test_unwritable(self, look_up, tmp_path):
        (tmp_path / "cache").write_text("a file where the folder should be")
        value, _ = look_up()
        assert look_up() == (value, 2)


def test_moving_weights_keeps_their_mass():
    request = Request("ExpZ", None, 0.2, 0.8, 1.0, masses=tuple([0.0] * 500 + [1.0] + [0.0] * 498 + [3.0]))
    np.testing.assert_allclose(request.weights_near(np.linspace(0.2, 0.8, 5)), [0, 0, 0.25, 0, 0.75])
