"""Read `y`, `x`, `fixed`, `data`, `ar`, `lags` and `weights` into series on one timeline."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from breaklib.core.words import distinct, join
from breaklib.design.align import align
from breaklib.design.calendar import calendar_kind, filled
from breaklib.design.columns import as_frame, items_of, matching, to_columns
from breaklib.design.deterministic import Deterministic, read_deterministic, switch
from breaklib.design.fitted import Fitted, is_model, read_fitted
from breaklib.design.formula import Formula, parse_formula
from breaklib.design.model import Column, Remarks, Term
from breaklib.design.rank import is_constant
from breaklib.design.sample import row_range
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import check_count

CONSTANT_NAMES = ("const", "constant", "intercept")


@dataclass(frozen=True, eq=False)
class Inputs:
    """The model before its rows are chosen. `terms` leaves out the constant, the lags of y and `deterministic`.

    `ar` lists the lags of y, or names the criterion that will choose them. `history` are the asked rows that it may
    learn from.
    """

    timeline: Timeline
    asked: range
    y: Column
    terms: list[Term]
    constant: bool | str
    ar: list[int] | range | str
    ar_fixed: bool
    deterministic: Deterministic
    weights: Column | None
    history: range
    evaluation: "Evaluation | None"


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A formula, its variables, and the columns that it made of them on these rows: y, and then the regressors."""

    formula: Formula
    variables: list[Column]
    rows: range
    columns: list[Column]


def lag_list(name: str, value: Any, least: int) -> list[int] | range:
    """A number n as the lags 1..n, or a list of lags, each `least` or more, in order."""
    option = f"{name} (--{name})"
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim == 1):
        lags = sorted(check_count(f"Each lag in {option}", lag, least) for lag in value)
        if len(set(lags)) < len(lags) or not (lags or least):
            raise BreakTestError(f"{option} must list each lag once; got {value!r}.")
        return lags
    if name == "ar" and not isinstance(value, Integral):
        raise BreakTestError(f'{option} must be a whole number, a list of lags, "aic" or "bic"; got {value!r}.')
    return range(1, check_count(option, value, 0) + 1) or ([] if least else [0])


@dataclass(frozen=True, eq=False)
class _Given:
    """What `y` and `x` bring: y and then the regressors, or the variables of a formula yet to be evaluated."""

    columns: list[Column]
    constant: Any
    ar: list[int] | range | str
    formula: Formula | None = None
    weights: Column | None = None
    trend_fixed: bool = False


