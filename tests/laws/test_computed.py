"""The computed laws against published tables, closed forms and brute force."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

from breaklib import critical_value, pvalue
from breaklib.laws import simulate_wald, simulate_z

SPAN = 2 * math.log(0.85 / 0.15)


def ours(table, **options):
    found = pd.Series(np.nan, table.index)
    for (p, trim), rows in table.groupby(["p", "trim"]):
        found[rows.index] = critical_value(rows["alpha"], p=int(p), trim=trim, **options)
    return found


def test_estrella(shared):
    table = pd.read_csv(shared / "reference/estrella2003_sup.csv")
    found = ours(table)
    doubtful = (table["p"] == 9) & (table["trim"] == 0.05)
    assert len(table) == 130
    assert (found - table["critical_value"])[~doubtful].abs().max() < 0.006
    assert found[doubtful].item() == pytest.approx(27.323, abs=0.002)


def test_andrews_once_his_grid_is_allowed_for(shared):
    """His table is simulated on a grid. One of 3,600 points removes most of its distance from the continuous law."""
    table = pd.read_csv(shared / "reference/andrews2003_sup.csv")
    table = table[table["p"].isin([1, 5, 20]) & table["trim"].isin([0.15, 0.3, 0.45])]
    continuous, on_grid = (ours(table, grid=grid) - table["critical_value"] for grid in (None, 3600))
    assert (continuous > 0).all()
    assert abs(on_grid.mean()) < continuous.mean() / 3
    for row in table.itertuples():
        found = pvalue(row.critical_value, p=row.p, trim=row.trim, grid=3600)
        assert found == pytest.approx(row.alpha, abs=0.012 * math.sqrt(row.alpha))  # 0.0027 at 5%


def test_andrews_and_ploberger(shared):
    for row in pd.read_csv(shared / "reference/andrews_ploberger1994.csv").itertuples():
        found = pvalue(row.critical_value, f"{row.statistic}W", p=row.p, trim=row.trim)
        assert found == pytest.approx(row.alpha, abs=0.003)


def kummer_tail(value, p, span):
    """Estrella's (2003) series over the roots of Kummer's function, in 60-digit arithmetic."""
    with localcontext() as context:
        context.prec = 60
        a, y = Decimal(p) / 2, Decimal(value) / 2

        def kummer(rate):
            """M(-rate, a, y), and y times its derivative in y."""
            term, total, slope = Decimal(1), Decimal(1), Decimal(0)
            for n in range(int(y - a + 25 * y.sqrt()) + 60):
                term *= (n - rate) * y / ((a + n) * (n + 1))
                total, slope = total + term, slope + (n + 1) * term
            return total, slope

        def sign_and_size(rate):
            return float(kummer(Decimal(rate))[0])

        density = stats.gamma.pdf(value / 2, p / 2)
        trial = np.concatenate([[0], np.arange(0.37, 30 / span, 0.5)])
        signs = np.sign([sign_and_size(rate) for rate in trial])
        roots, weights = [], []
        for i in np.flatnonzero(np.diff(signs)):
            root = Decimal(optimize.brentq(sign_and_size, trial[i], trial[i + 1], xtol=1e-40))
            nudge = Decimal("1e-25")
            derivative = (kummer(root + nudge)[0] - kummer(root)[0]) / nudge
            roots.append(float(root))
            weights.append(density * float(kummer(root)[1] / (root**2 * derivative)))
    return 1 - np.dot(weights, np.exp(-np.array(roots) * span))


@pytest.mark.parametrize("p", [1, 2, 3, 40, 1000])
@pytest.mark.parametrize("trim", [0.01, 0.15, 0.35])
def test_supremum_against_the_series(p, trim):
    span = 2 * math.log((1 - trim) / trim)
    for alpha in (0.5, 0.05):
        value = critical_value(alpha, p=p, trim=trim)
        assert kummer_tail(value + 0.002, p, span) < alpha < kummer_tail(value - 0.002, p, span)


@pytest.mark.parametrize("p", [1, 2, 10, 100])
@pytest.mark.parametrize("alpha", [1e-6, 1e-10])
def test_far_tail_against_the_series(p, alpha):
    assert kummer_tail(critical_value(alpha, p=p), p, SPAN) == pytest.approx(alpha, rel=0.004, abs=0)


def test_far_tail_for_many_restrictions_against_the_expansion():
    """DeLong's (1981) expansion; its error falls with the level."""
    p, value = 1000, critical_value(1e-10, p=1000)
    expansion = stats.chi2.sf(value, p) + stats.chi2.pdf(value, p) * ((value - p) * SPAN + 2 * value / (value - p))
    assert expansion == pytest.approx(1e-10, rel=0.03, abs=0)


