"""Regressions drawn at random from ordinary features, so that combinations which nobody listed get tried.

`draw(rng)` gives a stable sample, and `draw(rng, size=3)` one whose fit moves by three of the errors' standard
deviations. Any feature can be pinned by its name, as in `draw(rng, rows=200, model="mean")`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import lfilter

BURN_IN = 100
LAGS = 3

# Each feature's values are equally likely, so one that is listed twice has twice the chance.
FEATURES: dict[str, list[Any]] = {
    "rows": [40, 70, 120, 250, 500, 1000],
    "model": ["mean", "mean", "few", "many", "partial", "autoregression", "distributed lag", "trend", "seasons"],
    "regressors": ["normal", "persistent", "random walk", "lognormal", "shifting", "louder", "dummy", "collinear"],
    "shocks": ["normal", "normal", "t(3)", "exponential", "lognormal", "rare events", "uniform"],
    "variance": ["constant", "constant", "step", "drift", "GARCH", "with x", "seasonal"],
    "correlation": ["none", "none", "none", "root 0.3", "root 0.6", "root 0.9", "negative", "lag 4", "overlap"],
    "outliers": ["none", "none", "none", "one", "adjacent", "three"],
}
SHAPES = ["middle", "early", "late", "first rows", "last rows", "two steps", "episode", "short episode"]
# What can move in each model. "all" is the constant and every slope.
MOVES = {
    "few": ["level", "slope", "all"],
    "many": ["level", "slope", "all"],
    "partial": ["level", "slope"],
    "autoregression": ["level", "intercept", "lag"],
    "distributed lag": ["level", "intercept", "slope", "lag"],
}
WITH_REGRESSORS = ("few", "many", "partial", "distributed lag")
# The moving-average and the autoregressive polynomial of the errors.
POLYNOMIALS = {
    "none": ([1], [1]),
    "root 0.3": ([1], [1, -0.3]),
    "root 0.6": ([1], [1, -0.6]),
    "root 0.9": ([1], [1, -0.9]),
    "negative": ([1, -0.5], [1]),
    "lag 4": ([1], [1, 0, 0, 0, -0.5]),
    "overlap": ([1, 1, 1], [1]),
}


@dataclass(frozen=True)
class Sample:
    """`arguments` are those of `find_breaks`, and `last_before` the true dates as it reports them."""

    features: dict[str, Any]
    arguments: dict[str, Any]
    last_before: list[int]


def pick(rng: np.random.Generator, values: list[Any]) -> Any:
    return values[rng.integers(len(values))]


def draw_regressors(rng: np.random.Generator, kind: str, rows: int, columns: int) -> np.ndarray:
    normal = rng.standard_normal((rows, columns))
    late = np.arange(rows)[:, None] > BURN_IN + rng.uniform(0.25, 0.75) * (rows - BURN_IN)
    return {
        "normal": normal,
        "persistent": lfilter([0.5], [1, -0.85], normal, axis=0),
        "random walk": normal.cumsum(axis=0) * np.sqrt(6 / rows),
        "lognormal": np.exp(0.7 * normal),
        "shifting": normal + 1.5 * late,
        "louder": normal * np.where(late, 2.5, 1),
        "dummy": np.column_stack([normal[:, :-1], normal[:, -1] > 0.7]),
        "collinear": 0.4 * normal + rng.standard_normal((rows, 1)),
    }[kind]


def draw_shocks(rng: np.random.Generator, kind: str, rows: int) -> np.ndarray:
    """Independent, with mean 0 and variance 1."""
    return {
        "normal": lambda: rng.standard_normal(rows),
        "t(3)": lambda: rng.standard_t(3, rows) / np.sqrt(3),
        "exponential": lambda: rng.exponential(size=rows) - 1,
        "lognormal": lambda: (rng.lognormal(0, 0.8, rows) - np.exp(0.32)) / np.sqrt(np.exp(1.28) - np.exp(0.64)),
        "rare events": lambda: ((rng.random(rows) < 0.15) - 0.15) / np.sqrt(0.15 * 0.85),
        "uniform": lambda: rng.uniform(-np.sqrt(3), np.sqrt(3), rows),
    }[kind]()


def with_variance(rng: np.random.Generator, kind: str, shocks: np.ndarray, regressor: np.ndarray) -> np.ndarray:
    time = (np.arange(len(shocks)) - BURN_IN) / (len(shocks) - BURN_IN)
    if kind == "GARCH":
        errors, variance = shocks.copy(), 1.0
        for t in range(len(errors)):
            errors[t] *= np.sqrt(variance)
            variance = 0.05 + 0.1 * errors[t] ** 2 + 0.85 * variance
        return errors
    factor = pick(rng, [1 / 3, 0.5, 2, 3])
    deviations = {
        "constant": 1,
        "step": np.where(time > rng.uniform(0.2, 0.8), factor, 1),
        "drift": factor ** np.maximum(time, 0),
        "with x": np.sqrt(0.3 + 0.7 * regressor**2),
        "seasonal": np.resize([1, 2, 1, 0.6], len(shocks)),
    }
    return shocks * deviations[kind]


def draw_outliers(rng: np.random.Generator, kind: str, rows: int) -> np.ndarray:
    """What is added to y, in the errors' standard deviations. The dynamics do not carry it forward."""
    added, first = np.zeros(rows), rng.integers(rows - 1)
    places = {"none": [], "one": [first], "adjacent": [first, first + 1], "three": rng.integers(rows, size=3)}[kind]
    added[places] = rng.uniform(5, 12, len(places)) * rng.choice([-1, 1], len(places))
    return added


