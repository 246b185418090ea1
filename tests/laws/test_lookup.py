"""What holds for every law, and what is refused."""

import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from breaklib import BreakTestError, critical_value, pvalue
from breaklib.laws import pvalue_floor
from breaklib.options import TESTS


def assert_is_a_law(test, **options):
    floor = pvalue_floor(test, **options)
    levels = np.concatenate([[1 - 1e-6, 0.999], np.geomspace(0.99, floor, 60)])
    values = critical_value(levels, test, **options)
    assert (np.diff(values) > 0).all()
    np.testing.assert_allclose(pvalue(values, test, **options), levels, rtol=1e-6)

    dense = np.linspace(values[0] - 1, values[-1] + 1, 3000)
    found = pvalue(np.sort([-math.inf, -1e308, 0, *dense, 1e308, math.inf]), test, **options)
    assert (np.diff(found) <= 0).all()
    assert (found[0], found[-1], found[-2]) == (1, floor, floor)


sizes = st.integers(1, 30) | st.integers(1, 5000) | st.integers(1, 10**8)
windows = st.floats(1e-6, 0.5) | st.lists(st.floats(1e-6, 1 - 1e-6), min_size=2, max_size=2, unique=True).map(sorted)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(test=st.sampled_from(["supW", "aveW", "ExpZ"]), p=sizes, trim=windows)
def test_computed_laws(test, p, trim):
    assert_is_a_law(test, p=p, trim=trim)


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(test=st.sampled_from(TESTS), p=sizes, grid=st.integers(7, 30))
def test_laws_on_a_grid(test, p, grid):
    assert_is_a_law(test, p=p, grid=grid)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(test=st.sampled_from(["expW", "ExpH"]), p=sizes, trim=st.sampled_from([0.05, 0.1, 0.15, 0.2, 0.25]))
def test_tabulated_laws(test, p, trim):
    assert_is_a_law(test, p=p, trim=trim)


@pytest.mark.parametrize(
    ("test", "options"),
    [
        ("ExpZ", {"c": 1e300, "omega": 1e50, "trim": 0.45}),
        ("ExpZ", {"c": 0, "omega": 0.01}),
        ("ExpZ", {"weights": [1, 0] * 20}),
        ("ExpZ", {"weights": [0, 1, 0], "grid": 4, "trim": 0.25}),
        ("ExpZ", {"weights": [1, 0] * 60 + [1], "grid": 1200, "trim": 0.45}),
        ("expW", {"p": 1, "c": 1e-320, "trim": 0.45}),
        ("aveW", {"p": 1, "weights": lambda psi: np.exp(-2000 * psi + 300)}),
        ("ExpH", {"grid": 2, "trim": 0.5, "bandwidth": 1e-9, "kernel": "sharp"}),
    ],
)
def test_extreme_settings(test, options):
    assert_is_a_law(test, **options)


@pytest.mark.parametrize("test", ["supW", "expW", "aveW"])
def test_critical_values_grow_with_p(test):
    values = [critical_value([0.1, 0.05, 0.01], test, p=p) for p in [*range(1, 45), 999, 1000, 1001]]
    assert (np.diff(values, axis=0) > 0).all()


def test_shapes():
    assert type(pvalue(np.float32(9), p=np.int64(2))) is float
    assert type(critical_value(0.05, "ExpH")) is float
    assert pvalue([[1, 2, 3]] * 2, p=2).shape == (2, 3)
    assert pvalue([], p=2).shape == (0,)
    assert (pvalue_floor("ExpH"), pvalue_floor("expW", p=2), pvalue_floor("supW", p=2)) == (1e-4, 1e-4, 1e-16)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "supF"}, "Choose from: ExpH"),
        ({"p": None}, "supW needs p"),
        ({"p": 0}, "whole number"),
        ({"p": 2.5}, "whole number"),
        ({"p": 10**9}, "at most"),
        ({"trim": 0.6}, "trim"),
        ({"trim": 1e-30}, "too little"),
        ({"trim": (0.8, 0.2)}, "no window"),
        ({"c": 1}, "c does not apply to supW"),
        ({"weights": [1, 2]}, "weights does not apply"),
        ({"test": "ExpH", "omega": 2}, "omega does not apply"),
        ({"test": "ExpZ", "kernel": "sharp"}, "kernel does not apply"),
        ({"test": "expW", "bandwidth": 0.5}, "bandwidth does not apply"),
        ({"test": "ExpZ", "omega": 0}, "omega"),
        ({"test": "ExpZ", "c": -1}, "c must"),
        ({"test": "ExpZ", "weights": []}, "weights"),
        ({"test": "ExpZ", "weights": [0, 0]}, "weights"),
        ({"test": "ExpZ", "weights": [[1, 2]]}, "weights"),
        ({"test": "ExpZ", "weights": "uniform"}, "weights"),
        ({"test": "ExpZ", "weights": lambda psi: -psi}, "weights"),
        ({"test": "ExpH", "grid": 10**6}, "at most"),
        ({"grid": 5}, "no rows"),
        ({"at": 1}, "fraction"),
        ({"at": 0.5, "trim": 0.2}, "no search"),
        ({"statistic": math.nan}, "NaN"),
        ({"statistic": None}, "number"),
        ({"statistic": "12"}, "number"),
        ({"statistic": [1, [2]]}, "number"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(BreakTestError, match=message):
        pvalue(**{"statistic": 5, "p": 2, **options})


@pytest.mark.parametrize(
    ("alpha", "message"), [(5, "between"), (0, "between"), (math.nan, "between"), (1e-5, "0.0001")]
)
def test_refused_levels(alpha, message):
    with pytest.raises(BreakTestError, match=message):
        critical_value(alpha, "ExpH")


def test_default_look_ups_load_nothing_heavy():
    script = (
        f"import breaklib, sys; [breaklib.pvalue(9, test, p=7) for test in {TESTS}]; breaklib.hansen_pvalue;"
        "print([name for name in ('scipy.stats', 'pandas', 'numba', 'rpy2') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
