"""The designs have the properties that their descriptions state."""

import numpy as np
import pytest
from scipy import stats

from breaklib.design import build_design
from breaklib.paper import hlv
from breaklib.paper.cells import DESIGNS
from breaklib.paper.designs import DistributedLag, LocalAlternative, MovingAverage, arch_errors, mixture_shocks
from breaklib.paper.stress import Autoregression, Predictive


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(("mixture", "skewness"), [(1, 0), (2, -0.73), (3, 1.48)])
def test_mixtures_are_standardised_and_skewed(mixture, skewness):
    shocks = mixture_shocks(rng(), 400_000, mixture)
    assert [shocks.mean(), shocks.var(), stats.skew(shocks)] == pytest.approx([0, 1, skewness], abs=0.025)


def test_arch_errors_divided_by_the_stated_deviation_are_the_shocks():
    errors = arch_errors(rng(), 5000, arch=0.55, mixture=2)
    assert np.abs(errors).max() > 2.5
    deviation = np.sqrt(0.45 + 0.55 * np.minimum(errors[:-1] ** 2, 6.25))
    np.testing.assert_allclose(errors[1:] / deviation, mixture_shocks(rng(), 5200, 2)[201:])


def test_distributed_lag():
    sample, errors = DistributedLag(nobs=400, p=9, d0=5, break_at=0.25).draw(rng())
    x, mean = sample["x"], sample["y"] - errors
    np.testing.assert_allclose(mean[:100], x[:100, :5].sum(axis=1) * 5 / np.sqrt(5) * 9**0.25 / 20)
    assert not mean[100:].any()
    np.testing.assert_array_equal(x[3:, [4, 8]], x[:-3, [1, 5]])
    assert np.corrcoef(x[:, 1], x[:, 2])[0, 1] == pytest.approx(0.7, abs=0.1)


def test_moving_average():
    sample, errors = MovingAverage(nobs=100, order=3, theta=0.6, break_at=0.5).draw(rng())
    y = sample["y"][3:]
    np.testing.assert_allclose(y[1:50], errors[1:50] + 0.6 * errors[:49])
    np.testing.assert_array_equal(y[50:], errors[50:])


@pytest.mark.parametrize("changed", [2, None])
def test_the_local_alternative_has_the_papers_length(changed):
    sample, errors = LocalAlternative(nobs=200, p=6, size=3, changed=changed).draw(rng())
    change = np.linalg.lstsq(sample["x"][100:], (sample["y"] - errors)[100:], rcond=None)[0]
    assert np.linalg.norm(change) == pytest.approx(3 * 12**0.25 / np.sqrt(200))
    assert np.sum(np.abs(change) > 1e-9) == (changed or 6)


def test_stress_designs():
    sample, errors = Autoregression(nobs=40_000, order=1, root=0.95, noise="t5", late_scale=3).draw(rng())
    np.testing.assert_allclose(sample["y"][1:] - 0.95 * sample["y"][:-1], errors, atol=1e-9)
    assert [errors[:20_000].std(), errors[20_000:].std()] == pytest.approx([1, 3], rel=0.03)
    sample, errors = Predictive(nobs=20_000).draw(rng())
    assert np.corrcoef(sample["x"][1:] - 0.99 * sample["x"][:-1], errors[:-1])[0, 1] == pytest.approx(-0.9, abs=0.01)


@pytest.mark.parametrize("design", DESIGNS.values())
def test_every_design_gives_its_rows_and_their_errors(design):
    sample, errors = design().draw(rng())
    assert build_design(**sample).regression.nobs == len(errors) == design().nobs


def test_the_true_factor_is_one_for_independent_scores():
    terms = hlv.true_factor(LocalAlternative(nobs=60, p=4, size=0, arch=0), 400, 0)
    assert terms.mean(axis=0) == pytest.approx([1, 1], abs=0.1)
