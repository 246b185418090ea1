"""A second family of random designs, written after the search was fixed. Nothing may be tuned on it.

It shares no feature's values with `random_designs`, and draws its numbers from ranges where that family has lists.
"""

from typing import Any

import numpy as np
from scipy.signal import lfilter
from search.random_designs import BURN_IN, Sample, pick

FEATURES: dict[str, list[Any]] = {
    "rows": [55, 90, 160, 330, 700],
    "model": ["mean", "sieve", "cycle", "AR(1)", "AR(6)", "levels on levels", "interaction", "fixed controls"],
    "shocks": ["Laplace", "t(5)", "gamma", "counts", "two humps", "contaminated", "rounded"],
    "variance": ["constant", "constant", "stochastic", "two regimes", "hump", "ARCH"],
    "correlation": ["none", "none", "AR(2)", "ARMA", "moving average", "alternating", "long memory"],
}
SHAPES = ["anywhere", "near an end", "three steps", "there and beyond", "blip"]


def draw_errors(rng: np.random.Generator, features: dict[str, Any], rows: int) -> np.ndarray:
    shocks = {
        "Laplace": lambda: rng.laplace(size=rows),
        "t(5)": lambda: rng.standard_t(5, rows),
        "gamma": lambda: rng.gamma(3, size=rows) - 3,
        "counts": lambda: rng.poisson(1.5, rows) - 1.5,
        "two humps": lambda: rng.choice([-1, 1], rows) + 0.5 * rng.standard_normal(rows),
        "contaminated": lambda: rng.standard_normal(rows) * np.where(rng.random(rows) < 0.02, 7, 1),
        "rounded": lambda: np.round(rng.standard_normal(rows)),
    }[features["shocks"]]()
    shocks, time = shocks / shocks.std(), np.linspace(0, 1, rows)
    if features["variance"] == "ARCH":
        for t in range(1, rows):
            shocks[t] *= np.sqrt(0.6 + 0.4 * shocks[t - 1] ** 2)
    shocks *= {
        "stochastic": np.exp(lfilter([0.12], [1, -0.95], rng.standard_normal(rows))),
        "two regimes": 1 + 1.5 * (np.cumsum(rng.random(rows) < 0.02) % 2),
        "hump": 1 + 2 * np.exp(-(((time - rng.uniform(0.5, 0.9)) / 0.1) ** 2)),
    }.get(features["variance"], 1)
    root, lags = rng.uniform(0.3, 0.8), np.arange(1, BURN_IN)
    averaging, recursion = {
        "none": ([1], [1]),
        "AR(2)": ([1], [1, -1.2 * root, 0.4 * root]),
        "ARMA": ([1, -0.3], [1, -root]),
        "moving average": ([1, root], [1]),
        "alternating": ([1], [1, root]),
        "long memory": (np.r_[1, np.cumprod((lags - 0.85) / lags)], [1]),  # fractional, with d = 0.15
    }[features["correlation"]]
    return lfilter(averaging, recursion, shocks)


def draw_steps(rng: np.random.Generator, shape: str, rows: int) -> np.ndarray:
    start, near = rng.uniform(0.15, 0.6), rng.uniform(0.08, 0.15)
    moves = {
        "anywhere": {rng.uniform(0.15, 0.85): 1},
        "near an end": {pick(rng, [near, 1 - near]): 1},
        "three steps": {share + rng.uniform(-0.04, 0.04): pick(rng, [-1, 1]) for share in (0.25, 0.5, 0.75)},
        "there and beyond": {start: 1, start + 0.22: -2},
        "blip": {start: 1, start + near: -1},
    }[shape]
    return sum(move * (np.arange(rows) >= int(share * rows)) for share, move in moves.items())


def draw(rng: np.random.Generator, size: float = 0.0, **pinned: Any) -> Sample:
    """A sample in which each break moves the level, or one slope's fit, by `size` of the errors' deviations."""
    features = {name: pinned.get(name, pick(rng, values)) for name, values in FEATURES.items()}
    model, nobs = features["model"], features["rows"]
    errors = draw_errors(rng, features, nobs + BURN_IN)[BURN_IN:]
    z, angle = rng.standard_normal((nobs, 4)), 2 * np.pi * np.arange(nobs) / rng.uniform(5, 14)
    x = {
        "sieve": np.tanh(z[:, :1]) ** np.arange(1, 5),
        "cycle": np.column_stack([np.sin(angle), np.cos(angle)]),
        "levels on levels": np.cumsum(0.1 + 0.3 * z[:, :1], axis=0),
        "interaction": np.column_stack([z[:, 0], z[:, 1] > 0, z[:, 0] * (z[:, 1] > 0)]),
        "fixed controls": z,
    }.get(model)
    y, steps = 5 + errors + (0 if x is None else x @ rng.uniform(-1, 1, x.shape[1])), np.zeros(nobs)
    if size:
        features["shape"] = pinned.get("shape", pick(rng, SHAPES))
        features["moves"] = "level" if x is None else pinned.get("moves", pick(rng, ["level", "slope"]))
        direction = x[:, 0] / np.sqrt(np.mean(x[:, 0] ** 2)) if features["moves"] == "slope" else 1
        steps = draw_steps(rng, features["shape"], nobs)
        y = y + size * errors.std() * pick(rng, [-1, 1]) * steps * direction
    given = {"mean": {}, "AR(1)": {"ar": 1}, "AR(6)": {"ar": 6}, "fixed controls": {"x": z[:, :1], "fixed": z[:, 1:]}}
    return Sample(features, {"y": y, **given.get(model, {"x": x})}, np.flatnonzero(np.diff(steps)).tolist())
