"""Breaks that anyone sees in a plot, however short their regimes; and the likelihood that finds them."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from breaklib.search import scan
from breaklib.search.likelihood import FREEDOM, fit_model
from breaklib.search.screen import INFLATION, tail_bound
from tests.search.samples import after, correlated, find, noise, said

EPISODE = noise(200) + 10 * (after(200, 99) - after(200, 119))


@pytest.mark.parametrize(
    ("y", "options", "dates"),
    [
        (EPISODE, {}, (99, 119)),
        (noise(69) + 5 * after(69, 58), {}, (58,)),
        (noise(100) + 12 * after(100, 95), {}, (95,)),
        (correlated(100, 0.9) + 1000 * after(100, 49), {}, (49,)),
        (0.3 * noise(90) + np.repeat([3, 8, 5], [31, 24, 35]), {}, (30, 54)),
        (correlated(150, 0.9) + 25 * after(150, 139), {"ar": 3}, (139,)),
        (noise(200) + 8 * noise(200, 1) * after(200, 185), {"x": noise(200, 1)}, (185,)),
    ],
)
def test_a_plain_break_is_found_and_dated(y, options, dates):
    result = find(y, **options)
    assert (result.last_before, result.pvalue) == (dates, 0.01)
    assert "beyond doubt" in said(result)


@pytest.mark.parametrize("root", [0, 0.9])
def test_power_never_falls_with_the_size_of_a_late_break(root):
    found = [
        sum(find(correlated(100, root, seed) + size * after(100, 91), draws=19).count > 0 for seed in range(8))
        for size in (5, 25, 1e4)
    ]
    assert found == sorted(found)
    assert found[1:] == [8, 8]


def test_a_huge_shift_at_a_given_date_is_rejected():
    assert find(noise(200) + 100 * after(200, 189), breaks=[189]).pvalue == 0.01


def test_a_given_trim_is_obeyed_and_the_first_sentence_says_what_it_hides():
    result = find(EPISODE, trim=0.15)
    assert result.regimes["rows"].min() >= 30
    assert "but the trim of 30 rows hides a plain break after row" in said(result).partition(" Model ")[0]
    assert "spread changed" not in said(result)


def test_a_regime_too_short_for_its_coefficients_moves_in_level_alone():
    x, steps = noise((200, 6), 1), np.column_stack([after(200, 99), after(200, 105)])
    y = noise(200) + steps @ [10, -10]
    result = find(y, x, errors="uncorrelated")
    assert result.last_before == (99, 105)
    expected = sm.OLS(y, np.column_stack([np.ones(200), x, steps])).fit().params
    np.testing.assert_allclose(result.coefficients.loc[1, "estimate"], expected[:7])
    np.testing.assert_allclose(result.changes["change"].unstack()["const"], expected[7:])
    assert (result.changes.drop("const", level="regressor")["change"] == 0).all()


def test_a_jump_in_an_autoregression_leaves_its_lags_as_they_were():
    y = correlated(300, 0.6)
    plain, jumped = find(y, ar=1, breaks=0), find(y + 30 * after(300, 149), ar=1)
    assert jumped.last_before == (149,)
    np.testing.assert_allclose(jumped.effects["sum"], plain.effects["sum"].item(), atol=0.02)
    assert np.diff(jumped.effects["long_run"]).item() == pytest.approx(30, abs=1)


def test_outliers_are_named_and_are_no_break():
    y = correlated(80, 0.9, 3)
    y[[30, 31]] += 25, -25
    result = find(y, trend=False)
    assert result.count == 0
    assert "Row 30 and row 31 are outliers" in said(result)


def test_the_tail_of_a_skewed_law_is_no_outlier():
    flagged = [bool(find(np.exp(noise(200, seed)), draws=1).to_dict()["put_back"]) for seed in range(20)]
    assert sum(flagged) <= 5


def test_the_normal_fit_is_that_of_statsmodels():
    x = sm.add_constant(noise((400, 2), 1))
    y = x @ [1, 2, 3] + correlated(400, 0.6)
    ours, theirs = fit_model(x, y, np.array([1, 2])), sm.GLSAR(y, x, rho=2).iterative_fit(20)
    np.testing.assert_allclose(ours.coefficients, theirs.params, atol=0.02)
    np.testing.assert_allclose(ours.ar, theirs.model.rho, atol=0.01)


def test_the_t_fit_reaches_the_maximum_of_scipy_s_likelihood():
    x, scales = sm.add_constant(noise(200, 1)), np.linspace(0.7, 1.5, 200)
    y = x @ [1, 2] + np.random.default_rng(0).standard_t(3, 200)

    def deviance(coefficients):
        return 2 * (stats.t.logpdf(0, FREEDOM) - stats.t.logpdf((y - x @ coefficients) / scales, FREEDOM)).sum()

    ours = fit_model(x, y, np.zeros(0, int), scales).t_deviance(scales)
    assert ours == pytest.approx(optimize.minimize(deviance, [0, 0]).fun, abs=0.01)


@pytest.mark.parametrize("freedom", [1, 4, 30])
def test_the_bound_lies_above_the_chi_square_tail_and_near_it(freedom):
    ratio = stats.chi2.isf(1e-4, freedom)
    assert 1e-4 < np.exp(tail_bound(INFLATION * ratio, freedom, 0, 100)) < 4e-3


def test_the_scan_finds_the_split_of_a_slow_search():
    x, y = sm.add_constant(noise(60, 1)), noise(60) + after(60, 40)
    ssr = [sum(sm.OLS(y[rows], x[rows]).fit().ssr for rows in (slice(k), slice(k, 60))) for k in range(5, 56)]
    assert scan.best_split(x, y, np.array([0, 60]), 5) == [5 + np.argmin(ssr)]


@pytest.mark.parametrize("root", [0.5, 0.8])
def test_standard_errors_allow_for_persistent_errors(root):
    tables = [find(correlated(150, root, seed), trend=False, breaks=0, draws=1).coefficients for seed in range(30)]
    true = 1 / (1 - root) / np.sqrt(150)
    assert np.median([table["se"].item() for table in tables]) == pytest.approx(true, rel=0.15)


def test_a_static_regression_prints_its_coefficients():
    result = find(noise(100), noise((100, 3), 1))
    assert f"x3 {result.coefficients.loc[(1, 'x3'), 'estimate']:#.3g}" in said(result)


def test_a_handmade_lag_counts_in_the_advice_on_lags():
    y = np.convolve(noise(401), [1, 0.95], "valid")
    assert "above the present 1" in said(find(y[1:], y[:-1], errors="uncorrelated"))


def test_a_date_that_moves_inside_its_set_is_not_decided_by_outliers():
    y = noise(200, 2) + after(200, 99)
    y[103] = -9
    result = find(y, weighting="none")
    outliers = result.to_dict()["outliers"]
    assert outliers["edges"][1] - 1 != result.last_before[0]
    assert not outliers["decisive"]


def test_many_shifts_do_not_pass_for_correlation():
    shifts = 2 * np.resize(np.repeat([0, 1], 60), 300)
    assert [find(correlated(300, 0.3, seed) + shifts, draws=39).count for seed in range(6)].count(4) >= 5
