"""The theory's formulas and experiments, against the paper's kernel, normal densities and the public interface."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import breaklib
from breaklib.paper import theory
from breaklib.paper.designs import LocalAlternative, MovingAverage
from breaklib.paper.theory import PSI

NOISE = LocalAlternative(nobs=100, p=3, size=0, arch=0)


def test_the_covariance_follows_from_the_kernel_of_g_and_g_bar():
    def kernel(a, b):
        return np.array([[min(a, b) ** 2, max(a - b, 0) ** 2], [max(b - a, 0) ** 2, (1 - max(a, b)) ** 2]])

    def terms(psi):
        return [(psi, np.array([1 / psi, 1 / (1 - psi)])), (1, np.array([-1, 0]))]

    for a, b in [*np.random.default_rng(0).uniform(0.01, 0.99, (20, 2)), (0.3, 0.3)]:
        expected = sum(u @ kernel(s, t) @ v for s, u in terms(a) for t, v in terms(b))
        assert theory.limit_covariance(a, b) == pytest.approx(expected)


def test_a_break_without_noise_lowers_the_squared_residuals_in_the_shape_of_the_covariance():
    y = (np.arange(100) >= 30).astype(float)
    fall = [100 * y.var() - k * y[:k].var() - (100 - k) * y[k:].var() for k in range(15, 86)]
    np.testing.assert_allclose(fall, 100 * 0.3 * 0.7 * theory.limit_covariance(PSI, 0.3))


@pytest.mark.parametrize("design", [LocalAlternative(nobs=200, p=3), MovingAverage(nobs=200, order=2)])
def test_paths_are_those_of_wald_path(design):
    paths = theory.wald_paths(design, ["lm", "true", "hc0"], replications=2, seed=4)
    sample = design(np.random.default_rng(4))
    for cov in ("lm", "hc0"):
        np.testing.assert_allclose(paths[cov][0], breaklib.wald_path(**sample, cov=cov).iloc[::2])
    assert paths["true"].shape == (2, len(PSI))


def test_the_true_variance_gives_the_fall_in_squared_residuals():
    sample = NOISE(np.random.default_rng(0))

    def ssr(rows):
        return np.linalg.lstsq(sample["x"][rows], sample["y"][rows])[1][0]

    expected = [ssr(slice(None)) - ssr(slice(k)) - ssr(slice(k, None)) for k in range(15, 86)]
    np.testing.assert_allclose(theory.wald_paths(NOISE, ["true"], replications=1)["true"][0], expected)


@pytest.mark.parametrize("c", [0.5, 6])
def test_the_likelihood_ratio_is_a_ratio_of_normal_densities(c):
    sample = NOISE(np.random.default_rng(0))
    densities = []
    for k in range(15, 86):
        psi = k / 100
        loading = (psi - (np.arange(100) < k))[:, None] * sample["x"] / (100 * 3**0.5) ** 0.5
        covariance = np.eye(100) + c / (psi * (1 - psi)) * loading @ loading.T
        densities.append(stats.multivariate_normal.logpdf(sample["y"], cov=covariance))
    expected = logsumexp(densities, b=1 / 71) - stats.norm.logpdf(sample["y"]).sum()
    assert theory.log_likelihood_ratios(NOISE, c, replications=1)[0] == pytest.approx(expected)


def test_the_shifted_process_is_noncentral_chi_square_with_the_right_memory():
    paths = theory.shifted_wald(2, 3, 0.3, draws=20_000)
    assert stats.kstest(paths[:, 15], stats.ncx2(2, 6).cdf).pvalue > 0.01
    np.testing.assert_allclose(paths.mean(axis=0), 2 + 6 * theory.limit_covariance(PSI, 0.3), rtol=0.03)
    stable = theory.shifted_wald(2, 0, 0.3, draws=20_000)
    np.testing.assert_allclose(np.corrcoef(stable.T)[15], theory.limit_covariance(PSI, 0.3), atol=0.03)


@pytest.mark.parametrize(
    ("design", "cov", "message"),
    [
        (LocalAlternative(nobs=250), "hc0", "multiple of 100"),
        (LocalAlternative(nobs=100, p=15), "hc0", "cannot fit 15"),
        (NOISE, "hc1", "Choose from"),
    ],
)
def test_refusals(design, cov, message):
    with pytest.raises(breaklib.BreakTestError, match=message):
        theory.wald_paths(design, [cov], replications=1)
