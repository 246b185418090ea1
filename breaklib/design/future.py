"""The regressors of the periods after the sample: lags, trends and seasons carried on, and the user's own values."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from breaklib.core.words import count, join
from breaklib.design.carried import Carried
from breaklib.design.coming import extended, like_labels
from breaklib.design.formula import Formula, parse_formula
from breaklib.design.model import Column
from breaklib.design.scenario import read_scenario
from breaklib.design.seasons import Cycle
from breaklib.design.timeline import Timeline
from breaklib.errors import BreakTestError
from breaklib.options import Floats, Ints, check_count

MOST_STEPS = 5_000


class Regressor(NamedTuple):
    """`offset` plus `slope` times a series at a lag. `source` is a place in `Future.series`, or a formula's column."""

    source: int | str
    lag: int = 0
    slope: float = 1.0
    offset: float = 0.0


class Rows(NamedTuple):
    """The coming periods, with the user's kind of labels, and their regressors."""

    timeline: Timeline
    values: Floats


@dataclass(frozen=True, eq=False)
class Future:
    """All that it takes to continue a model's regressors.

    Attributes
    ----------
    timeline : Timeline
        The last rows of the data. The sample ends at row `last`; later rows hold regressors that the data gave.
    labels : Index
        The user's labels of the sample's last rows.
    series : tuple of Carried
        y comes first.
    supplied : tuple of int
        The series that the user supplied as regressors, in that order.
    formula : str
        Empty unless it makes regressors that follow no rule. `variables` are its series, and it learnt its knots and
        categories from the rows `learnt`.
    """

    timeline: Timeline
    last: int
    labels: pd.Index
    cycle: Cycle | None
    series: tuple[Carried, ...]
    supplied: tuple[int, ...]
    regressors: tuple[Regressor, ...]
    formula: str = ""
    variables: tuple[int, ...] = ()
    learnt: tuple[int, int] = (0, 0)

    @property
    def last_y(self) -> float:
        return float(self.series[0].values[self.last])

    @property
    def lags(self) -> Ints:
        """How far back each regressor that is a lag of y reaches."""
        return np.array([each.lag for each in self.regressors if each.source == 0], dtype=np.int64)

    @property
    def needed(self) -> list[int]:
        """The series that only the user can continue."""
        used = {place for regressor in self.regressors for place in self._behind(regressor)}
        return [place for place in self.supplied if place in used and self.series[place].rule == "given"]

    def rows(self, steps: Any, x: Any = None) -> Rows:
        """The next `steps` rows, given the future regressors `x`. Coming lags of y hold its last value."""
        steps = check_count("steps (--forecast)", steps, 1)
        if steps > MOST_STEPS:
            raise BreakTestError(f"{steps:,} steps (--forecast) are past the limit of {MOST_STEPS:,}.")
        names = [self.series[place].name for place in self.variables]
        formula = parse_formula(self.formula, pd.DataFrame(columns=names), True) if self.formula else None
        needed, supplied = ([self.series[place] for place in places] for places in (self.needed, self.supplied))
        scenario = read_scenario(x, needed, supplied, self.timeline, self.last)
        stop = self.last + 1 + steps
        try:
            more = max(stop + (formula.ahead if formula else 0) - len(self.timeline), 0)
            timeline = extended(self.timeline, more, scenario.labels if self.timeline.dates is not None else None)
            coming = self._labelled(timeline.take(slice(self.last + 1, stop)))
        except (OverflowError, ValueError):
            raise BreakTestError(f"{steps:,} steps (--forecast) run past the last date that pandas holds.") from None
        values = [scenario.fill(each, each.on(timeline, self.last, self.cycle), timeline) for each in self.series]
        values[0][self.last + 1 :] = self.last_y
        sources: dict[int | str, Floats] = dict(enumerate(values))
        if formula is not None:
            sources |= {column.name: column.values for column in self._evaluated(formula, values, timeline)}
        rows = [each.offset + each.slope * timeline.lagged(sources[each.source], each.lag) for each in self.regressors]
        matrix = np.column_stack(rows)[self.last + 1 : stop]
        if not np.isfinite(matrix).all():
            raise self._refusal(matrix, coming, values, x is not None)
        return Rows(coming, matrix)

    def _evaluated(self, formula: Formula, values: list[Floats], timeline: Timeline) -> list[Column]:
        """The formula's columns, with the knots and the categories that it had in the sample."""
        columns = [Column(self.series[j].name, values[j], levels=self.series[j].levels) for j in self.variables]
        first, stop = self.learnt
        before, now = (formula.regressors(columns, timeline, range(first, end), stop) for end in (stop, len(timeline)))
        if [column.name for column in before] != [column.name for column in now]:
            raise BreakTestError("The coming periods hold a category that the sample lacks, so it has no coefficient.")
        return now

    def _labelled(self, coming: Timeline) -> Timeline:
        if self.timeline.dates is None or coming.dates is None:
            return replace(coming, labels=coming.labels.rename(self.labels.name))
        return replace(coming, labels=like_labels(coming.dates, self.labels, self.timeline.dates[[self.last]]))

    def _behind(self, regressor: Regressor) -> list[int]:
        """The series from which a regressor is made."""
        if isinstance(regressor.source, int):
            return [regressor.source]
        patterns = {j: rf"(?<!\w){re.escape(self.series[j].name.strip())}(?![\w(])" for j in self.variables}
        return [j for j, pattern in patterns.items() if re.search(pattern, regressor.source, re.IGNORECASE)]

    def _refusal(self, matrix: Floats, coming: Timeline, values: list[Floats], has_x: bool) -> BreakTestError:
        """Why the first step that lacks a regressor does, and what to do."""
        lacking = ~np.isfinite(matrix)
        step, column = np.argwhere(lacking)[0].tolist()
        source, place = self.regressors[column].source, coming.place(step)
        name = source if isinstance(source, str) else self.series[source].name
        if np.isinf(matrix[step, column]):
            return BreakTestError(f"{name} is infinite or undefined at {place}. Correct the value in x=.")
        behind = {j for each in np.flatnonzero(lacking.any(axis=0)) for j in self._behind(self.regressors[each])}
        unknown = {j for j in behind if np.isnan(values[j][self.last + 1 :]).any()}
        if names := join(self.series[j].name for j in self.needed if j in unknown):
            reach = f" Without them it reaches {count(step, 'step')}." * bool(step)
            remedy = (
                "Give them as x=, with a row for each coming period, or in later rows of the data where y is blank."
            )
            if has_x:
                remedy = f"x= must have them for each coming period, from {coming.place(0)} on."
            return BreakTestError(f"The forecast for {place} needs future values of {names}.{reach} {remedy}")
        cause = "the data lack a value that it needs"
        if unknown and isinstance(source, str):
            cause = f"it is made from {self.series[0].name}, but is no plain lag of it"
        remedy = f" Ask for at most {count(step, 'step')}." * bool(step)
        return BreakTestError(f"The regressor {name} cannot be carried to {place}: {cause}.{remedy}")
