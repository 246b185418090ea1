import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def frame():
    """Thirty years of quarterly noise."""
    values = np.random.default_rng(0).normal(size=(120, 3))
    return pd.DataFrame(values, pd.period_range("1990Q1", periods=120, freq="Q"), ["Growth", "oil", "rate"])
