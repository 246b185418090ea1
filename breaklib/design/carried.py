"""The series behind a model's regressors, and the rules by which some of them go on after the sample."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from breaklib.design.calendar import KINDS, calendar_values
from breaklib.design.deterministic import by_season, is_line
from breaklib.design.seasons import Cycle
from breaklib.design.timeline import Timeline
from breaklib.options import Floats, Ints

RULES = ("given", "line", "seasons", "cycle", *KINDS)
LONGEST_CYCLE = 366
FEWEST_CYCLES = 3


@dataclass(frozen=True, eq=False)
class Carried:
    """A series on the last rows of the data, with NaN where it is not known.

    Attributes
    ----------
    rule : str
        How it goes on. "given": only the user can say. "line": by the step in `pattern`. "seasons": `pattern` has its
        value in each. "cycle": it repeats `pattern`. Otherwise it is that kind of calendar variable.
    levels : Index or None
        Its categories, if `values` are their codes.
    """

    name: str
    values: Floats
    rule: str = "given"
    pattern: Floats = field(default_factory=lambda: np.zeros(0))
    levels: pd.Index | None = None

    def on(self, timeline: Timeline, last: int, cycle: Cycle | None) -> Floats:
        """The values on a timeline that extends its own. The sample ends at row `last`."""
        values = np.r_[self.values, np.full(len(timeline) - len(self.values), np.nan)]
        later = timeline.take(slice(last + 1, None))
        if self.rule == "line":
            values[last + 1 :] = values[last] + self.pattern[0] * (later.ticks - timeline.ticks[last])
        elif self.rule == "seasons" and cycle is not None:
            values[last + 1 :] = self.pattern[cycle.seasons(later)]
        elif self.rule == "cycle":
            values[last + 1 :] = self.pattern[later.ticks % len(self.pattern)]
        elif self.rule in KINDS:
            values[last + 1 :] = calendar_values(self.rule, later, int(timeline.ticks[last] - values[last]))
        return values


def find_rule(values: Floats, sample: Timeline, rows: Ints, cycle: Cycle | None) -> tuple[str, Floats]:
    """The rule and the pattern that the values follow on the sample, which is `rows` of the data."""
    if not np.isfinite(values).all():
        return "given", np.zeros(0)
    for time in (sample.ticks, rows):
        if not np.ptp(values) or is_line(values, time):
            return "line", np.array([(values[-1] - values[0]) / (time[-1] - time[0])])
    if cycle is not None and (pattern := by_season(values, cycle.seasons(sample), cycle.period)) is not None:
        return "seasons", pattern
    periods = np.arange(2, min(LONGEST_CYCLE, len(values) // FEWEST_CYCLES) + 1)
    for peak in (values.argmax(), values.argmin()):  # these two rows rule out nearly every period
        again = np.isin(
            sample.ticks[peak] + periods, sample.ticks[np.abs(values - values[peak]) > 1e-9 * np.ptp(values)]
        )
        periods = periods[~again]
    for period in periods.tolist():
        if (pattern := by_season(values, sample.ticks % period, period)) is not None:
            return "cycle", pattern
    return "given", np.zeros(0)
