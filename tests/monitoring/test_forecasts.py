from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.stats.diagnostic import recursive_olsresiduals

from breaklib.design import build_model
from breaklib.monitoring import forecasts
from breaklib.monitoring.forecasts import forecast


def regression(y, x=None, **arguments):
    return build_model(y, x, **arguments, shortest_regime=lambda *_: 10).regression


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("constant", [True, False, "fixed"])
def test_without_a_filter_the_errors_are_the_recursive_residuals(monkeypatch, weighted, constant):
    monkeypatch.setattr(forecasts, "LONGEST_FILTER", 0)
    rng = np.random.default_rng(0)
    x, scale = rng.normal(3, 1, (120, 3)), rng.uniform(0.5, 2, 120) ** weighted
    y = x.sum(axis=1) + rng.uniform(-1, 1, 120) / scale
    model = regression(y, x, constant=constant, weights=scale**2 if weighted else None)
    found, scale = forecast(model, 70), model.known_weights if weighted else scale
    fit = OLS(y * scale, model.regressors * scale[:, None]).fit()
    raw, _, _, _, scaled, *_ = recursive_olsresiduals(fit, skip=70)
    np.testing.assert_allclose(found.new, scaled[70:], rtol=1e-7)
    np.testing.assert_allclose(found.fitted[70:], y[70:] - raw[70:] / scale[70:], rtol=1e-7)


def test_the_filter_leaves_the_innovations():
    rng = np.random.default_rng(1)
    x, shocks = lfilter([1], [1, -0.5], rng.normal(size=900)), rng.normal(size=900)
    found = forecast(regression(5 + 2 * x + lfilter([1], [1, -0.5, 0, 0, -0.3], shocks), x), 700)
    np.testing.assert_allclose(found.filter[:4], [0.5, 0, 0, 0.3], atol=0.1)
    assert np.corrcoef(found.new, shocks[700:])[0, 1] > 0.98


@pytest.mark.parametrize("ar", [0, 1])
@pytest.mark.parametrize("carried", [False, True])
@pytest.mark.parametrize("row", [199, 220])
def test_an_outlier_spoils_no_later_forecast(ar, carried, row):
    """Whether it is a slip in y alone or a shock that the dynamics carry on, and whether it is new or just before."""
    shocks, spike = np.random.default_rng(2).normal(size=260), 12.0 * (np.arange(260) == row)
    y = lfilter([1], [1, -0.7], shocks + spike * carried) + spike * (not carried)
    errors = forecast(regression(y, ar=ar), 200 - ar).new
    assert np.abs(errors[row - 199 :]).max() < 4


def test_a_dummy_that_was_zero_in_the_history_is_learnt_from_its_first_row():
    rng = np.random.default_rng(3)
    dummy = np.arange(150) >= 120
    model = regression(rng.normal(size=150) + 50 * dummy, fixed=dummy * 1.0)
    errors = forecast(model, 100).new
    assert np.abs(errors).max() < 4
    np.testing.assert_allclose(errors[:20], forecast(replace(model, fixed=np.empty((150, 0))), 100).new[:20], atol=1e-8)
