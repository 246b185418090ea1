"""The whole test against the textbook version, draw by draw."""

import dataclasses
import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import numba
import numpy as np
import pytest

import breaklib
from breaklib.core.threads import one_quiet_thread
from breaklib.design.window import candidate_splits
from breaklib.options import TESTS, Settings
from breaklib.wald import paths
from breaklib.wald.inference import _drop_degenerate, run_test, run_tests
from tests import textbook

SPLITS = candidate_splits(60, 0.2)


def assert_textbook(regression, settings, weights=None):
    outcome = run_test(regression, SPLITS, settings, weights)
    omega, expected = textbook.whole_test(regression, SPLITS, settings, weights)
    assert outcome.omega == pytest.approx(omega, rel=1e-9)
    for test in TESTS:
        assert outcome.statistics[test] == pytest.approx(expected[test][0], rel=1e-8)
        if settings.method == "calibrated":
            np.testing.assert_allclose(outcome.null_statistics[test], expected[test][1:], rtol=1e-8)
            exceed = np.sum(expected[test][1:] >= expected[test][0])
            assert outcome.pvalues[test] == (1 + exceed) / (settings.draws + 1)
    assert bool(outcome.pvalues) == (settings.method == "calibrated")


@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ({"p": 1}, {}),
        ({"p": 3}, {"c": 0}),
        ({"p": 4, "ar": 2}, {}),
        ({"p": 4, "ar": 2}, {"cov": "lm", "c": 1.5, "omega_residuals": "null"}),
        ({"p": 3, "ar": 1, "fixed": 2}, {"cov": "hc3", "bandwidth": 0.3}),
        ({"p": 2, "fixed": 1}, {"cov": "homoskedastic", "kernel": "sharp", "bandwidth": 0.4}),
    ],
)
def test_every_draw_equals_the_textbook(method, model, options):
    assert_textbook(textbook.random_regression(1, 60, **model), Settings(method=method, draws=7, seed=3, **options))


@pytest.mark.parametrize("c", [0, 2, np.inf])
def test_weights(c):
    weights = np.where(SPLITS < 30, SPLITS, 0) / SPLITS[SPLITS < 30].sum()
    assert_textbook(textbook.random_regression(2, 60, 2), Settings(c=c, draws=5), weights)


def test_lags_that_do_not_break_or_that_reach_over_a_gap_are_regenerated_correctly():
    whole = textbook.random_regression(3, 60, 4, ar=2)
    lag_rows = np.where((whole.lag_rows < 30) & (np.arange(60) >= 30)[:, None], -1, whole.lag_rows)
    partial = dataclasses.replace(whole, x=whole.x[:, :2], fixed=whole.x[:, 2:], lag_rows=lag_rows)
    assert_textbook(partial, Settings(draws=5))


def test_variants_that_share_draws_equal_separate_runs():
    regression = textbook.random_regression(4, 60, 3, ar=1)
    variants = [Settings(draws=9, cov=cov) for cov in ("hc3", "lm", "hc0", "homoskedastic")]
    variants += [Settings(draws=9, method="paper"), Settings(draws=5, c=1, bandwidth=0.5)]
    for settings, shared in zip(variants, run_tests(regression, SPLITS, variants), strict=True):
        alone = run_test(regression, SPLITS, settings)
        assert shared.statistics == pytest.approx(alone.statistics, rel=1e-12)
        assert shared.pvalues == alone.pvalues


def test_one_seed_gives_one_result_whatever_the_threads_and_batches(monkeypatch):
    regression, splits = textbook.random_regression(5, 200, 6, ar=3), candidate_splits(200, 0.15)
    monkeypatch.setattr("breaklib.core.threads.QUICK_OPERATIONS", 0)
    found = []
    for threads, batch in ((1, 1e12), (2, 1), (7, 3e6)):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        monkeypatch.setattr("breaklib.core.resampling.BATCH_OPERATIONS", batch)
        outcome = run_test(regression, splits, Settings(draws=40, seed=1))
        found.append(np.concatenate([outcome.h, *outcome.null_statistics.values()]).tolist())
    assert found[0] == found[1] == found[2]
    assert run_test(regression, splits, Settings(draws=40, seed=2)).h.tolist() != outcome.h.tolist()


def test_degenerate_draws_are_repaired_or_left_out():
    wald = np.array([[1.0, 2.0], [np.nan, np.nan], [3.0, np.nan], [5.0, 6.0], [7.0, 7.0]])
    repaired, omega = _drop_degenerate(wald, np.array([1.0, 2.0, 3.0, 4.0, 0.0]))
    assert repaired.tolist() == [[1, 2], [3, 4], [5, 6]]
    assert omega.tolist() == [1, 3, 4]
    with pytest.raises(breaklib.BreakTestError, match="No bootstrap sample"):
        _drop_degenerate(wald[:2], np.ones(2))


def test_memory_grows_with_the_draws_only_by_their_paths():
    regression, splits = textbook.random_regression(6, 1500, 2), candidate_splits(1500, 0.15)
    run_test(regression, splits, Settings(draws=1))
    peaks = []
    for draws in (400, 2400):
        tracemalloc.start()
        with one_quiet_thread():
            run_test(regression, splits, Settings(draws=draws))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 1.25 * 2000 * len(splits) * 8


@pytest.mark.parametrize(
    ("nobs", "p", "options", "message"),
    [
        (100, 2, {"draws": 10**9}, "Reduce draws"),
        (20_000, 2, {"draws": 900_000}, r"GB of memory.*fewer draws"),
        (4000, 300, {"draws": 9999}, r"multiplications.*fewer draws.*cov='lm'"),
    ],
)
def test_an_oversized_job_is_refused_before_any_path_is_computed(monkeypatch, nobs, p, options, message):
    monkeypatch.setattr(paths.Analyser, "observed", lambda self: pytest.fail("a path was computed"))
    regression = textbook.random_regression(0, nobs, p)
    with pytest.raises(breaklib.BreakTestError, match=message):
        breaklib.break_test(regression.y, regression.x, **options)


def test_ctrl_c_stops_the_threads(monkeypatch):
    """The job would take minutes. The first finished batch presses Ctrl-C."""
    regression, batches = textbook.random_regression(7, 850, 30), []
    analyser, before = paths.Analyser(regression, candidate_splits(850, 0.15), ["hc0"]), threading.active_count()

    def receive(rows, batch):
        batches.append(rows)
        if rows.start == 0:
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            analyser.bootstrap(regression.y, False, 50_000, 0, receive)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(batches) < 5000
    assert not any("ThreadPoolExecutor" in thread.name for thread in threading.enumerate()[before:])


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    """This runs on a generic processor, which also tries the kernels without the widest vector registers."""
    code = "import breaklib, numpy; print(breaklib.wald_path(numpy.sin(numpy.arange(99.) ** 2), ar=2).max())"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic"}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "compiling" in first.stderr
    assert second.stderr == ""
    here = breaklib.wald_path(np.sin(np.arange(99.0) ** 2), ar=2).max()
    assert float(first.stdout) == float(second.stdout) == pytest.approx(here, rel=1e-10)
