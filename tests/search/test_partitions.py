"""Least-squares dating against strucchange, brute force and the published dates."""

from itertools import combinations, pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breaklib
from breaklib import cli
from breaklib.rbridge import call

pytestmark = pytest.mark.filterwarnings("ignore::breaklib.BreakTestWarning")


def partitions(y, x=None, **options):
    return breaklib.find_breaks(y, x, breaks=0, draws=0, weighting="none", **options).partitions


def brute_force(y, x, fixed, shortest, breaks):
    """Every admissible partition's SSR, by the rows before each break."""
    nobs, found = len(y), {}
    for splits in combinations(range(shortest, nobs - shortest + 1), breaks):
        if np.diff(edges := [0, *splits, nobs]).min() >= shortest:
            rows = np.arange(nobs)[:, None]
            columns = np.hstack([*(x * ((a <= rows) & (rows < b)) for a, b in pairwise(edges)), fixed])
            found[tuple(k - 1 for k in splits)] = (
                (y - columns @ np.linalg.lstsq(columns, y, rcond=1e-9)[0]) ** 2
            ).sum()
    return found


@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(0, 2), st.booleans())
@settings(max_examples=25, deadline=None, derandomize=True)
def test_against_brute_force_with_fixed_regressors_and_singular_segments(seed, p, held, singular):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(30), rng.normal(size=(30, p - 1))])
    if singular and p > 1:
        x[:14, 1] = 0
    fixed = rng.normal(size=(30, held)).cumsum(axis=0)
    y = rng.normal(size=30) + fixed.sum(axis=1) + rng.normal() * (np.arange(30) > 11)
    ours = partitions(y, x, constant=False, fixed=fixed if held else None, trim=5, max_breaks=3)
    for breaks, row in ours.iterrows():
        every = brute_force(y, x, fixed, 5, breaks)
        assert row["ssr"] == pytest.approx(min(every.values()), rel=1e-8)
        assert every[row["last_before"]] == pytest.approx(row["ssr"], rel=1e-8)


@pytest.mark.r
@pytest.mark.parametrize(("nobs", "p", "trim"), [*product((61, 140), (1, 2, 5), (0.1, 0.15, 0.25, 13))])
def test_against_strucchange(nobs, p, trim):
    rng = np.random.default_rng([nobs, p])
    x = np.column_stack([np.ones(nobs), np.arange(nobs), rng.normal(size=(nobs, 3))])[:, :p]
    y = 100 + rng.normal(size=nobs) + x[:, -1] * (np.arange(nobs) > 0.4 * nobs) / x[:, -1].max()
    ours = partitions(y, x, constant=False, trim=trim)
    code = """function(y, x, h, most) {
        fit <- strucchange::breakpoints(y ~ 0 + matrix(x, length(y)), h = h, breaks = most)
        dates <- lapply(seq_len(most), function(m) strucchange::breakpoints(fit, breaks = m)$breakpoints)
        c(t(summary(fit)$RSS[, 1:(most + 1)]), unlist(dates))
    }"""
    most = min(len(ours) - 1, int(np.ceil(nobs / (trim if trim > 1 else int(trim * nobs)))) - 2)
    theirs, ours = call(code, y, x, trim, most), ours[: most + 1]
    np.testing.assert_allclose([*ours["ssr"], *ours["bic"]], theirs[: 2 * most + 2], rtol=1e-8)
    assert [row + 1 for dates in ours["last_before"] for row in dates] == theirs[2 * most + 2 :].tolist()


def test_a_large_level_and_a_trend_cost_no_digits():
    rng, time = np.random.default_rng(0), np.arange(200.0)
    y = rng.normal(size=200) + (time > 70)
    plain, shifted = partitions(y, time), partitions(y + 1e7 + 1e4 * time, time + 1e6)
    assert plain["last_before"].tolist() == shifted["last_before"].tolist()
    np.testing.assert_allclose(plain["ssr"], shifted["ssr"], rtol=1e-7)


def from_r(name, package, expression):
    return call(f"function() {{ data({name}, package = '{package}', envir = environment()); c({expression}) }}")


def published(name):
    if name == "Nile":
        return pd.DataFrame({"year": range(1871, 1971), "flow": from_r(name, "datasets", name)})
    if name == "RealInt":
        dates = pd.period_range("1961Q1", "1986Q3", freq="Q")
        return pd.DataFrame({"date": dates, "rate": from_r(name, "strucchange", name)})
    if name == "UKDriverDeaths":
        dates = pd.period_range("1969-01", "1984-12", freq="M")
        return pd.DataFrame({"date": dates, "deaths": from_r(name, "datasets", f"log10({name})")})
    columns = {key: from_r(name, "strucchange", f"{name}[, '{key}']") for key in ("dw", "dp1", "du", "u1")}
    return pd.DataFrame({"year": from_r(name, "strucchange", f"time({name})").astype(int)} | columns)


@pytest.mark.r
@pytest.mark.parametrize(
    ("name", "flags", "dates"),
    [
        ("Nile", "", "1898"),
        ("RealInt", "", "1966Q4 1972Q3 1980Q3"),
        ("UKDriverDeaths", "--ar 1,12 --trim 0.1", "1973-10 1983-01"),
        ("PhillipsCurve", "--y dw --x dp1,du,u1 --start 1948 --trim 5 --errors uncorrelated", "1967 1975"),
    ],
)
def test_the_command_gives_the_published_dates(name, flags, dates, tmp_path):
    published(name).to_csv(tmp_path / "data.csv", index=False)
    assert cli.main(["find", str(tmp_path / "data.csv"), *flags.split(), "--output", str(tmp_path / "r.json")]) == 0
    result = breaklib.load_result(tmp_path / "r.json")
    assert list(map(str, result.partitions["last_before"][len(dates.split())])) == dates.split()
    assert result.pvalue <= 0.05
    assert name != "RealInt" or list(map(str, result.partitions["last_before"][result.partitions["bic"].idxmin()])) == [
        "1972Q3",
        "1980Q3",
    ]
