"""Seeded samples and a quick search, for the tests of `find_breaks`."""

import warnings

import numpy as np
from scipy.signal import lfilter

import breaklib


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def correlated(rows, root, seed=0, lag=1):
    return lfilter([1], [1, *[0] * (lag - 1), -root], noise(rows + 100, seed))[100:]


def after(rows, last):
    """One in the rows after row `last`."""
    return 1.0 * (np.arange(rows) > last)


def find(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", breaklib.BreakTestWarning)
        return breaklib.find_breaks(*arguments, **{"draws": 99} | options)


def said(result):
    return " ".join(str(result).split())
