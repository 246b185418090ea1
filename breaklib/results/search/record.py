"""Everything that a search's result knows, as plain data. The summary, the plots, LaTeX and JSON all read this."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from breaklib.errors import BreakTestError
from breaklib.options import Floats, Ints, SearchSettings
from breaklib.regimes.date_sets import DateEvidence
from breaklib.regimes.findings import Findings
from breaklib.results.date_sets import SHOWN
from breaklib.results.forecaster import Forecast, Forecaster
from breaklib.results.later import Later
from breaklib.results.sample import Sample
from breaklib.results.unit_root import UnitRootResult
from breaklib.search.partial import Partitions


@dataclass(frozen=True, eq=False)
class SearchRecord:
    """`variables` names the groups in `found.effects`, and `lagged` says whether any of them has lags.

    `spread` gives the record of the search for breaks in the errors' spread, or None if there is none. In that
    record, `of_spread` is true.

    `trend` is what was used: False, True, "kinked" or "fixed", and `trend_name` its regressor. `shape` is why it was
    chosen, if the user left that open. `exact_partitions` gives a long sample's, as `plain_partitions` does.

    `unit_root` gives the test, or the reason why there is none, or None if it was too slow to save. It and `forecaster`
    are themselves None in a record of the spread, or from release 0.1.0.
    """

    version: str
    settings: SearchSettings
    description: str
    y_name: str
    x_names: list[str]
    fixed_names: list[str]
    ar_lags: list[int]
    variables: list[str]
    lagged: bool
    of_spread: bool
    sample: Sample
    found: Findings
    notes: list[str]
    warnings: list[str]
    dates: Later[list[DateEvidence]]
    spread: "Later[SearchRecord | None]"
    trend: bool | str = False
    trend_name: str = ""
    shape: str = ""
    exact_partitions: Later[tuple[Floats, Partitions] | None] | None = None
    forecaster: Later[Forecaster] | None = None
    unit_root: Later[UnitRootResult | str | None] | None = None

    @property
    def splits(self) -> Ints:
        return self.found.edges[1:-1]

    @property
    def given_dates(self) -> bool:
        return self.found.plan.splits is not None

    @property
    def rejects(self) -> bool:
        return self.found.pvalue <= self.settings.alpha

    @property
    def named(self) -> np.ndarray:
        """For each break and breaking coefficient, whether its change is significant."""
        return self.found.changes[..., 2] <= self.settings.alpha

    def forecast(self, steps: Any, x: Any) -> Forecast:
        if self.forecaster is None:
            raise self._lacking("a forecast")
        return self.forecaster().forecast(steps, x)

    def test_unit_root(self) -> UnitRootResult:
        if self.unit_root is None:
            raise self._lacking("the unit-root test")
        if isinstance(test := self.unit_root(), UnitRootResult):
            return test
        raise BreakTestError(
            test
            or "This result was saved without its unit-root test, which is slow for so large a model. Run find_breaks "
            "again, and call unit_root() (--unit-root) before saving."
        )

    def _lacking(self, what: str) -> BreakTestError:
        if self.of_spread:
            return BreakTestError(f"This result holds the breaks in variance. Ask the original one for {what}.")
        return BreakTestError(
            f"This result was saved by breaklib {self.version}, which kept nothing of the regressors that {what} "
            "needs. Run find_breaks on the data again."
        )

    def shown_sets(self) -> list[Ints]:
        """Each break's plausible splits, for a summary or a plot. With no draws, or given dates, there are none."""
        return [] if self.given_dates or not self.settings.draws else [each.kept(SHOWN) for each in self.dates()]