def draw_steps(rng: np.random.Generator, shape: str, rows: int) -> np.ndarray:
    """How many times the change applies in each row."""

    def share(low: float, high: float) -> int:
        return max(5, int(rng.uniform(low, high) * rows))

    start = share(0.2, 0.55)
    moves = {
        "middle": {share(0.3, 0.7): 1},
        "early": {share(0.15, 0.22): 1},
        "late": {rows - share(0.15, 0.22): 1},
        "first rows": {share(0.04, 0.12): 1},
        "last rows": {rows - share(0.04, 0.12): 1},
        "two steps": {share(0.2, 0.4): 1, share(0.6, 0.8): 1},
        "episode": {start: 1, start + share(0.17, 0.25): -1},
        "short episode": {start: 1, start + share(0.05, 0.12): -1},
    }[shape]
    steps = sum(sign * (np.arange(rows) >= row) for row, sign in moves.items())
    return 1 - steps if shape in ("early", "first rows") else steps


def draw_features(rng: np.random.Generator, size: float, pinned: dict[str, Any]) -> dict[str, Any]:
    features = {name: pinned.get(name, pick(rng, values)) for name, values in FEATURES.items()}
    model = features["model"]
    if model == "distributed lag" and features["correlation"] in ("negative", "overlap", "lag 4"):
        features["correlation"] = "root 0.6"  # or the model would be wrong, and its best fit would move with x
    if model not in WITH_REGRESSORS:
        features["regressors"] = None
    if size:
        features["shape"] = pinned.get("shape", pick(rng, SHAPES))
        features["moves"] = pinned.get("moves", pick(rng, MOVES.get(model, ["level"])))
    return features


def draw(rng: np.random.Generator, size: float = 0.0, **pinned: Any) -> Sample:
    """A sample in which each break changes the fit by `size` standard deviations of the errors, in root mean square.

    In a model with lags of y, a "level" shift is added to y, while the other kinds pass through the lags.
    """
    features = draw_features(rng, size, pinned)
    model, nobs, moves = features["model"], features["rows"], features.get("moves")
    dynamic = model in ("autoregression", "distributed lag")
    rows = nobs + BURN_IN
    columns = {"few": 2, "partial": 3, "many": min(pick(rng, [6, 12, 24]), nobs // 14)}.get(model, 1)
    x = draw_regressors(rng, features["regressors"] or "normal", rows, columns)
    shocks = with_variance(rng, features["variance"], draw_shocks(rng, features["shocks"], rows), x[:, 0])
    averaging, recursion = POLYNOMIALS[features["correlation"]]
    deviation = lfilter(averaging, recursion, shocks)[BURN_IN:].std() or 1.0
    steps = np.r_[np.zeros(BURN_IN), draw_steps(rng, features["shape"], nobs) if size else np.zeros(nobs)]
    steps[:BURN_IN] = steps[BURN_IN]
    change = size * deviation * pick(rng, [-1, 1]) * steps

    acting = np.roll(x, 1, axis=0) if dynamic else x  # a distributed lag has last period's x
    direction = {"slope": acting[:, 0], "all": 1 + acting @ rng.choice([-1, 1], columns)}.get(moves, np.ones(rows))
    shift = change * direction / np.sqrt(np.mean(direction[BURN_IN:] ** 2))
    fit = 0.5 * acting.sum(axis=1) * (model in WITH_REGRESSORS)
    if not dynamic:
        y = 2 + fit + shift + lfilter(averaging, recursion, shocks)
    elif moves == "lag":
        y = _with_lag_break(fit + lfilter(averaging, [1], shocks), recursion, steps, size * deviation)
    else:
        y = 2 + lfilter([1], recursion, fit + lfilter(averaging, [1], shocks) + shift * (moves != "level"))
        y += shift * (moves == "level")
    y[BURN_IN:] += deviation * draw_outliers(rng, features["outliers"], nobs)

    first = BURN_IN - LAGS * dynamic
    time = np.arange(rows)
    given = {
        "mean": {},
        "autoregression": {"ar": LAGS},
        "distributed lag": {"x": x[first:], "ar": LAGS, "lags": 2},
        "partial": {"x": x[first:, :1], "fixed": x[first:, 1:]},
        "trend": {"x": time[first:] / 100},
        "seasons": {"x": np.eye(4)[time[first:] % 4, 1:]},
    }.get(model, {"x": x[first:]})
    return Sample(features, {"y": y[first:], **given}, np.flatnonzero(np.diff(steps[first:])).tolist())


def _with_lag_break(inputs: np.ndarray, recursion: list[float], steps: np.ndarray, size: float) -> np.ndarray:
    """The first lag's coefficient falls by 0.3 at each step, and y's level is such that the fit moves by `size`."""
    lags, level = -np.array([*recursion[1:], 0.0]), size / 0.3
    y = np.full(len(inputs), level)
    for t in range(len(lags), len(y)):
        past = y[t - len(lags) : t][::-1]
        y[t] = level * (1 - lags.sum()) + lags @ past - 0.3 * steps[t] * past[0] + inputs[t]
    return y