def read_inputs(
    y: Any,
    x: Any,
    fixed: Any,
    data: Any,
    *,
    ar: Any,
    lags: Any,
    constant: Any,
    trend: Any,
    seasons: Any,
    period: Any,
    weights: Any,
    start: Any,
    end: Any,
    since: Any,
    remarks: Remarks,
) -> Inputs:
    constant = switch("constant", constant, "fixed")
    orders = ar.lower() if isinstance(ar, str) and ar.lower() in ("aic", "bic") else lag_list("ar", ar, 1)
    frame = None if data is None else as_frame(data)
    x_items, fixed_items = items_of(x), items_of(fixed)
    names = [item for item in fixed_items if isinstance(item, str)]
    idle_data = frame is not None and not any(isinstance(item, str) for item in [y, *x_items, *names, weights])
    if is_model(y):
        fitted = read_fitted(y, remarks)
        others = {"x=": bool(x_items), "lags=": lags is not None, "data=": idle_data}
        given = _from_fitted(fitted, constant, orders, others)
    elif isinstance(y, str) and "~" in y and (frame is None or not matching(frame.columns, y)):
        given = _from_formula(y, x_items, frame, constant, orders, weights)
    else:
        if idle_data:
            raise BreakTestError("data= is given, but y, x and fixed name none of its columns. Name them, or omit it.")
        given = _Given([_response(y, frame), *_gather(x_items, "x", frame)], constant, orders)

    stable = _gather([item for item in fixed_items if not isinstance(item, str)], "fixed", frame)
    named = _named_columns(names, x_items, frame, given)
    groups = [given.columns, stable, [*named.values()], _weights(weights, given.weights, frame)]
    timeline, (columns, stable, extra, known) = _on_one_timeline(groups, frame, remarks)
    asked = row_range(timeline, start, end)
    first_new = None if since is None else timeline.locate(since, "since")[0]
    if first_new is not None and first_new not in asked[1:]:
        first_new = None
    deterministic = read_deterministic(trend, seasons, period, timeline, _origin(columns[0], timeline, asked))
    columns, extra = (filled(group, timeline, deterministic.origin) for group in (columns, extra))
    evaluation = None
    if given.formula is not None:
        evaluation = _evaluated(given.formula, columns, timeline, asked, first_new, lags, remarks)
        columns = evaluation.columns
    given, more, ar_fixed = _hold_fixed(
        replace(given, columns=columns), names, dict(zip(named, extra, strict=True)), frame
    )

    if not isinstance(given.ar, str) and given.ar:
        _check_reach("ar", given.ar, timeline)
    response, *regressors = given.columns
    response, columns = _told_apart(response, regressors + [replace(column, fixed=True) for column in stable + more])
    terms = _lagged(columns[: len(regressors)], columns[len(regressors) :], lags, timeline)
    if given.trend_fixed:
        deterministic = replace(deterministic, trend="fixed")
    return Inputs(
        timeline=timeline,
        asked=asked,
        y=response,
        terms=terms,
        constant=given.constant,
        ar=given.ar,
        ar_fixed=ar_fixed,
        deterministic=deterministic,
        weights=next(iter(known), None),
        history=range(asked.start, first_new or asked.stop),
        evaluation=evaluation,
    )


def _origin(y: Column, timeline: Timeline, asked: range) -> int:
    """The tick before the first of the asked rows that has a value of y. The trend counts from there."""
    return int(timeline.ticks[asked[np.isnan(y.values[asked.start : asked.stop]).argmin()]]) - 1


def _weights(weights: Any, fitted: Column | None, frame: pd.DataFrame | None) -> list[Column]:
    """The column of known weights, from weights= or a fitted model, if there is one."""
    if weights is None:
        return [] if fitted is None else [fitted]
    if fitted is not None:
        raise BreakTestError("A fitted WLS model brings its own weights, so weights= cannot be given too.")
    columns = to_columns(weights, "weights", frame)
    if len(columns) != 1:
        raise BreakTestError(f"weights must be one series, with a weight for each row; got {len(columns)} columns.")
    return [columns[0] if isinstance(weights, str) else replace(columns[0], name="weights")]


def _from_fitted(fitted: Fitted, constant: Any, ar: Any, others: dict[str, bool]) -> _Given:
    """`others` says which other arguments were given that a fitted model has no use for."""
    given = others | {"ar=": fitted.ar is not None and bool(ar)}
    if clashes := [name for name, present in given.items() if present]:
        raise BreakTestError(f"A fitted model brings its own regressors, so {join(clashes)} cannot be given too.")
    has_constant = any(is_constant(c.values[~np.isnan(c.values)]) for c in fitted.x)
    if has_constant and not constant:
        raise BreakTestError("constant=False, but the fitted model has a constant. Fit it without one.")
    constant = _own_constant(constant, has_constant, "fitted model")
    return _Given([fitted.y, *fitted.x], constant, ar if fitted.ar is None else fitted.ar, weights=fitted.weights)


def _from_formula(
    text: str, x_items: list[Any], frame: pd.DataFrame | None, constant: Any, ar: Any, weights: Any
) -> _Given:
    if frame is None:
        raise BreakTestError(f"The formula {text!r} needs data=, the frame that holds its columns.")
    if x_items:
        raise BreakTestError("A formula names its own regressors, so x= (--x) cannot be given too.")
    formula = parse_formula(text, frame, bool(constant), matching(frame, weights) if isinstance(weights, str) else [])
    return _Given(formula.columns(frame), _own_constant(constant, formula.intercept, "formula"), ar, formula)


