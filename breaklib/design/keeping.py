"""Keep of a model's data the little that its coming rows need."""

from dataclasses import replace

import numpy as np
import pandas as pd

from breaklib.design.carried import Carried, find_rule
from breaklib.design.future import Future, Regressor
from breaklib.design.inputs import Evaluation
from breaklib.design.model import Column, Model
from breaklib.options import Floats

LATER_ROWS = 500  # the most rows after the sample whose regressors are kept
PAST_ROWS = 30  # enough to show how dates are spaced
PAST_DAYS, MOST_INSTANTS = pd.Timedelta(days=15), 10_000  # and how times of day are


def future_of(model: Model) -> Future:
    """How each regressor goes on: as a lag of y, by a rule, from a series of the user's, or by the formula."""
    assert model.inputs is not None
    inputs, regression, (data, rows) = model.inputs, model.regression, model.source
    evaluation, names = inputs.evaluation, model.x_names + model.fixed_names
    variables, evaluated = (evaluation.variables, evaluation.columns) if evaluation else ([], [])
    responses = evaluation.formula.responses if evaluation else set()
    made = {column.name for column in evaluated} - {column.name for column in variables}
    series, places = [Carried(model.y_name, inputs.y.values)], {}

    def rule_of(values: Floats) -> tuple[str, Floats]:
        return find_rule(values, model.timeline, rows, model.cycle)

    def place_of(column: Column) -> int:
        if column.name not in places:
            rule, pattern = (column.calendar, np.zeros(0)) if column.calendar else rule_of(column.values[rows])
            places[column.name] = len(series)
            series.append(Carried(column.name, column.values, rule, pattern, column.levels))
        return places[column.name]

    own = {term.column for term in inputs.terms}
    given = [column for column in variables if column.name.casefold() not in responses]
    given += [term.column for term in inputs.terms if term.column.name not in made]
    supplied = tuple(dict.fromkeys(map(place_of, given)))
    slopes, regressors = dict(zip(regression.lag_columns.tolist(), regression.slopes.tolist(), strict=True)), []
    for j, (term, values) in enumerate(zip(model.terms, regression.regressors.T, strict=True)):
        source: int | str = term.column.name
        lag, basis = term.lag, term.column.values
        if j in slopes:
            source, lag, basis = 0, term.lag if term.column is inputs.y else _handmade_lag(model, j), inputs.y.values
        elif term.column in own and source not in made:
            source = place_of(term.column)
        elif (rule := rule_of(values))[0] != "given" or term.column not in own:
            source, lag, basis = len(series), 0, np.full(len(data), np.nan)
            basis[rows] = values
            series.append(Carried(names[j], basis, *rule))
        offsets = (values - slopes.get(j, 1) * data.lagged(basis, lag)[rows])[::-1]
        regressors.append(Regressor(source, lag, slopes.get(j, 1.0), float(offsets[np.isfinite(offsets).argmax()])))

    if not any(isinstance(each.source, str) for each in regressors):
        evaluation = None
    used = tuple(map(place_of, variables)) if evaluation else ()
    whole = Future(
        timeline=data,
        last=int(rows[-1]),
        labels=model.labels[-PAST_ROWS:],
        cycle=model.cycle,
        series=tuple(series),
        supplied=supplied,
        regressors=tuple(regressors),
        formula=evaluation.formula.expanded if evaluation else "",
        variables=used,
    )
    return _cut(whole, evaluation, responses, inputs.evaluation.formula.ahead if inputs.evaluation else 0)


def _handmade_lag(model: Model, column: int) -> int:
    regression, ticks = model.regression, model.timeline.ticks
    sources = regression.lag_rows[:, list(regression.lag_columns).index(column)]
    return int((ticks - ticks[sources])[sources >= 0].max(initial=1))


def _cut(future: Future, evaluation: Evaluation | None, responses: set[str], ahead: int) -> Future:
    """The same on the rows that it needs.

    What the data say of y after the sample is not used; nor, beyond `ahead` rows, of the `responses` behind it.
    """
    data, end = future.timeline, future.last
    first = (
        end - PAST_ROWS - max(each.lag for each in future.regressors) - (evaluation.formula.reach if evaluation else 0)
    )
    if isinstance(data.dates, pd.DatetimeIndex):
        first = min(first, max(data.dates.searchsorted(data.dates[end] - PAST_DAYS), end - MOST_INSTANTS))
    learnt = range(max(first, 0), end + 1)
    if evaluation and (evaluation.formula.learns or any("[" in column.name for column in evaluation.columns)):
        learnt = evaluation.rows
    later = LATER_ROWS if future.needed or evaluation else ahead
    consecutive = np.diff(data.ticks[end : end + 1 + later]) == 1
    first, stop = max(min(first, learnt.start), 0), max(end + 1 + int(np.r_[consecutive, False].argmin()), learnt.stop)
    series = [replace(each, values=each.values[first:stop].copy()) for each in future.series]
    for each in series:
        if each is series[0] or each.name.casefold() in responses:
            each.values[end + 1 - first + ahead * (each is not series[0]) :] = np.nan
    part, labels = data.take(slice(first, stop)), future.labels
    if part.dates is not None:
        part = replace(part, labels=part.dates)
    elif not (pd.api.types.is_integer_dtype(part.labels) and (np.diff(part.labels) > 0).all()):
        part, labels = replace(part, labels=pd.Index(part.ticks - data.ticks[end])), pd.Index([0], name="step")
    kept = learnt.start - first, learnt.stop - first
    return replace(future, timeline=part, last=end - first, labels=labels, series=tuple(series), learnt=kept)
