"""Measure the coverage and the squared error of `forecast`, and store them in results/forecast.json.

Run `python data/make_forecast.py`; it takes under three minutes on one core.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import breaklib
from breaklib.core.files import write_whole
from breaklib.core.progress import progress_bar
from breaklib.core.stored import strict
from breaklib.design import build_design

TARGET = Path(__file__).parent / "results" / "forecast.json"
STEPS, BURN_IN = 8, 100
SETTINGS = {
    "design": (
        "Each sample draws one value of each feature. A break moves the fit by `size` standard deviations of the "
        "shocks, at the share `place` of the sample; in a model with a trend it is a jump or a kink. Coverage is "
        "averaged over `futures` continuations of each sample. The squared error is that of the mean, over the least "
        "that the true model would make. The rivals are least squares on the whole sample and on the last regime "
        "found, with the same regressors; with `ar` they also fit an AR(1) to their residuals."
    ),
    "seed": 2007,
    "replications": 2500,
    "futures": 200,
    "draws": 99,
    "level": 0.95,
}
FEATURES: dict[str, list[Any]] = {
    "rows": [60, 120, 250],
    "model": ["mean", "regressors", "lags", "lags and x", "trend", "trend and lags", "seasons"],
    "root": [0, 0, 0.5, 0.9, 1],  # of the errors or, with lags, of y. A unit root comes only with a trend
    "shocks": ["normal", "normal", "t(4)", "skewed"],
    "variance": ["constant", "constant", "rises", "falls"],
    "break": ["none", "small", "large", "early", "late"],
}
BREAKS = {"none": (0, 0.5), "small": (0.5, 0.6), "large": (3, 0.6), "early": (1.5, 0.2), "late": (1.5, 0.9)}
KEPT = 3  # replications stored in full, which the tests compute again


def draw(rng: np.random.Generator) -> tuple[dict, dict, np.ndarray | None, np.ndarray]:
    """The features, the arguments of `find_breaks`, the future regressors, and many continuations of y."""
    features = {name: values[rng.integers(len(values))] for name, values in FEATURES.items()}
    nobs, model, (size, place) = features["rows"], features["model"], BREAKS[features["break"]]
    root = features["root"] = features["root"] if "trend" in model else min(features["root"], 0.9)
    time = np.arange(-BURN_IN, nobs + STEPS)
    shape = (SETTINGS["futures"], len(time))
    shocks = {
        "normal": lambda: rng.standard_normal(shape),
        "t(4)": lambda: rng.standard_t(4, shape) / 2**0.5,
        "skewed": lambda: rng.exponential(size=shape) - 1,
    }[features["shocks"]]()
    shocks[:, :-STEPS] = shocks[0, :-STEPS]
    shocks *= np.where(time < nobs * rng.uniform(0.3, 0.7), {"rises": 0.5, "falls": 2}.get(features["variance"], 1), 1)

    width = {"regressors": rng.choice([2, 6]), "lags and x": 1}.get(model, 0)
    x = lfilter([0.8], [1, -0.6], rng.standard_normal((len(time), width)), axis=0)
    since = (time - int(place * nobs) + 1).clip(0)
    direction = rng.standard_normal(width + 1)
    change = np.column_stack([np.ones(len(time)), x]) @ direction / np.linalg.norm(direction) * (since > 0)
    if "trend" in model and rng.random() < 0.5:  # a kink, which a walk shows only if it is larger
        change = change * since * (0.3 if root == 1 else 2 / since[-STEPS - 1])
    line = 0.1 * time * ("trend" in model) + 2 * np.cos(np.pi * time / 2 + 1) * (model == "seasons")
    lagged = "lags" in model
    feedback = np.convolve([1, -root], [1, -0.3 * lagged])
    if lagged and "trend" not in model:  # the break is in the equation, and y follows by degrees
        y = lfilter([1], feedback, x.sum(axis=1) + size * change + shocks)
    else:
        y = line + x.sum(axis=1) + size * change + lfilter([1], feedback, shocks)
    arguments = {"y": y[0, BURN_IN:-STEPS], "x": x[BURN_IN:-STEPS] if width else None, "ar": 2 * lagged}
    arguments |= {"trend": "trend" in model} | ({"seasons": True, "period": 4} if model == "seasons" else {})
    return features, arguments, x[-STEPS:] if width else None, y[:, -STEPS:]


def least_squares(arguments: dict, x: np.ndarray | None, first: int, with_ar: bool) -> np.ndarray:
    """The forecast from the regression's rows from `first` on. It falls back on more rows if those are too few."""
    y = np.r_[arguments["y"], np.arange(STEPS)]  # the values to come are overwritten before they are used
    whole = arguments | {"y": y, "x": None if x is None else np.vstack([arguments["x"], x])}
    regression = build_design(**whole, trim=0.4).regression
    columns, y = regression.regressors, regression.y.copy()
    rows = slice(min(first, len(y) - STEPS - 2 * columns.shape[1]), -STEPS)
    coefficients = np.linalg.lstsq(columns[rows], y[rows], rcond=None)[0]
    residuals = y[rows] - columns[rows] @ coefficients
    root = with_ar * (not arguments["ar"]) * (residuals[1:] @ residuals[:-1]) / (residuals @ residuals)
    for step, row in enumerate(range(len(y) - STEPS, len(y)), 1):
        columns[row, regression.lag_columns] = y[row - 1 - np.arange(arguments["ar"])]
        y[row] = columns[row] @ coefficients + root**step * residuals[-1]
    return y[-STEPS:]