def _named_columns(
    names: list[str], x_items: list[Any], frame: pd.DataFrame | None, given: _Given
) -> dict[str, Column]:
    """The columns of the data that the names in fixed= may refer to. A formula's categories can only be its terms."""
    if frame is None:
        return {}
    categories = [column.name for column in given.columns if column.levels is not None and _is_text(column.levels)]
    named = {
        name: to_columns(name, "fixed", frame)[0]
        for name in names
        if (matching(frame, name) and not matching(categories, name))
        or calendar_kind(frame, name) not in (None, "trend")
    }
    explicit = [item for item in x_items if isinstance(item, str)]
    if both := [name for name in named if matching(explicit, name)]:
        raise BreakTestError(f"{join(both)} is in both x= (--x) and fixed= (--fixed). Give it in only one of them.")
    return named


def _is_text(levels: pd.Index) -> bool:
    return not pd.api.types.is_numeric_dtype(levels)


def _on_one_timeline(
    groups: list[list[Column]], frame: pd.DataFrame | None, remarks: Remarks
) -> tuple[Timeline, list[list[Column]]]:
    timeline, aligned, _ = align([column for group in groups for column in group], remarks)
    if timeline.dates is None and frame is not None:
        for label in matching(frame, "date")[:1]:
            remarks.warnings.append(f"The column {label} could not be read as dates, so rows are taken as they come.")
    remaining = iter(aligned)
    return timeline, [[next(remaining) for _ in group] for group in groups]


def _evaluated(
    formula: Formula,
    variables: list[Column],
    timeline: Timeline,
    asked: range,
    since: int | None,
    lags: Any,
    remarks: Remarks,
) -> Evaluation:
    values = lags.values() if isinstance(lags, Mapping) else [0 if lags is None else lags]
    longest = max((lag_list("lags", value, 0)[-1] for value in values), default=0)
    rows = formula.rows(asked, longest, len(timeline))
    columns = formula.evaluate(variables, timeline, rows, since)
    if formula.feedback:
        remarks.notes.append(
            f"The bootstrap regenerates only plain lags of {columns[0].name}, so it keeps "
            f"{join(formula.feedback)} as observed."
        )
    return Evaluation(formula, variables, rows, columns)


def _hold_fixed(
    given: _Given, names: list[str], extra: dict[str, Column], frame: pd.DataFrame | None
) -> tuple[_Given, list[Column], bool]:
    """Apply the names in fixed=. Each is a part of the model itself or, failing that, one of the `extra` columns.

    Returns the model with those parts marked, the extra columns that join it, and whether the lags of y are fixed.
    """
    (response, *regressors), constant, stable, ar_fixed = given.columns, given.constant, [], False
    for name in names:
        word = name.strip().lower()
        if own := _called(regressors, name):
            regressors = [replace(column, fixed=True) if column in own else column for column in regressors]
        elif word == "ar" and given.ar:
            if name in extra:
                raise BreakTestError(f"fixed={name!r} could be the lags of y or a column. Rename the column.")
            ar_fixed = True
        elif name in extra:
            stable.append(extra[name])
        elif word in CONSTANT_NAMES and constant:
            constant = "fixed"
        elif word == "trend":
            given = replace(given, trend_fixed=True)
        else:
            valid = [c.group or c.name for c in regressors] + ([] if frame is None else list(map(str, frame.columns)))
            valid += ["const"] * bool(constant) + ["ar"] * bool(given.ar)
            raise BreakTestError(
                f"fixed= (--fixed) names {name!r}, which is no column and no part of the model. "
                f"Choose from: {join(dict.fromkeys(valid), 60) or 'nothing; pass the series itself'}."
            )
    return replace(given, columns=[response, *regressors], constant=constant), stable, ar_fixed


