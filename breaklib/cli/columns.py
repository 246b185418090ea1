"""From the flags --y, --x, --fixed, --formula, --weights and --growth to the variables of an analysis."""

import argparse
import shlex
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from breaklib.core.words import join
from breaklib.design import find_column, growth
from breaklib.design.align import align
from breaklib.design.calendar import calendar_kind
from breaklib.design.columns import from_series, matching
from breaklib.design.formula import Formula, parse_formula
from breaklib.design.model import Remarks
from breaklib.design.order import longest_order
from breaklib.design.panels import first_unit
from breaklib.design.sample import row_range
from breaklib.errors import BreakTestError

GROWTH_NOTE = "The data are growth rates: 100 times each period's log change."


def variables(frame: pd.DataFrame, args: argparse.Namespace) -> dict[str, Any]:
    """The arguments y, x, fixed, data and any weights. A name in fixed that is no column, such as "const", stays."""
    if args.date is None or not isinstance(frame.index, pd.RangeIndex):
        _refuse_panel(frame)
    x = [name if calendar_kind(frame, name) else find_column(frame, name) for name in _names(frame, args.x, "--x")]
    fixed = [
        find_column(frame, name) if matching(frame, name) else name for name in _names(frame, args.fixed, "--fixed")
    ]
    weights = [] if getattr(args, "weights", None) is None else [find_column(frame, args.weights)]
    y = _response(frame, args, x + fixed + weights)
    if args.growth:
        lookback = _lookback(frame, args, y, *([label for label in labels if label in frame] for labels in (x, fixed)))
        levels, frame = frame, _growth_rates(frame, lookback, args)
        if args.formula is None:
            renamed = {label: f"{label} growth" for label in lookback}
            frame = frame[list(lookback)].rename(columns=renamed)
            y, (x, fixed) = renamed[y], ([renamed.get(label, label) for label in labels] for labels in (x, fixed))
            frame[weights] = levels[weights]
        elif set(weights) & set(lookback):
            raise BreakTestError(f"--growth would turn the weights {weights[0]}, which the formula uses, into rates.")
    if isinstance(frame.index, pd.RangeIndex):
        # The reader found no dates, or was told to use none. No other column may now be taken for them.
        used = [y, *x, *fixed, *weights]
        if args.formula is not None:
            used += _columns_of(parse_formula(args.formula, frame, True), frame)
        frame = frame[[label for label in frame if label in used]]
    arguments = {"y": str(y), "x": list(map(str, x)) or None, "fixed": list(map(str, fixed)) or None, "data": frame}
    return arguments | ({"weights": str(weights[0])} if weights else {})


def _refuse_panel(frame: pd.DataFrame) -> None:
    """Show the --where that picks the first unit."""
    if found := first_unit(frame, dated=not isinstance(frame.index, pd.RangeIndex)):
        conditions = (f"{label}={value}" for label, value in found[0].items())
        flags = " ".join(f"--where {each}" if shlex.quote(each) == each else f'--where "{each}"' for each in conditions)
        raise BreakTestError(
            "The file holds a panel, with repeated dates, and the test takes one time series. "
            f"Pick one unit, as in {flags}. {found[1]}"
        )


def _names(frame: pd.DataFrame, given: list[str] | None, flag: str) -> list[str]:
    """Split lists at their commas, except those within a column's name or a formula's term."""
    names = []
    for text in given or []:
        parts = text.split(",")
        while parts:
            whole = (n for n in range(len(parts), 1, -1) if matching(frame, ",".join(parts[:n])))
            closed = (n for n in range(1, len(parts)) if "".join(parts[:n]).count("(") <= "".join(parts[:n]).count(")"))
            count = next(whole, None) or next(closed, len(parts))
            names.append(",".join(parts[:count]).strip())
            del parts[:count]
    if not all(names):
        raise BreakTestError(f"{flag} holds an empty name. Join the columns with commas and no spaces: {flag} a,b")
    return names


def _response(frame: pd.DataFrame, args: argparse.Namespace, taken: list[Hashable]) -> Hashable:
    if args.formula is not None:
        if args.y is not None or args.x:
            raise BreakTestError("--formula names y and the regressors, so --y and --x cannot be given too.")
        if "~" not in args.formula:
            raise BreakTestError(f'--formula must have the form "y ~ a + b"; got {args.formula!r}.')
        return args.formula
    if args.y is not None:
        return find_column(frame, args.y)
    others = [label for label in frame if label not in taken]
    series = [label for label in others if pd.api.types.is_numeric_dtype(frame[label])]
    # A column of numbers with a stray word in it is a series too, and must not be passed over in silence.
    series += [
        label for label in others if label not in series and pd.to_numeric(frame[label], errors="coerce").count()
    ]
    series = [label for label in series if frame[label].nunique() > 1] or series  # not codes of units, or empty flags
    if len(series or others) != 1:
        raise BreakTestError(f"Name the dependent variable with --y. The columns are: {join(frame.columns, 60)}.")
    return (series or others)[0]


def _columns_of(formula: Formula, frame: pd.DataFrame) -> dict[Hashable, bool]:
    """The file's columns in a formula, y first, and whether each is only used as categories."""
    return {
        find_column(frame, name): categorical
        for place, (name, categorical) in enumerate(formula.variables.items())
        if not (place and calendar_kind(frame, name, categorical))
    }


def _lookback(
    frame: pd.DataFrame, args: argparse.Namespace, y: Hashable, x: list[Hashable], fixed: list[Hashable]
) -> dict[Hashable, int]:
    """The columns that the model uses, y first, each with the longest lag that it may take of them."""
    lags, reach = int(np.max(args.lags or 0)), 0
    if args.formula is not None:
        formula = parse_formula(args.formula, frame, True)
        y, *x = (label for label, categorical in _columns_of(formula, frame).items() if not categorical)
        reach = formula.reach
    ar = (args.max_ar or longest_order(len(frame))) if isinstance(args.ar, str) else int(np.max(args.ar or 0))
    lookback = {y: ar + reach}
    for label, lag in [(label, lags + reach) for label in x] + [(label, 0) for label in fixed]:
        lookback[label] = max(lag, lookback.get(label, 0))
    return lookback


def _growth_rates(frame: pd.DataFrame, lookback: dict[Hashable, int], args: argparse.Namespace) -> pd.DataFrame:
    """The frame with growth rates in the columns used. Only a level that the sample needs must have a logarithm."""
    levels = {label: pd.to_numeric(frame[label], errors="coerce") for label in lookback}
    aligned = align([from_series(values, str(label)) for label, values in levels.items()], Remarks())
    timeline, ticks = aligned.timeline, np.full(len(frame), np.nan)
    ticks[aligned.source] = timeline.ticks
    asked = row_range(timeline, args.start, args.end)
    first, last = timeline.ticks[asked[0]], timeline.ticks[asked[-1]]
    for label, lag in lookback.items():  # the sample also ends where any of its series does
        present = ticks[levels[label].notna().to_numpy() & ~np.isnan(ticks)]
        first, last = max(first, present.min(initial=last)), min(last, present.max(initial=first) + lag)
    rates = frame.copy()
    for label, lag in lookback.items():
        needed = (ticks >= first - lag - 1) & (ticks <= last)
        rates[label] = growth(frame[label].where(needed | (np.isfinite(levels[label]) & (levels[label] > 0))))
    return rates
