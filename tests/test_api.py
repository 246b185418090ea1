import dataclasses
import doctest
import inspect

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.signal import lfilter

import breaklib
from breaklib import BreakTestError, BreakTestWarning, api
from breaklib.design import build_design
from breaklib.options import Settings

pytestmark = pytest.mark.filterwarnings("error")
ROWS = np.arange(200)
NOISE = np.random.default_rng(0).normal(size=200)


def test_the_examples_in_the_docstrings_hold():
    failed, tried = doctest.testmod(api.wald)
    assert tried > 0
    assert failed == 0


def test_the_defaults_are_those_of_the_design_and_the_settings():
    def defaults(function):
        return {name: each.default for name, each in inspect.signature(function).parameters.items()}

    model = {name: value for name, value in defaults(build_design).items() if name != "check_size"}
    assert defaults(breaklib.break_test) == model | dataclasses.asdict(Settings()) | {"weights": None, "c": None}
    assert defaults(breaklib.wald_path) == model | {"cov": "hc0"}
    assert Settings.of() == Settings()


def test_the_parts_of_a_result_agree():
    y = NOISE + 0.5 * (ROWS >= 80)
    result = breaklib.break_test(y, ar=1, draws=99)
    table, path = result.table, result.path
    assert list(table.index) == ["ExpH", "ExpZ", "supW", "expW", "aveW"]
    assert list(table.columns) == ["statistic", "pvalue_bootstrap", "pvalue_asymptotic"]
    assert (result.p, result.nobs, result.ar) == (2, 199, 1)
    assert (result.statistic, result.pvalue) == tuple(table.loc["ExpH"])[:2]
    assert (result.last_before, result.first_after) == (path.ssr.idxmin(), path.ssr.idxmin() + 1)
    expected = [path.h.max(), path.z.max(), path.wald.max(), np.log(np.exp(path.wald / 2).mean()), path.wald.mean()]
    np.testing.assert_allclose(table.statistic, expected)
    for test, row in table.iterrows():
        assert row.pvalue_asymptotic == breaklib.pvalue(row.statistic, test, p=2)
    pd.testing.assert_series_equal(breaklib.wald_path(y, ar=1), path.wald)


def test_gdp_growth_has_the_known_values(shared):
    gdp = breaklib.growth(breaklib.read_data(shared / "fred" / "GDPC1.csv"))
    result = breaklib.break_test(gdp, ar=4, start="1949Q1", end="2019Q4", draws=19)
    assert (result.nobs, result.p, str(result.last_before)) == (284, 5, "1963Q3")
    assert result.table.statistic["supW"] == pytest.approx(15.536226, abs=1e-6)
    assert result.omega == pytest.approx(0.195966, abs=1e-6)


def test_a_result_does_not_change_with_its_input_or_its_frames():
    y = NOISE.copy()
    result = breaklib.break_test(y, draws=19)
    before = result.to_dict()
    y[:] = 0
    for frame in (result.table, result.path, result.coefficients):
        frame.iloc[0, 0] = 99.0
    result.to_dict()["notes"].append("changed")
    assert result.to_dict() == before


def test_the_papers_method_takes_its_pvalue_from_the_limit_law():
    result = breaklib.break_test(NOISE, method="paper", draws=19, trim=0.2)
    assert result.table.pvalue_bootstrap.isna().all()
    assert result.pvalue == breaklib.pvalue(result.statistic, "ExpH", trim=0.2)
    assert result.critical_value == breaklib.critical_value(0.05, "ExpH", trim=0.2)


def test_a_known_date_gives_the_chow_test():
    result = breaklib.break_test(NOISE, at=99, draws=19)
    fit = sm.OLS(NOISE, sm.add_constant(1.0 * (ROWS > 99))).fit(cov_type="HC0")
    assert result.table.statistic["supW"] == pytest.approx(fit.tvalues[1] ** 2)
    np.testing.assert_allclose(result.table.pvalue_asymptotic[["supW", "expW", "aveW"]], fit.pvalues[1])
    assert result.table.pvalue_asymptotic["ExpZ"] == pytest.approx(stats.norm.sf(result.table.statistic["ExpZ"]))
    for options in ({"c": 1}, {"weights": [1]}):
        with pytest.raises(BreakTestError, match="known date"):
            breaklib.break_test(NOISE, at=99, **options)


def test_weights_apply_to_exph_and_expz_alone():
    plain = breaklib.break_test(NOISE, c=0, draws=19)
    psi = (plain.path.index + 1) / 200
    weighted = breaklib.break_test(NOISE, c=0, draws=19, weights=lambda psi: psi**2)
    expected = np.average(plain.path[["h", "z"]], axis=0, weights=psi**2)
    np.testing.assert_allclose(weighted.table.statistic[:2], expected)
    pd.testing.assert_frame_equal(weighted.table[2:], plain.table[2:])
    pd.testing.assert_frame_equal(weighted.table, breaklib.break_test(NOISE, c=0, draws=19, weights=psi**2).table)
    law = breaklib.pvalue(expected[1], "ExpZ", c=0, weights=lambda psi: psi**2)
    assert weighted.table.pvalue_asymptotic["ExpZ"] == pytest.approx(law, abs=1e-3)


