"""From the user's arguments to a checked model."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from breaklib.core.words import count, distinct
from breaklib.design.deterministic import centre_categories, find_seasons, find_trend, with_deterministic
from breaklib.design.fitted import refuse_weighted
from breaklib.design.inputs import Inputs, read_inputs
from breaklib.design.model import Column, Model, Remarks, SplitModel, Term, describe
from breaklib.design.order import best_order, longest_order
from breaklib.design.rank import is_constant
from breaklib.design.regressors import Table, independent, to_regression, with_constant
from breaklib.design.sample import report_holidays, select
from breaklib.design.splits import DEFAULT_TRIM, FEWER, Search, check_rows
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import Floats, Ints, Trim, check_count, choose

# Larger models are refused before their matrix is built.
MOST_REGRESSORS = 2_000
MOST_CELLS = 100_000_000
MANY_CELLS = 5_000_000  # past this, copying the values takes a noticeable time
WIDEST_WEIGHTS = 1e16  # the largest weight over the smallest; past this, the lightest rows are lost in rounding

ShortestRegime = Callable[[Timeline, Ints], int]
SizeCheck = Callable[[int, int, int], None]


def build_design(
    y: Any,
    x: Any = None,
    *,
    data: Any = None,
    ar: int | str | Sequence[int] = 0,
    max_ar: int | None = None,
    lags: Any = None,
    fixed: Any = None,
    constant: bool | str = True,
    trend: bool | str = False,
    seasons: bool | str = False,
    period: int | None = None,
    start: Any = None,
    end: Any = None,
    missing: str = "raise",
    trim: Trim = DEFAULT_TRIM,
    window: Any = None,
    at: Any = None,
    check_size: SizeCheck | None = None,
) -> SplitModel:
    """The checked regression, with its dates and candidate splits.

    The arguments are those of `breaklib.break_test`, and `check_size` is as in `build_model`.
    """
    refuse_weighted(y)
    search = Search(trim, window, at)
    # fmt: off
    model = build_model(
        y, x, data=data, ar=ar, max_ar=max_ar, lags=lags, fixed=fixed, constant=constant,
        trend=trend, seasons=seasons, period=period, start=start, end=end, missing=missing,
        shortest_regime=search.shortest_regime, check_size=check_size,
    )
    # fmt: on
    return search.apply(model)


def build_model(
    y: Any,
    x: Any = None,
    *,
    data: Any = None,
    ar: int | str | Sequence[int] = 0,
    max_ar: int | None = None,
    lags: Any = None,
    fixed: Any = None,
    constant: bool | str = True,
    trend: bool | str = False,
    seasons: bool | str = False,
    period: int | None = None,
    weights: Any = None,
    start: Any = None,
    end: Any = None,
    since: Any = None,
    missing: str = "raise",
    shortest_regime: ShortestRegime,
    check_size: SizeCheck | None = None,
) -> Model:
    """The checked regression, with its dates and names. It has full rank, and rows enough for two regimes.

    The arguments are those of `breaklib.find_breaks`, but for three. `shortest_regime(timeline, rows)` gives the rows
    in the shortest regime that the analysis would fit if the sample were `rows` of the data's `timeline`. "aic" and
    "bic" offer no more lags than that regime can hold, unless `max_ar` says so. `check_size(rows, breaking, fixed)`
    is given the model's shape before the slow checks of its rank, and may refuse it. With `since`, a date inside the
    sample, the number of lags and a formula's knots and means are learnt from the rows before it alone.
    """
    missing = choose("missing", missing, ("raise", "drop"))
    remarks, drop = Remarks(), missing == "drop"
    # fmt: off
    inputs = read_inputs(
        y, x, fixed, data, ar=ar, lags=lags, constant=constant, trend=trend, seasons=seasons, period=period,
        weights=weights, start=start, end=end, since=since, remarks=remarks,
    )
    # fmt: on
    orders = inputs.ar
    if isinstance(orders, str):
        history = replace(inputs, asked=inputs.history)
        orders = range(1, _choose_order(history, orders, max_ar, shortest_regime, check_size, drop, remarks) + 1)
    elif max_ar is not None:
        raise BreakTestError('max_ar= limits the choice of ar="aic" or ar="bic" (--ar), and has no use without them.')

    rows, table = _table(inputs, orders, drop, remarks, check_size)
    if table.p == 0:
        raise BreakTestError(
            "No coefficient may break, so there is nothing to test. "
            "Let the constant break, or add regressors with x= (--x) or ar= (--ar) that are not in fixed= (--fixed)."
        )
    table = table.keep(sorted(range(len(table.terms)), key=lambda j: table.terms[j].fixed))
    sample = inputs.timeline.take(rows)
    report_holidays(sample, remarks)
    check_rows(len(rows), table.p, len(table.terms) - table.p)
    cycle = inputs.deterministic.cycle
    trend_column, season_columns = find_trend(table, sample, rows), find_seasons(table, cycle, sample)
    table = centre_categories(table, season_columns, remarks)
    regression = replace(
        to_regression(table, inputs.y, inputs.timeline, rows, remarks),
        trend_column=trend_column,
        period=cycle.period if cycle else 0,
        season_columns=np.array(season_columns, dtype=np.int64),
    )
    if (lagged := any(term.lag for term in table.terms)) or inputs.deterministic.width:
        users = "the lags take" if lagged else "the trend or the seasons take"
        _warn_of_skipped_labels(inputs.timeline.take(slice(rows[0], rows[-1] + 1)), users, remarks)
    names = distinct([term.name for term in table.terms])
    return Model(
        regression=regression,
        timeline=sample,
        y_name=inputs.y.name,
        x_names=names[: table.p],
        fixed_names=names[table.p :],
        description=describe(table.terms, table.constant),
        ar=max(orders, default=0),
        notes=tuple(dict.fromkeys(remarks.notes)),
        warnings=tuple(remarks.warnings),
        origin=(inputs.timeline, rows),
        ar_lags=tuple(map(int, orders)),
        cycle=cycle,
        inputs=inputs,
        terms=tuple(table.terms),
        variables=tuple(
            inputs.y.name
            if j in regression.lag_columns
            else ""
            if term.column is table.constant or j in (trend_column, *season_columns)
            else _series(term.column.name)
            for j, term in enumerate(table.terms)
        ),
    )


def _series(name: str) -> str:
    """The series in the name of a lag or a lead that a formula made, such as "lag(oil, 2)" or "oil.shift(2)"."""
    found = re.fullmatch(r"(?:lag|lead)\(([^,]+?)(?:, ?(?:k=)?-?\d+)?\)|(.+)\.(?:shift\(\d*\)|L\d+)", name)
    return (found[1] or found[2]).strip("`") if found else name


def _table(
    inputs: Inputs, orders: Sequence[int], drop: bool, remarks: Remarks, check_size: SizeCheck | None = None
) -> tuple[Ints, Table]:
    """The sample's rows and its independent regressors, with the given lags of y."""
    width = len(orders) + len(inputs.terms) + inputs.deterministic.width
    if width > MOST_REGRESSORS or width * len(inputs.asked) > MOST_CELLS:
        raise BreakTestError(
            f"{width:,} regressors on {len(inputs.asked):,} rows are past the limit of {MOST_REGRESSORS:,} regressors "
            f"and {MOST_CELLS:,} values. Use a shorter sample, {FEWER}."
        )
    terms = [Term(inputs.y, lag, inputs.ar_fixed) for lag in orders] + inputs.terms
    if check_size is not None and width * len(inputs.asked) > MANY_CELLS:
        _check_early(inputs, terms, check_size)
    weighted = [] if inputs.weights is None else [Term(inputs.weights)]
    rows, values = select(inputs.timeline, inputs.y, terms + weighted, inputs.asked, drop, remarks)
    table = Table(values[:, 0], values[:, 1 : 1 + len(terms)], terms)
    if inputs.weights is not None:
        table = replace(table, weights=_checked_weights(inputs.weights, inputs.timeline, rows))
    if len(rows) > 1:  # in a single row every column is constant
        table = with_constant(table, inputs.constant, remarks)
    table = with_deterministic(table, inputs.deterministic, inputs.timeline, rows, remarks)
    if len(rows) <= len(table.terms) + 1:  # so few rows make any columns collinear
        check_rows(len(rows), max(table.p, 1), len(table.terms) - table.p)
    if check_size is not None:
        check_size(len(rows), max(table.p, 1), len(table.terms) - table.p)
    return rows, independent(table, inputs.y, inputs.timeline.take(rows), remarks)