def test_sup_z_is_the_limit_in_p():
    levels, p = [0.1, 0.05, 0.01], 10**8
    limit = critical_value(levels, "ExpZ")
    np.testing.assert_allclose((critical_value(levels, p=p) - p) / math.sqrt(2 * p), limit, atol=1e-3)
    np.testing.assert_allclose(limit, [2.6505, 2.9420, 3.5033], atol=1e-4)


def test_sup_z_above_zero_has_a_closed_form():
    """An Ornstein-Uhlenbeck process stays below its mean with probability arcsin(exp(-span)) / pi."""
    for trim in (0.05, 0.3, 0.49):
        stays = math.asin((trim / (1 - trim)) ** 2) / math.pi
        assert pvalue(0, "ExpZ", trim=trim) == pytest.approx(1 - stays, abs=2e-5)


def test_a_window_matters_to_the_supremum_only_through_lambda():
    odds = math.sqrt(0.6 * 0.9 / (0.1 * 0.4))
    assert pvalue(15, p=3, trim=(0.1, 0.6)) == pytest.approx(pvalue(15, p=3, trim=1 / (1 + odds)))


def assert_levels(draws, test, **options):
    for alpha in (0.5, 0.1, 0.05, 0.01):
        share = np.mean(draws > critical_value(alpha, test, **options))
        assert abs(share - alpha) < 3.5 * math.sqrt(alpha * (1 - alpha) * (1 / len(draws) + 1 / 50_000)), (test, alpha)


@pytest.mark.parametrize("p", [60, 200])
def test_brute_force_brownian_bridges(p):
    rng, n = np.random.default_rng(p), 40
    psi = np.arange(6, 35) / n
    paths = []
    for _ in range(50):
        motion = np.cumsum(rng.standard_normal((n, 200, p), dtype=np.float32), axis=0) / math.sqrt(n)
        bridge = motion[5:34] - psi[:, None, None].astype(np.float32) * motion[-1]
        paths.append((bridge**2).sum(axis=2).T / (psi * (1 - psi)))
    wald = np.concatenate(paths)
    assert_levels(wald.max(axis=1), "supW", p=p, grid=n)
    assert_levels(wald.mean(axis=1), "aveW", p=p, grid=n)
    assert_levels(special.logsumexp(wald / 2, axis=1) - math.log(len(psi)), "expW", p=p, grid=n)

    # Between two points the length of the bridge is close to a Brownian bridge, whose maximum can be drawn.
    r, gaps = np.sqrt(wald), np.diff(special.logit(psi))
    peaks = (r[:, 1:] + r[:, :-1] + np.sqrt(np.diff(r) ** 2 + 2 * gaps * rng.exponential(size=r[:, 1:].shape))) / 2
    assert_levels(peaks.max(axis=1) ** 2, "supW", p=p)


def test_two_splits_against_the_bivariate_normal():
    rho = (0.4 / 0.6) ** 2

    def second_above(z, level):
        return stats.norm.pdf(z) * stats.norm.sf((level - rho * z) / math.sqrt(1 - rho**2))

    for level in (0.0, 2.0, 6.3):
        exact = stats.norm.sf(level) + integrate.quad(second_above, -9, level, args=(level,), epsabs=0)[0]
        assert pvalue(level, "ExpZ", trim=0.4, grid=5) == pytest.approx(exact, rel=0.002, abs=0)


