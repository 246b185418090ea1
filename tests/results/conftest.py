import matplotlib
import numpy as np
import pandas as pd
import pytest

import breaklib

matplotlib.use("Agg")


def quarterly(shift, name="output"):
    rng = np.random.default_rng(3)
    dates = pd.period_range("1980Q1", periods=120, freq="Q")
    return pd.Series(rng.normal(size=120) + shift * (dates >= "1995Q1"), dates, name=name)


@pytest.fixture(scope="session")
def series():
    """A function of the shift, which starts with 1995Q1."""
    return quarterly


@pytest.fixture(scope="session")
def broken():
    return breaklib.break_test(quarterly(6), draws=99)


@pytest.fixture(scope="session")
def stable():
    return breaklib.break_test(quarterly(0), ar=1, draws=99)


@pytest.fixture(scope="session")
def paper():
    return breaklib.break_test(quarterly(6), method="paper", draws=19)


@pytest.fixture(scope="session")
def known():
    return breaklib.break_test(quarterly(6), at="1994Q4", draws=99)


@pytest.fixture(scope="session")
def weak():
    """A break that is found, with too many coefficients for its interval to be relied on."""
    x = np.random.default_rng(0).normal(size=(120, 5))
    return breaklib.break_test(quarterly(3), x[:, :4], fixed=x[:, 4], draws=99)


@pytest.fixture(scope="session")
def awkward():
    """Names that mean something in HTML, LaTeX and mathtext."""
    y = quarterly(6, r"<b>Δy</b> $\bad{_$ & 5% #1 ~^")
    x = pd.Series(np.random.default_rng(0).normal(size=120), y.index, name=r"_[oil] $\worse$")
    return breaklib.break_test(y, x, draws=99)


@pytest.fixture(params=["broken", "stable", "paper", "known", "weak", "awkward"])
def any_result(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