def _check_early(inputs: Inputs, terms: list[Term], check_size: SizeCheck) -> None:
    """Check a large model's shape before its values are copied, if no missing value could make it much smaller."""
    asked, fixed = slice(inputs.asked.start, inputs.asked.stop), sum(term.fixed for term in terms)
    series = [column.values[asked] for column in {inputs.y, *(term.column for term in terms)}]
    rows = len(inputs.asked) - max((term.lag for term in terms), default=0)
    if rows > 0 and (np.diff(inputs.timeline.ticks[asked]) == 1).all() and all(np.isfinite(v).all() for v in series):
        adds_constant = inputs.constant is True and not any(map(is_constant, series))
        check_size(rows, max(len(terms) - fixed + adds_constant, 1), fixed)


def _checked_weights(column: Column, timeline: Timeline, rows: Ints) -> Floats:
    """The weights of the sample's rows, which must be above zero."""
    weights = column.values[rows]
    lightest = int(weights.argmin())
    if weights[lightest] <= weights.max() / WIDEST_WEIGHTS or weights[lightest] <= 0:
        rule = "above zero" if weights[lightest] <= 0 else f"more than {1 / WIDEST_WEIGHTS:g} times the largest"
        raise BreakTestError(
            f"{column.name} is {weights[lightest]:g} at {timeline.place(int(rows[lightest]))}, but each weight must "
            f'be {rule}. To leave a row out, make its weight missing and pass missing="drop" (--missing drop).'
        )
    return weights