def test_finer_grids_rise_to_the_continuous_law():
    values = [critical_value(0.05, p=1, grid=n) for n in (20, 100, 1000, 1100, 10**6, None)]
    assert values == sorted(values)
    assert values[-1] - values[-2] < 0.015


def test_supremum_over_the_support_of_the_weight():
    one_stretch = pvalue(2.5, "ExpZ", trim=0.1, weights=[0, 1, 5, 0])
    assert one_stretch == pytest.approx(pvalue(2.5, "ExpZ", trim=(0.3, 0.7)))
    psi = np.concatenate([np.arange(10, 37), np.arange(64, 91)]) / 100
    draws = simulate_z(psi, draws=40_000).max(axis=1)
    assert_levels(draws, "ExpZ", trim=0.1, grid=100, weights=[1, 0, 1])
    # Stretches far apart in time are independent.
    apart = pvalue(2.5, "ExpZ", trim=0.001, weights=lambda psi: np.abs(psi - 0.5) > 0.449)
    assert apart == pytest.approx(1 - (1 - pvalue(2.5, "ExpZ", trim=(0.001, 0.051))) ** 2, rel=0.01)


@pytest.mark.parametrize("p", [1, 4, 1000])
def test_average_against_imhof(p):
    psi = 0.1 + 0.6 * (np.arange(600) + 0.5) / 600
    bridge = (np.minimum.outer(psi, psi) - np.outer(psi, psi)) / np.sqrt(np.outer(psi * (1 - psi), psi * (1 - psi)))
    scales = np.linalg.eigvalsh(bridge / len(psi))
    u = np.arange(0.5, 6000) * 0.05 / math.sqrt(p)
    angle, size = np.arctan(np.outer(u, scales)).sum(axis=1), np.log1p(np.outer(u, scales) ** 2).sum(axis=1)
    for alpha in (0.9, 0.5, 0.05, 0.001):
        x = critical_value(alpha, "aveW", p=p, trim=(0.1, 0.7))
        imhof = 0.5 + np.sum(np.sin((p * angle - x * u) / 2) * np.exp(-p * size / 4) / u) * (u[1] - u[0]) / math.pi
        assert imhof == pytest.approx(alpha, rel=0.002)


def test_average_far_tail_against_a_sum_of_two_exponentials():
    big, small = (1 + 2 / 3) / 2, (1 - 2 / 3) / 2  # two splits with correlation 2/3
    for x in (0.3, 5.0, 45.0):
        exact = (big * math.exp(-x / (2 * big)) - small * math.exp(-x / (2 * small))) / (big - small)
        assert pvalue(x, "aveW", p=2, trim=0.4, grid=5) == pytest.approx(exact, rel=1e-4, abs=0)


def test_weighted_averages_against_simulation():
    psi = np.linspace(0.15, 0.85, 141)
    weights = psi**3 / np.sum(psi**3)
    assert_levels(simulate_wald(psi, 3, draws=20_000) @ weights, "aveW", p=3, weights=lambda psi: psi**3)
    assert_levels(2 * simulate_z(psi, draws=20_000) @ weights, "ExpZ", c=0, omega=4, weights=weights)


@pytest.mark.parametrize("where", [{"at": 0.3}, {"trim": 0.5}])
def test_a_known_date(where):
    assert pvalue(9, "supW", p=4, **where) == pytest.approx(stats.chi2.sf(9, 4))
    assert pvalue(9, "aveW", p=4, **where) == pytest.approx(stats.chi2.sf(9, 4))
    assert pvalue(4.5, "expW", p=4, c=2, **where) == pytest.approx(stats.chi2.sf(9, 4))
    assert pvalue(3, "ExpZ", omega=4, **where) == pytest.approx(stats.norm.sf(1.5))


@pytest.mark.parametrize("test", ["supW", "aveW"])
def test_a_narrow_window_is_close_to_a_known_date(test):
    assert pvalue(9, test, p=4, trim=(0.3, 0.3000001)) == pytest.approx(stats.chi2.sf(9, 4), rel=0.005)
