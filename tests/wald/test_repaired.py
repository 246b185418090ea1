"""The repaired statistic against slow formulas, its invariances, and its way through the package."""

import json
import math
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breaklib
from breaklib import BreakTestError, BreakTestWarning
from breaklib.cli import main
from breaklib.design import build_design
from breaklib.wald import contrast_path, repaired, steady_scores
from tests import textbook

quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 10**6)


def sample(seed=0, shift=0.0, nobs=120):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((nobs, 3))
    return {"y": shift * x.sum(axis=1) * (np.arange(nobs) >= nobs // 2) + rng.standard_normal(nobs), "x": x}


@quick
@given(seed=seeds, nobs=st.integers(20, 45), p=st.integers(1, 5), fixed=st.integers(0, 2))
def test_the_path_is_that_of_the_slow_formulas(seed, nobs, p, fixed):
    regression, splits = textbook.random_regression(seed, nobs, p, fixed), np.arange(2, nobs - 1, 3)
    slow = textbook.repaired_path(textbook.steady_scores(regression.y, regression.x, regression.fixed), splits)
    np.testing.assert_allclose(contrast_path(steady_scores(regression), splits), slow, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(("options", "lags"), [({"ar": 3}, 3), ({"ar": [1, 4]}, 2), ({"ar": 3, "fixed": "ar"}, 0)])
def test_close_pairs_are_corrected_for_the_lags_that_may_break(options, lags):
    y = sample(nobs=54)["y"]
    model = build_design(y, **options)
    scores = textbook.steady_scores(model.regression.y, model.regression.x, model.regression.fixed)
    z, omega = textbook.repaired_path(scores, model.splits, lags=lags)
    np.testing.assert_allclose(breaklib.break_test(y, **options, method="repaired").path["h"], z / np.sqrt(omega))


def test_a_long_sample_spaces_out_its_inner_splits(monkeypatch):
    monkeypatch.setattr(repaired, "MOST_INNER_SPLITS", 20)
    scores, splits = np.random.default_rng(0).standard_normal((59, 3)), np.arange(9, 51)
    np.testing.assert_allclose(contrast_path(scores, splits), textbook.repaired_path(scores, splits, step=3))


@quick
@given(seed=seeds, shift=st.floats(-5, 5), scale=st.floats(1e-3, 1e3))
def test_a_common_shift_and_scale_of_the_scores_cancel(seed, shift, scale):
    scores, splits = np.random.default_rng(seed).standard_normal((50, 4)), np.arange(7, 44)
    (z, omega), (moved, moved_omega) = (contrast_path(each, splits) for each in (scores, scale * (scores + shift)))
    np.testing.assert_allclose(moved / np.sqrt(moved_omega), z / np.sqrt(omega), atol=1e-8)


def test_a_break_at_a_split_stays_out_of_its_divisor():
    scores, split = np.random.default_rng(0).standard_normal((80, 4)), np.array([30])
    broken = scores + 3 * (np.arange(80) >= 30)[:, None]
    stable, shifted = (contrast_path(each, split)[1] * np.mean(each**2) ** 2 for each in (scores, broken))
    assert shifted == pytest.approx(stable)


@quick
@given(seed=seeds, unit=st.sampled_from([1e-150, 1e-3, 1e150]))
def test_units_coefficients_a_mixing_of_regressors_and_the_direction_of_time_do_not_matter(seed, unit):
    regression, splits = textbook.random_regression(seed, 60, 3, 1), np.arange(9, 52)
    mixing = np.random.default_rng(seed).standard_normal((3, 3)) + 4 * np.eye(3)
    y = unit * (regression.y + regression.regressors.sum(axis=1))
    other = replace(regression, y=y[::-1], x=regression.x[::-1] @ mixing / unit, fixed=regression.fixed[::-1])
    found, turned = (np.array(contrast_path(steady_scores(each), splits)) for each in (regression, other))
    np.testing.assert_allclose(turned[:, ::-1], found, atol=1e-8)


def test_the_divisor_does_not_grow_with_p_as_the_papers_does():
    rng = np.random.default_rng(0)
    omegas = [
        contrast_path(steady_scores(textbook.random_regression(seed, 800, 80)), np.array([400]))[1]
        for seed in rng.integers(10**6, size=30)
    ]
    assert 0.7 < np.mean(omegas) < 1.3


def test_memory_is_linear_in_the_rows():
    def peak(nobs):
        scores = np.random.default_rng(0).standard_normal((nobs, 5))
        tracemalloc.start()
        contrast_path(scores, np.arange(nobs // 7, nobs - nobs // 7))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(8000) < 4 * peak(2000) < 8 * 2000**2


@pytest.mark.parametrize(("c", "used"), [(None, math.sqrt(2)), (0, 0), (math.inf, math.inf)])
def test_the_result_is_the_slow_formula_judged_by_its_law(c, used):
    data = sample(nobs=60)
    fixed = np.random.default_rng(1).standard_normal((60, 1))
    result = breaklib.break_test(**data, fixed=fixed, method="repaired", draws=0, c=c, trim=0.2)
    scores = textbook.steady_scores(data["y"], np.column_stack([np.ones(60), data["x"]]), fixed)
    z, omega = textbook.repaired_path(scores, np.arange(12, 49))
    np.testing.assert_allclose(result.path["h"], z / np.sqrt(omega))
    assert result.statistic == pytest.approx(textbook.exp_c(z / np.sqrt(omega), used, np.full(37, 1 / 37)))
    assert result.pvalue == breaklib.pvalue(result.statistic, "ExpR", p=4, trim=0.2, c=c)
    assert result.critical_value == breaklib.critical_value(0.05, "ExpR", p=4, trim=0.2, c=c)
    assert result.table.loc["supW", "statistic"] == breaklib.wald_path(**data, fixed=fixed, trim=0.2).max()
    assert result.table["pvalue_bootstrap"].isna().all()


def test_a_window_weights_and_a_known_date_use_the_same_path():
    data = sample(shift=1) | {"method": "repaired"}
    path = breaklib.break_test(**data).path["h"]
    known = breaklib.break_test(**data, at=59)
    assert known.statistic == pytest.approx(path[59])
    assert known.pvalue == breaklib.pvalue(known.statistic, "ExpR", p=4, at=0.5) < 0.01
    assert "c=" not in known.summary()
    assert breaklib.break_test(**data, window=(29, 89), c=0).statistic == pytest.approx(path.loc[29:89].mean())
    weighted = breaklib.break_test(**data, weights=lambda psi: 1.0 * (abs(psi - 0.5) < 0.251), c=0)
    assert weighted.statistic == pytest.approx(path.loc[29:89].mean())


def test_draws_seed_and_covariance_leave_it_alone():
    usual = breaklib.break_test(**sample(), method="repaired")
    other = breaklib.break_test(**sample(), method="Repaired", draws=99, seed=4, cov="lm")
    assert (other.statistic, other.pvalue) == (usual.statistic, usual.pvalue)
    assert other.to_dict()["draws_used"] == 0


@pytest.mark.parametrize("shift", [0, 1.5])
def test_every_view_names_it_and_it_survives_a_file(shift, tmp_path):
    result = breaklib.break_test(**sample(shift=shift), method="repaired")
    assert (result.pvalue < 0.05) == bool(shift)
    result.save(tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["format_version"] == 2
    for copy in (breaklib.load_result(tmp_path / "r.json"), pickle.loads(pickle.dumps(result))):
        assert copy.to_dict() == result.to_dict()
        labels = [line.get_label() for line in copy.plot_path().lines]
        for text in (copy.summary(), copy.to_latex(), copy._repr_html_(), " ".join(labels)):
            assert "ExpR" in text
            assert "ExpH" not in text
            assert "draws" not in text


def test_it_stands_beside_the_calibrated_test():
    results = [breaklib.break_test(**sample(), method=method, draws=19) for method in ("calibrated", "repaired")]
    assert breaklib.compare(results)["pvalue"].tolist() == [each.pvalue for each in results]
    assert all(word in breaklib.compare_latex(results) for word in ("ExpH", "ExpR", "19 draws"))
    assert results[0].to_dict()["format_version"] == 1


def test_the_command_gives_the_same(tmp_path, capsys):
    y = sample()["y"]
    pd.DataFrame({"y": y}).to_csv(tmp_path / "y.csv", index=False)
    main(["test", str(tmp_path / "y.csv"), "--ar", "2", "--method", "repaired", "--draws", "0", "--json"])
    expected = breaklib.break_test(y, ar=2, method="repaired").pvalue
    assert json.loads(capsys.readouterr().out)["pvalue"] == pytest.approx(expected)


def test_a_simulation_runs_it_beside_others_and_finds_its_level():
    def design(rng):
        return {"y": rng.standard_normal(100) * np.repeat([3, 1], 50), "ar": 3}

    variants = {"repaired": {"method": "repaired"}, "printed": {"method": "paper", "draws": 1}}
    study = breaklib.simulate(design, variants, replications=400, jobs=1)
    assert 0.02 < study.rejection_rates().loc[("repaired", "ExpR"), "asymptotic"] < 0.08
    assert study.frame.groupby("variant")["test"].nunique().to_dict() == {"repaired": 4, "printed": 5}


def test_a_trend_that_hides_a_break_is_named():
    y = np.random.default_rng(0).standard_normal(200) + 10 * (np.arange(200) >= 100)
    with pytest.warns(BreakTestWarning) as caught:
        breaklib.break_test(y, trend=True, method="repaired")
    assert any("trend drifts with time" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bandwidth": 0.5}, "bandwidth sets the divisor of ExpH"),
        ({"omega_residuals": "null"}, "omega_residuals sets"),
        ({"draws": -1}, "draws must be"),
        ({"method": "calibrated", "draws": 0}, "draws must be"),
        ({"at": 50, "c": 1}, "known date"),
        ({"end": 15, "x": None}, "needs 20 rows or more"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(BreakTestError, match=cause):
        breaklib.break_test(**sample() | {"method": "repaired"} | options)


def test_scores_without_variation_are_refused():
    with pytest.raises(BreakTestError, match="too regular"):
        contrast_path(np.repeat([[1.0], [-1.0]], 20, axis=0), np.array([20]))