def ours(arguments: dict, x: np.ndarray | None, seed: int) -> tuple[pd.DataFrame, int]:
    """Our forecast, and the first row of the last regime."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", breaklib.BreakTestWarning)
        found = breaklib.find_breaks(**arguments, draws=SETTINGS["draws"], seed=seed)
    return found.forecast(STEPS, x, SETTINGS["level"]), found.nobs - int(found.regimes["rows"].iloc[-1])


def replicate(number: int) -> dict[str, Any]:
    features, arguments, x, futures = draw(np.random.default_rng([SETTINGS["seed"], number]))
    forecast, first = ours(arguments, x, number)
    means = {"ours": forecast["mean"].to_numpy()}
    for name, start in (("whole", 0), ("last", first)):
        means |= {name + "_ar" * with_ar: least_squares(arguments, x, start, with_ar) for with_ar in (False, True)}
    covered = ((forecast["lower"].to_numpy() <= futures) & (futures <= forecast["upper"].to_numpy())).mean(axis=0)
    measures = {"covers": covered} | {
        name: ((futures - mean) ** 2).mean(axis=0) / futures.var(axis=0) for name, mean in means.items()
    }
    return features | {f"{name}_{step}": values[step - 1] for name, values in measures.items() for step in (1, STEPS)}


def summarise(runs: pd.DataFrame) -> list[dict]:
    """The means over all samples, and over those with each value of each feature."""
    measures = runs.drop(columns=list(FEATURES))
    groups = [("all", "all", measures)]
    groups += [
        (name, value, measures[runs[name] == value]) for name in FEATURES for value in dict.fromkeys(FEATURES[name])
    ]
    return [
        {"feature": name, "value": value, "count": len(part), **part.mean().round(4)} for name, value, part in groups
    ]


def main() -> None:
    runs = []
    with progress_bar(SETTINGS["replications"], "Forecasts") as bar:
        for number in range(SETTINGS["replications"]):
            runs.append(replicate(number))
            bar.update()
    head = {"format_version": 1, "breaklib_version": breaklib.__version__, "settings": SETTINGS}
    stored = head | {"cells": summarise(pd.DataFrame(runs)), "first_replications": runs[:KEPT]}
    write_whole(TARGET, json.dumps(strict(stored), indent=1) + "\n")


if __name__ == "__main__":
    main()
