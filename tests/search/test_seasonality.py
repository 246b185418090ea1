"""The check for seasonality that was left in the residuals."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from breaklib.design import build_design
from breaklib.search.seasonality import is_seasonal


def rate(period, cycles, root, size):
    rng, seasons = np.random.default_rng(0), np.arange(period * cycles) % period
    noise = lfilter([1], [1, -root], rng.standard_t(4, (100, len(seasons))))
    return np.mean([is_seasonal(each + size * np.cos(2 * np.pi * seasons / period), seasons) for each in noise])


@pytest.mark.parametrize(("period", "cycles"), [(4, 10), (12, 5), (52, 3), (12, 50)])
@pytest.mark.parametrize("root", [-0.5, 0, 0.9, 1])
def test_noise_of_any_memory_is_not_seasonal(period, cycles, root):
    assert rate(period, cycles, root, 0) <= 0.02


@pytest.mark.parametrize(("period", "root", "size"), [(4, 0, 3), (4, 1, 3), (12, 1, 5), (52, 0, 3)])
def test_strong_seasons_are_seen_even_on_a_walk(period, root, size):
    assert rate(period, 15, root, size) >= 0.95


def test_faint_seasons_are_not_worth_a_warning_however_long_the_sample():
    assert rate(4, 1000, 0, 0.3) == 0


def test_carbon_dioxide_is_seasonal_until_it_has_dummies():
    y = sm.datasets.co2.load_pandas().data.co2["1965":].resample("MS").mean()
    for seasons in (False, True):
        model = build_design(y, trend=True, seasons=seasons)
        residuals = sm.OLS(model.regression.y, model.regression.regressors).fit().resid
        assert is_seasonal(residuals, model.row_seasons) is not seasons


def test_without_seasons_or_variation_there_is_nothing_to_see():
    assert not is_seasonal(np.arange(40.0) % 4, None)
    assert not is_seasonal(np.zeros(40), np.arange(40) % 4)
    assert is_seasonal(np.arange(40.0) % 4, np.arange(40) % 4)
