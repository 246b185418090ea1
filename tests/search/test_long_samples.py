"""Dates that are found from coarse to fine agree with the exact ones, and exact partitions wait to be asked for."""

import pickle

import numpy as np
import pytest

from breaklib import BreakTestError
from breaklib.search.coarse import coarse_to_fine
from breaklib.search.coordinates import least_squares_residuals
from breaklib.search.partitions import best_partitions
from tests.search.samples import after, find, noise


def coarse_and_exact(seed):
    """Whether the dates agree, and by how much the coarse ones' SSR is higher, with errors of variance one."""
    rng = np.random.default_rng(seed)
    rows, p, count = 1500, int(rng.choice([1, 3])), int(rng.integers(1, 5))
    x = np.column_stack([np.ones(rows), rng.normal(size=(rows, p - 1))])
    lasts = (np.arange(1, count + 1) / (count + 1) + rng.uniform(-0.02, 0.02, count)) * rows
    y = rng.normal(size=rows) + sum(rng.choice([-50, -1, 0.6, 3]) * x[:, -1] * after(rows, k) for k in lasts)
    data = np.column_stack([x, y])
    (rough,), (ssr, exact) = coarse_to_fine(data, p, 225, [count]), best_partitions(data, 225, count)
    return np.array_equal(rough, exact[count]), np.sum(least_squares_residuals(data, p, rough) ** 2) - ssr[count]


def test_coarse_to_fine_dates_are_the_exact_ones_or_fit_as_well():
    same, excess = np.array([coarse_and_exact(seed) for seed in range(30)]).T
    assert same.mean() >= 0.85
    assert excess.max() < 3


def test_a_held_break_stays_even_beside_a_short_regime():
    data = np.column_stack([np.ones(200), noise(200) + 5 * after(200, 120)])
    assert coarse_to_fine(data, 1, 30, [3], np.array([40, 45]))[0].tolist() == [0, 40, 45, 121, 200]


def test_a_long_sample_s_partitions_are_exact_when_asked_for_and_not_before(monkeypatch):
    y = noise(3000) + after(3000, 999) - after(3000, 1999)
    expected = find(y, breaks=2, draws=0, weighting="none").partitions
    with monkeypatch.context() as patched:
        patched.delattr("breaklib.regimes.findings.find_partitions")
        result = find(y, draws=19)
        assert result.last_before == pickle.loads(pickle.dumps(result)).last_before == expected["last_before"][2]
    assert result.partitions.equals(expected)


def test_a_model_too_large_is_refused_before_its_rank_is_checked():
    with pytest.raises(BreakTestError, match="too large"):
        find(noise(20_000), np.zeros((20_000, 1_499)), draws=499)
