"""What a result keeps in order to forecast: as a frame, and in JSON."""

from dataclasses import asdict, dataclass, fields
from typing import Any, get_args

import numpy as np
import pandas as pd

from breaklib.core.stored import numbers, strict, texts
from breaklib.design.carried import RULES, Carried
from breaklib.design.future import Future, Regressor
from breaklib.design.seasons import Cycle, Unit
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import Floats, check_choice, check_count, check_number
from breaklib.regimes.forecast import Predictor
from breaklib.results.labels import decode_labels, encode_labels


@dataclass(frozen=True, eq=False)
class Forecast:
    """The coming periods, the mean of y in each and its standard error."""

    timeline: Timeline
    mean: Floats
    errors: Floats
    predictor: Predictor

    def frame(self, level: float) -> pd.DataFrame:
        """Columns mean, lower and upper."""
        margin = self.errors * self.predictor.margin(check_number("level", level, 0.01, 0.999))
        columns = {"mean": self.mean, "lower": self.mean - margin, "upper": self.mean + margin}
        return pd.DataFrame(columns, self.timeline.labels)


@dataclass(frozen=True, eq=False)
class Forecaster:
    future: Future
    predictor: Predictor

    def forecast(self, steps: Any, x: Any) -> Forecast:
        timeline, rows = self.future.rows(steps, x)
        with np.errstate(all="ignore"):
            mean, errors = self.predictor.predict(rows, self.future.last_y)
        if not (finite := np.isfinite(mean + errors)).all():
            raise BreakTestError(
                f"The forecast for {timeline.place(int(finite.argmin()))} is too large to hold: the last regime is "
                "explosive, or x= is far out of scale. Ask for fewer steps."
            )
        return Forecast(timeline, mean, errors, self.predictor)

    def to_dict(self) -> dict[str, Any]:
        future = self.future
        series = [
            vars(each) | {"levels": None if each.levels is None else encode_labels(each.levels)}
            for each in future.series
        ]
        stored = {
            "timeline": {
                "labels": encode_labels(future.timeline.labels),
                "ticks": future.timeline.ticks,
            },
            "labels": encode_labels(future.labels),
            "cycle": future.cycle and asdict(future.cycle),
            "series": series,
            "regressors": [each._asdict() for each in future.regressors],
        }
        return strict({"future": vars(future) | stored, "predictor": asdict(self.predictor)})

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Forecaster":
        future = _future(stored["future"])
        return cls(future, _predictor(stored["predictor"], future))


def _future(stored: dict[str, Any]) -> Future:
    labels, cycle = decode_labels(stored["timeline"]["labels"]), stored["cycle"]
    ticks = numbers("the forecast's rows", stored["timeline"]["ticks"], len(labels)).astype(np.int64)
    dated = isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex)
    if len(ticks) < 2 or (np.diff(ticks) <= 0).any() or not (dated or pd.api.types.is_integer_dtype(labels)):
        raise ValueError("the forecast's rows are out of order")
    if cycle is not None:
        check_choice("the seasons' unit", cycle["unit"], get_args(Unit) if dated else ["row"])
        cycle = Cycle(cycle["unit"], tuple(check_count("a season", start, 0) for start in cycle["starts"]))
    series = tuple(_series(each, len(labels), cycle, dated) for each in stored["series"])

    def place(value: Any, stop: int = len(series)) -> int:
        if type(value) is not int or not 0 <= value < stop:
            raise ValueError("the forecast names a series or a row that it lacks")
        return value

    (formula,) = texts("the forecast's formula", [stored["formula"]])
    regressors = [
        Regressor(
            each["source"] if formula and isinstance(each["source"], str) else place(each["source"]),
            check_count("a lag", each["lag"], int(each["source"] == 0)),
            *numbers("a regressor", [each["slope"], each["offset"]], 2).tolist(),
        )
        for each in stored["regressors"]
    ]
    first, stop = (place(row, len(labels) + 1) for row in stored["learnt"])
    return Future(
        timeline=Timeline(labels, labels if dated else None, ticks),
        last=place(stored["last"], len(labels)),
        labels=decode_labels(stored["labels"]),
        cycle=cycle,
        series=series,
        supplied=tuple(map(place, stored["supplied"])),
        regressors=tuple(regressors),
        formula=formula,
        variables=tuple(map(place, stored["variables"])),
        learnt=(first, stop),
    )


def _series(stored: dict[str, Any], nobs: int, cycle: Cycle | None, dated: bool) -> Carried:
    name, rule = texts("the forecast's series", [stored["name"], stored["rule"]])
    check_choice("a series' rule", rule, RULES if dated else RULES[: RULES.index("trend") + 1])
    length = {"line": 1, "seasons": cycle.period if cycle else -1, "cycle": len(stored["pattern"]) or -1}.get(rule, 0)
    return Carried(
        name=name,
        values=numbers(name, stored["values"], nobs, gaps=True),
        rule=rule,
        pattern=numbers(name, stored["pattern"], length, gaps=True),
        levels=None if stored["levels"] is None else decode_labels(stored["levels"]),
    )


def _predictor(stored: dict[str, Any], future: Future) -> Predictor:
    n, count, order = len(future.regressors), len(stored["weights"]), len(stored["ar"][0])
    size, lags = n + 1 + order, future.lags
    shapes = {
        **dict.fromkeys(("centres", "scales"), (n + 1,)),
        **dict.fromkeys(("weights", "variances"), (count,)),
        **dict.fromkeys(("lag_columns", "lags", "lag_slopes"), lags.shape),
        **dict.fromkeys(("freedom", "lag_bias"), ()),
        **{"ar": (count, order), "states": (count, size), "covariances": (count, size, size)},
    }
    values: dict[str, Any] = {each.name: np.array(stored[each.name], dtype=np.float64) for each in fields(Predictor)}
    columns = [j for j, each in enumerate(future.regressors) if each.source == 0]
    if any(array.shape != shapes[name] or not np.isfinite(array).all() for name, array in values.items()):
        raise ValueError("the forecast's coefficients do not fit its regressors")
    if values["lag_columns"].tolist() != columns or values["lags"].tolist() != lags.tolist():
        raise ValueError("the forecast's lags contradict its regressors")
    values |= {"lag_columns": np.array(columns, dtype=np.int64), "lags": lags}
    values |= {name: float(values[name]) for name in ("freedom", "lag_bias")}
    return Predictor(**values)