def test_weights_follow_the_splits_that_are_left():
    x = np.random.default_rng(1).normal(size=200) * (ROWS >= 48)
    with pytest.warns(BreakTestWarning, match="Left out"):
        result = breaklib.break_test(NOISE, x, c=0, draws=19, weights=np.arange(30, 171))
    assert result.statistic == pytest.approx(np.average(result.path.h, weights=result.path.index + 1))
    with pytest.warns(BreakTestWarning, match="Left out"):
        pd.testing.assert_series_equal(breaklib.wald_path(NOISE, x), result.path.wald)
    with pytest.raises(BreakTestError, match="weights is zero at every split"):
        breaklib.break_test(NOISE, x, weights=lambda psi: psi < 0.2)


@pytest.mark.parametrize("cov", ["hc0", "homoskedastic", "hc3"])
def test_a_shift_of_50_standard_deviations(cov):
    result = breaklib.break_test(NOISE + 50 * (ROWS >= 120), cov=cov, draws=199)
    assert np.isfinite(result.table).all(axis=None)
    assert np.isfinite(result.path).all(axis=None)
    assert list(result.table.pvalue_bootstrap) == [1 / 200] * 5
    assert result.table.pvalue_asymptotic.between(1e-300, 1e-3).all()
    first, last = result.date_interval()
    assert 118 <= first <= result.last_before == 119 <= last <= 120


def test_45_regressors_are_not_capped_at_40():
    rng = np.random.default_rng(2)
    result = breaklib.break_test(rng.normal(size=600), rng.normal(size=(600, 45)), cov="lm", draws=39)
    sup = result.table.loc["supW"]
    assert result.p == 46
    assert sup.pvalue_asymptotic == breaklib.pvalue(sup.statistic, p=46) > breaklib.pvalue(sup.statistic, p=40)
    assert result.table.pvalue_bootstrap.between(0.051, 1).all()


@pytest.mark.parametrize(("split", "side"), [(28, "earlier"), (172, "later"), (100, None)])
def test_a_note_at_the_edge_of_the_window(split, side):
    notes = breaklib.break_test(NOISE + 3 * (split <= ROWS), draws=19).to_dict()["notes"]
    assert [side in note for note in notes if "edge of the search window" in note] == ([True] if side else [])


def test_serial_correlation_gets_a_warning_that_more_lags_remove():
    y = lfilter([1], [1, -0.6], NOISE)
    with pytest.warns(BreakTestWarning, match="serially correlated.*assumes.*ar=") as caught:
        result = breaklib.break_test(y, draws=19)
    assert caught[0].filename == __file__
    assert "serially correlated" in result.summary()
    assert "serially correlated" not in breaklib.break_test(y, ar=1, draws=19).summary()


def test_too_few_draws_to_reject():
    with pytest.warns(BreakTestWarning, match="cannot reject"):
        assert np.isnan(breaklib.break_test(NOISE, draws=18).critical_value)
    assert breaklib.break_test(NOISE + 3 * (ROWS >= 100), draws=19).pvalue == 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cov": "hco"}, "hc0, homoskedastic, lm, hc3"),
        ({"method": "bootstrap"}, "calibrated, paper"),
        ({"kernel": "Parzen"}, "bartlett, sharp"),
        ({"omega_residuals": "nul"}, "split, null"),
        ({"missing": "skip"}, "raise, drop"),
        ({"drwas": 9}, "no option 'drwas'. Did you mean draws.*ar, max_ar, lags"),
        ({"draws": 0}, "draws must be"),
        ({"weights": [1, 2]}, "141 candidate splits"),
    ],
)
def test_a_bad_option_is_refused_with_the_valid_ones(options, message):
    with pytest.raises(BreakTestError, match=message):
        breaklib.break_test(NOISE, **options)


@pytest.mark.parametrize(("options", "message"), [({"cov": "HC1"}, "hc0, homo"), ({"draws": 9}, "no option 'draws'")])
def test_wald_path_refuses_them_too(options, message):
    with pytest.raises(BreakTestError, match=message):
        breaklib.wald_path(NOISE, **options)


def test_uneven_weights_on_a_maximum_are_warned_of():
    with pytest.warns(breaklib.BreakTestWarning, match="Give a finite c"):
        result = breaklib.break_test(NOISE, draws=19, weights=lambda psi: psi)
    assert result.statistic == breaklib.break_test(NOISE, draws=19).statistic
    assert "Give a finite c" in result.warnings[0]
    assert not breaklib.break_test(NOISE, draws=19, weights=lambda psi: psi < 0.5).warnings


@pytest.mark.parametrize("unit", [1, 3, 0.7, 1e5 / 7])
def test_of_splits_that_tie_the_earliest_is_reported_whatever_the_rounding(unit):
    rng = np.random.default_rng(1)
    shock = np.where((ROWS >= 90) & (ROWS < 130), 0, 1 + rng.random(200))
    y = NOISE + 3 * shock * (ROWS >= 110)
    result = breaklib.break_test(unit * y, shock, fixed=["const"], draws=19)
    assert result.last_before == 89
    assert "ties with 40 later splits, the last of which follows row 129" in " ".join(result.summary().split())


def test_the_hlv_estimate_takes_the_residuals_of_the_reported_split_in_a_tie():
    half = np.random.default_rng(2).normal(size=50) + 3 * (np.arange(50) >= 30)
    mirrored = np.concatenate([half, half[::-1]])  # splits k and 100 - k fit equally well
    with pytest.warns(BreakTestWarning, match="serially correlated"):
        expected = breaklib.break_test(mirrored, at=29, draws=19).omega
    for unit in np.linspace(1, 2, 12):
        with pytest.warns(BreakTestWarning, match="second break"):
            result = breaklib.break_test(unit * mirrored, draws=19)
        assert (result.last_before, result.omega) == (29, pytest.approx(expected))
