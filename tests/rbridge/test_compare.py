"""Hansen's p-values and strucchange's paths, beside ours."""

import numpy as np
import pandas as pd
import pytest

from breaklib import BreakTestError, compare_hansen, compare_strucchange, hansen_pvalue, wald_path
from breaklib.rbridge import strucchange_path

pytestmark = pytest.mark.r


@pytest.fixture
def frame():
    values = np.random.default_rng(0).normal(size=(70, 2))
    return pd.DataFrame(values, pd.period_range("1990Q1", periods=70, freq="Q"), ["y", 'oil "price"; 1'])


def test_hansen_pvalue():
    assert hansen_pvalue(20, p=5) == pytest.approx(0.02544447, abs=1e-8)
    assert hansen_pvalue([[2.06]], "expW", p=1) == pytest.approx(np.array([[0.049]]), abs=0.001)
    assert hansen_pvalue(2.88, "aveW", p=1, trim=(0.15, 0.85)) == pytest.approx(0.049, abs=0.001)
    assert hansen_pvalue(3.841459, p=1, trim=0.5) == pytest.approx(0.05)


@pytest.mark.parametrize(("test", "tolerance"), [("supW", 0.025), ("expW", 0.008), ("aveW", 0.008)])
def test_agreement_with_hansen_inside_his_range(test, tolerance):
    table = compare_hansen(test=test, p=[1, 2, 5, 10, 20, 40], trim=[0.05, 0.15, 0.25])
    assert len(table) == 72
    assert table["in_range"].all()
    assert table["difference"].abs().max() < tolerance


def test_hansens_grid_explains_his_smaller_sup_pvalues():
    assert compare_hansen(p=[1, 10, 40])["difference"].min() < -0.012
    assert compare_hansen(p=[1, 10, 40], grid=1000)["difference"].abs().max() < 0.005


@pytest.mark.parametrize(
    ("statistic", "test", "options", "note"),
    [
        (96.673, "supW", {"p": 60}, "above 40"),
        (12, "supW", {"p": 1, "trim": 0.001}, "below 0.01"),
        (500, "aveW", {"p": 2}, "turned back up"),
        (500, "supW", {"p": 2}, "rounds to 0"),
        (2, "expW", {"p": 1, "trim": 0.5}, "W/2"),
        (2, "aveW", {"p": 1, "trim": (0.1, 0.6)}, "symmetric"),
    ],
)
def test_out_of_range_is_marked(statistic, test, options, note):
    (row,) = compare_hansen(statistic, test, **options).itertuples()
    assert not row.in_range
    assert note in row.note


def test_strucchange_path_against_the_textbook(frame):
    y, x = frame["y"].to_numpy(), np.column_stack([np.ones(70), frame.iloc[:, 1]])

    def fit(rows):
        inverse = np.linalg.pinv(x[rows])
        residuals = y[rows] - x[rows] @ inverse @ y[rows]
        return inverse @ y[rows], (inverse * residuals**2) @ inverse.T, residuals @ residuals

    (b1, v1, ssr1), (b2, v2, ssr2), (_, _, ssr) = fit(slice(25)), fit(slice(25, None)), fit(slice(None))
    splits = np.array([20, 25])
    assert strucchange_path(y, x, splits)[1] == pytest.approx((b1 - b2) @ np.linalg.solve(v1 + v2, b1 - b2))
    assert strucchange_path(y, x, splits, "homoskedastic")[1] == pytest.approx(70 * (ssr / (ssr1 + ssr2) - 1))
    assert len(strucchange_path(y, x, 0.15, "homoskedastic")) == 51
    with pytest.raises(BreakTestError, match="Trim more"):
        strucchange_path(y, x, 0.03)


@pytest.mark.parametrize("cov", ["hc0", "homoskedastic", "hc3"])
def test_compare_strucchange(frame, cov):
    model = {"y": frame["y"], "x": frame.iloc[:, 1], "ar": 1, "lags": 2, "trim": 0.2, "cov": cov}
    found = compare_strucchange(**model)
    pd.testing.assert_series_equal(found.path["wald"], wald_path(**model))
    assert found.largest_gap < 1e-8
    np.testing.assert_allclose(found.table["statistic"], found.table["statistic_r"], rtol=1e-8)
    np.testing.assert_allclose(found.table["pvalue"], found.table["pvalue_hansen"], atol=0.07)
    assert "supW" in repr(found)


def test_compare_strucchange_at_a_known_date_and_after_a_huge_shift(frame):
    known = compare_strucchange(frame["y"], at="1998Q1").table
    assert known.loc["supW", "pvalue"] == pytest.approx(known.loc["supW", "pvalue_hansen"])
    huge = compare_strucchange(frame["y"] + 50 * (np.arange(70) > 30)).table
    assert np.isfinite(huge["statistic"]).all()
    assert "overflows" in huge.loc["expW", "note"]


def test_compare_strucchange_refuses_what_r_cannot_do(frame):
    with pytest.raises(BreakTestError, match="every coefficient"):
        compare_strucchange(frame["y"], fixed=frame.iloc[:, 1])
    with pytest.raises(BreakTestError, match="hc0, homoskedastic, hc3"):
        compare_strucchange(frame["y"], cov="lm")
    with pytest.raises(BreakTestError, match="Choose from.*lags"):
        compare_strucchange(frame["y"], lag=2)