def _own_constant(constant: Any, present: bool, source: str) -> Any:
    if not present and constant == "fixed":
        raise BreakTestError(f'constant="fixed", but the {source} has no constant.')
    return constant if present else False


def _response(y: Any, frame: pd.DataFrame | None) -> Column:
    columns = to_columns(y, "y", frame)
    if len(columns) != 1:
        names = f" ({join(column.name for column in columns)})" if columns and columns[0].name else ""
        raise BreakTestError(f"y must be one series, but it has {len(columns)} columns{names}. Choose one (--y).")
    return replace(columns[0], name=columns[0].name or "y")


def _gather(items: list[Any], role: str, frame: pd.DataFrame | None) -> list[Column]:
    """The columns of all the items. Those without a name become x, or x1, x2 and so on."""
    columns = [column for item in items for column in to_columns(item, role, frame)]
    return [
        replace(column, name=column.name or (role if len(columns) == 1 else f"{role}{j}"))
        for j, column in enumerate(columns, start=1)
    ]


def _told_apart(y: Column, columns: list[Column]) -> tuple[Column, list[Column]]:
    """Different series under one name, as shift() and arithmetic leave them, get different names.

    The first regressor of a name keeps it, since results are looked up by those names.
    """
    others = [c for c in columns if c.name != y.name or not np.array_equal(c.values, y.values, equal_nan=True)]
    names = dict(zip(others, distinct(column.name for column in others), strict=True))
    if y.name in names.values():
        y = replace(y, name=f"{y.name} (y)")
    return y, [replace(column, name=names.get(column, y.name)) for column in columns]


def _called(columns: list[Column], name: str) -> list[Column]:
    """The columns of that name, or of the formula term of that name. Failing those, "month" names C(month)."""

    def tight(text: str) -> str:
        return "".join(text.split())

    def categories(column: Column) -> list[str]:
        """The term and the variable, if the column is a dummy such as C(month, Sum)[S.2]."""
        found = re.fullmatch(r"(C\(`?([^,`():]+)`?(?:,[^:]*)?\)|[^\[(:]+)\[[^\]]*\]", column.name)
        return [*filter(None, found.groups())] if found else []

    for spellings in ([[c.name, c.group or c.name] for c in columns], [categories(column) for column in columns]):
        if found := set(matching([tight(text) for texts in spellings for text in texts], tight(name))):
            return [c for c, texts in zip(columns, spellings, strict=True) if found & set(map(tight, texts))]
    return []


def _check_reach(name: str, lags: list[int] | range, timeline: Timeline) -> None:
    if lags[-1] >= len(timeline):
        raise BreakTestError(
            f"{name}= (--{name}) asks for lag {lags[-1]}, but the data have only {len(timeline)} rows. Use fewer lags."
        )


def _lagged(regressors: list[Column], stable: list[Column], lags: Any, timeline: Timeline) -> list[Term]:
    """Each series at its lags. A mapping may name any series; a number or a list applies to those of x."""
    columns = regressors + stable
    chosen: dict[Column, list[int] | range] = {}
    if isinstance(lags, Mapping):
        for name, value in lags.items():
            if not (found := _called(columns, str(name))):
                valid = join(dict.fromkeys(column.group or column.name for column in columns), 60) or "none"
                raise BreakTestError(f"lags= names {name!r}, which is no regressor. The regressors are: {valid}.")
            chosen |= dict.fromkeys(found, lag_list("lags", value, 0))
    elif lags is not None:
        orders = lag_list("lags", lags, 0)
        if not regressors and orders[-1] > 0:
            raise BreakTestError(
                "lags= (--lags) lags the regressors x, but there are none. For lags of y use ar= (--ar)."
            )
        chosen = dict.fromkeys(regressors, orders)
    for orders in chosen.values():
        _check_reach("lags", orders, timeline)
    return [Term(column, lag, column.fixed) for column in columns for lag in chosen.get(column, [0])]
