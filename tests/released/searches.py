"""Searches of every shape, as release 3f39260 ran and stored them. Today's search may give other numbers."""

import json

import numpy as np
import pandas as pd

from breaklib.paper.designs import MovingAverage

_rng = np.random.default_rng(2026)
_ROW = np.arange(60)
_NOISE, _A, _B = _rng.standard_normal((3, 60))
_SHIFT = 3.0 * (_ROW >= 35)
_DATA = pd.DataFrame(
    {"y": _SHIFT * _A + _B + _NOISE, "a": _A, "b": _B}, pd.period_range("1990Q1", periods=60, freq="Q")
)

SHAPES = {
    "dated": {"y": _DATA.y, "x": _DATA.a, "ar": 1, "lags": [0, 1], "max_breaks": 2},
    "positions": {"y": _NOISE + _SHIFT},
    "no_break": {"y": _NOISE},
    "several": {"y": _NOISE + np.repeat([0, 4, 0, 5], 15)},
    "partial": {"y": _DATA.y.to_numpy(), "x": _A, "fixed": _B, "constant": "fixed"},
    "given_dates": {"y": _DATA.y, "x": _DATA.a, "breaks": ["1994Q4", "1998Q3"]},
    "given_count": {"y": _NOISE + _SHIFT, "breaks": 2},
    "no_draws": {"y": _NOISE + _SHIFT, "breaks": 1, "draws": 0, "weighting": "none"},
    "filtered": {"y": np.convolve(_NOISE, [1, 0.5])[:60] + 2 * _SHIFT, "errors": "correlated"},
    "weighted": {"y": _NOISE * np.where(_ROW < 25, 6, 1) + _SHIFT},
    "outliers": {"y": _NOISE + _SHIFT + 25 * (_ROW == 12)},
    "short_regime": {"y": _NOISE + 5 * (_ROW >= 54), "errors": "uncorrelated"},
    "integrated": {"y": np.cumsum(_NOISE)},
    "exact": {"y": _SHIFT},
    "variance": {"y": np.concatenate([_A, _NOISE, 3 * _B, 3 * _A[::-1]]).round(2)},
}
SIMULATION = {
    "design": MovingAverage(nobs=60, order=1),
    "variants": {"default": {}, "plain": {"weighting": "none", "errors": "uncorrelated", "max_breaks": 2}},
    "draws": 19,
    "seed": 11,
    "jobs": 1,
    "analysis": "find_breaks",
}


def _columns(frame):
    """Each column and each level of the index as a list, with labels as text."""
    return json.loads(json.dumps(frame.reset_index().to_dict("list"), default=str).replace("NaN", "null"))


def answers(result):
    """What a program reads from a search's result, in JSON's own types."""
    tables = ("tests", "partitions", "regimes", "coefficients", "changes", "effects")
    return {
        **{name: str(getattr(result, name)) for name in ("pvalue", "count", "p", "nobs", "ar", "ar_lags")},
        **{name: list(map(str, getattr(result, name))) for name in ("last_before", "first_after", "notes", "warnings")},
        **{name: _columns(getattr(result, name)) for name in tables},
        "weights": result.weights.tolist(),
        "date_sets": {str(level): [list(map(str, each)) for each in result.date_sets(level)] for level in (0.8, 0.95)},
    }


def study_answers(study):
    tables = {"frame": study.frame, "rates": study.rejection_rates(0.5), "counts": study.counts()}
    return {name: _columns(table) for name, table in tables.items()}
