"""The law of ExpR: its process, its tables and its transforms."""

import math

import numpy as np
import pytest
from scipy import stats

from breaklib import BreakTestError, critical_value, pvalue, transforms
from breaklib.cli import main
from breaklib.laws import rebuild, simulate_r, simulated, store
from breaklib.wald import contrast_path
from tests.laws.test_simulated import assert_levels, exp_c


def wald_form(motion, split):
    """R from Andrews' statistic of each stretch of a walk with steps of variance one."""
    steps, p = len(motion) - 1, motion.shape[1]

    def parts(a, b):
        t = np.arange(a + 1, b)
        weights = (t - a) * (b - t) / (b - a)
        bridge = motion[t] - motion[a] - np.outer((t - a) / (b - a), motion[b] - motion[a])
        return (bridge**2).sum(axis=1) / weights - p, weights

    inner, weights = np.hstack([parts(0, split), parts(split, steps)])
    return parts(0, steps)[0][split - 1] / np.sqrt(np.average(inner**2, weights=weights))


def test_the_limit_is_andrews_process_over_its_own_spread_inside_the_regimes():
    walk = np.random.default_rng(3).standard_normal((100, 6)).cumsum(axis=0)
    motion = np.vstack([np.zeros(6), walk])
    expected = [wald_form(motion, split) for split in (15, 50, 77)]
    np.testing.assert_allclose(simulate_r([0.15, 0.5, 0.77], 6, seed=3)[0], expected)


def test_bartletts_decomposition_gives_the_same_law():
    rng = np.random.default_rng(0)
    walks = (np.vstack([np.zeros(130), rng.standard_normal((100, 130)).cumsum(axis=0)]) for _ in range(1500))
    slow = [wald_form(walk, 30) for walk in walks]
    assert stats.ks_2samp(slow, simulate_r([0.3], 130, draws=3000)[:, 0]).pvalue > 0.01


@pytest.mark.parametrize("p", [1, 5, 37])
def test_independent_normal_scores_follow_the_tables(p):
    rng = np.random.default_rng(p)
    found = np.array([contrast_path(rng.standard_normal((200, p)), np.arange(30, 171)) for _ in range(2000)])
    paths = found[:, 0] / np.sqrt(found[:, 1])
    assert_levels(paths.mean(axis=1), "ExpR", p=p, c=0)
    assert_levels(exp_c(paths, math.sqrt(2)), "ExpR", p=p)
    assert_levels(paths[:, 20:-20].max(axis=1), "ExpR", p=p, c=math.inf, trim=0.25)


def test_the_tables_are_what_the_code_gives():
    levels = slice(20, 46)  # from 10% to 95%
    for (trim, c), row in rebuild.repaired_rows(4, draws=3000).items():
        shipped = store.shipped()["trims"][str(trim)]["ExpR"][str(c)]["4"]
        np.testing.assert_allclose(row[levels], shipped[levels], rtol=0.08, atol=0.05)


def test_any_p_is_looked_up_and_the_values_fall_to_a_limit(monkeypatch):
    monkeypatch.setattr(simulated, "simulate_quantiles", lambda request: pytest.fail("it was simulated"))
    values = [critical_value(0.05, "ExpR", p=p) for p in (1, 2, 5, 11, 37, 1000, 10**6, 10**8)]
    assert (np.diff(values) < 0).all()
    assert values[-2] == pytest.approx(values[-1], abs=0.01)


def test_a_setting_without_a_table_agrees_with_its_neighbour():
    assert pvalue(critical_value(0.05, "ExpR", p=2, trim=0.25), "ExpR", p=2, trim=0.25, grid=40) == pytest.approx(
        0.05, abs=0.006
    )


def test_the_transforms_keep_the_level_and_undo_each_other():
    levels = np.array([0.1, 0.05, 0.01])
    andrews = critical_value(levels, p=12, trim=0.1)
    repaired = transforms.wald_to_repaired(andrews, 12, trim=0.1)
    np.testing.assert_allclose(pvalue(repaired, "ExpR", p=12, trim=0.1), levels, rtol=1e-5)
    np.testing.assert_allclose(transforms.repaired_to_wald(repaired, 12, trim=0.1), andrews, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pvalue(2, "ExpR"), "needs p"),
        (lambda: pvalue(2, "ExpR", p=3, omega=2), "omega does not apply"),
        (lambda: pvalue(2, "ExpR", p=3, grid=5000), "at most grid"),
        (lambda: transforms.wald_to_repaired(500, 3), "beyond the levels"),
        (lambda: transforms.repaired_to_wald(500, 3), "beyond the levels"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(BreakTestError, match=cause):
        call()


def test_the_command_tabulates_it_by_p(capsys):
    main(["critical-values", "--test", "expr", "--alpha", "0.05", "--format", "csv"])
    rows = capsys.readouterr().out.split()
    assert (len(rows), rows[9]) == (21, f"9,{critical_value(0.05, 'ExpR', p=9):.2f}")