def _choose_order(
    inputs: Inputs,
    criterion: str,
    max_ar: Any,
    shortest_regime: ShortestRegime,
    check_size: SizeCheck | None,
    drop: bool,
    remarks: Remarks,
) -> int:
    rows, table = _table(inputs, [], drop, Remarks(), check_size)
    least = int(table.p == 0 and not inputs.ar_fixed)  # with nothing else to break, the test needs a lag

    def has_room(order: int) -> bool:
        kept = rows[order:]
        p = table.p + (0 if inputs.ar_fixed else order)
        return bool(shortest_regime(inputs.timeline, kept) > p and len(kept) > 2 * (len(table.terms) + order))

    if max_ar is None:
        longest = next((k for k in range(min(longest_order(len(rows)), len(rows) // 3), 0, -1) if has_room(k)), 1)
    else:
        longest = check_count("max_ar", max_ar, 1)
        if len(rows) <= 2 * longest + len(table.terms):
            raise BreakTestError(f"max_ar={longest} is too large for {count(len(rows), 'row')}. Lower it.")
    rows, table = _table(inputs, range(1, longest + 1), drop, Remarks())
    is_lag = np.array([term.column is inputs.y for term in table.terms])
    scale = np.ones(len(rows)) if table.weights is None else np.sqrt(table.weights)
    values = table.values * scale[:, None]
    order = best_order(table.y * scale, values[:, ~is_lag], values[:, is_lag], criterion, least)
    remarks.notes.append(
        f"{criterion.upper()} chose {count(order, 'lag')} of {inputs.y.name}, comparing {least} to {longest} lags "
        f"without a break on the same {len(rows)} rows."
        + (" That is the most it was offered; max_ar= raises the limit." if order == longest else "")
    )
    return order


def _warn_of_skipped_labels(timeline: Timeline, users: str, remarks: Remarks) -> None:
    """Row numbers with holes are what dropna() leaves of undated data."""
    if timeline.dates is None and pd.api.types.is_integer_dtype(timeline.labels):
        steps = np.diff(timeline.labels.to_numpy(dtype=np.int64))
        if steps.min() > 0 and steps.max() > steps.min():
            row = int((steps > steps.min()).argmax())
            remarks.warnings.append(
                f"The row labels jump from {timeline.text(row)} to {timeline.text(row + 1)}, and {users} those "
                'rows as neighbours. If periods are missing there, keep them as empty rows and pass missing="drop".'
            )
