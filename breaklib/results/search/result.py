"""The result of a search for breaks."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from breaklib.core.stored import save
from breaklib.errors import BreakTestError
from breaklib.options import Ints
from breaklib.results import date_sets
from breaklib.results.search import latex, storage, summary
from breaklib.results.search.record import SearchRecord
from breaklib.results.text import Text
from breaklib.results.unit_root import UnitRootResult
from breaklib.search.coordinates import regime_of_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FindBreaksResult:
    """What `breaklib.find_breaks` found. Print it, or leave it as a notebook cell's last line, for the summary.

    A result cannot be changed: each frame that it gives is a new copy. It can be pickled, and saved as JSON. The date
    sets, the breaks in variance, the forecasts and the unit-root test are computed when they are first needed.

    Examples
    --------
    >>> r = breaklib.find_breaks(growth, ar=4)
    >>> r.count, r.last_before, r.date_sets()
    >>> r.changes
    >>> r.plot()
    >>> r.forecast(8)
    """

    __slots__ = ("_record",)

    def __init__(self, record: SearchRecord) -> None:
        self._record = record

    @property
    def pvalue(self) -> float:
        """The p-value of no break against any number, or against the dates given. NaN with ``draws=0``."""
        return self._record.found.pvalue

    @property
    def count(self) -> int:
        """The number of breaks, which may be 0."""
        return self._record.found.count

    @property
    def last_before(self) -> tuple[Any, ...]:
        """For each break, the label of the last row before it. For arrays it is the 0-based position in the input."""
        return self._labels(self._record.splits - 1)

    @property
    def first_after(self) -> tuple[Any, ...]:
        """For each break, the label of the first row after it."""
        return self._labels(self._record.splits)

    @property
    def p(self) -> int:
        """The number of coefficients that may break, the constant among them."""
        return len(self._record.x_names)

    @property
    def nobs(self) -> int:
        """The number of rows in the regression."""
        return len(self._record.sample.y)

    @property
    def ar(self) -> int:
        """The longest lag of y, as given or as AIC or BIC chose it."""
        return max(self._record.ar_lags, default=0)

    @property
    def ar_lags(self) -> tuple[int, ...]:
        """The lags of y that `ar` put in the model."""
        return tuple(self._record.ar_lags)

    @property
    def trend(self) -> bool | str:
        """The trend that was used: False, True, "kinked" or "fixed"."""
        return self._record.trend

    @property
    def notes(self) -> tuple[str, ...]:
        """What the summary notes about the sample, the model and the dates."""
        return tuple(self._record.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the search gave when it ran."""
        return tuple(self._record.warnings)

    @property
    def tests(self) -> pd.DataFrame:
        """Row l tests l breaks against more: columns statistic and pvalue. It ends at the first l not rejected."""
        return self._frame("tests", breaks=range(len(self._record.found.tests)))

    @property
    def partitions(self) -> pd.DataFrame:
        """Row m is the plain least-squares fit with m breaks: columns ssr, bic, lwz and last_before.

        It ignores weights and filters, so it equals strucchange's ``breakpoints``. The criteria are there for
        comparison: with many coefficients they choose too few breaks.

        Past 2,500 rows it is computed when first asked for, in time that grows with the square of the rows. A saved
        result of that length holds partitions found from coarse to fine, which are nearly always the same.
        """
        record = self._record
        table, partitions = record.found.partitions, record.found.partition_edges
        if record.exact_partitions and (exact := record.exact_partitions()):
            table, partitions = exact[0], exact[1].edges
        frame = pd.DataFrame(
            table, pd.Index(range(len(table)), name="breaks"), storage.COLUMNS["partitions"], copy=True
        )
        return frame.assign(last_before=[self._labels(edges[1:-1] - 1) for edges in partitions])

    @property
    def regimes(self) -> pd.DataFrame:
        """Columns first, last and rows for each regime, numbered from 1."""
        edges, labels = self._record.found.edges, self._record.sample.labels.to_flat_index()
        columns = {"first": labels[edges[:-1]], "last": labels[edges[1:] - 1], "rows": np.diff(edges)}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(edges), name="regime"))

    @property
    def coefficients(self) -> pd.DataFrame:
        """Columns estimate and se, indexed by regime and regressor. NaN marks what a regime does not identify.

        These are plain least squares with HC1 standard errors, which allow for serial correlation if the search did.
        They take the dates as known, so judge a change by `changes`.
        """
        names = self._record.x_names + self._record.fixed_names
        return self._frame("coefficients", regime=range(1, self.count + 2), regressor=names)

    @property
    def changes(self) -> pd.DataFrame:
        """Columns change, se and pvalue, indexed by break, from 1, and regressor.

        The p-values allow for the choice of the date and for the number of coefficients: the chance that any
        unchanged one has a p-value below `alpha` is about `alpha`. The standard errors allow for neither.

        With a trend, the constant's change is the line's jump at the date, and the trend's the change in its slope.
        A change that a kink or a very short regime rules out is zero, and has no p-value.
        """
        return self._frame("changes", **{"break": range(1, self.count + 1), "regressor": self._record.x_names})

    @property
    def effects(self) -> pd.DataFrame:
        """Columns sum, se, long_run and long_run_se, indexed by regime and variable.

        `sum` adds a variable's coefficients over its lags. `long_run` divides it by one less the sum for y's lags,
        which gives the effect of a lasting unit rise. For y itself it is the mean that y tends to, with the other
        regressors at their means in the regime; or, with a trend, its long-run growth. It is NaN where the regime's
        autoregression is not stable.
        """
        return self._frame("effects", regime=range(1, self.count + 2), variable=self._record.variables)

    @property
    def weights(self) -> pd.Series:
        """What each row was multiplied by in the last test and in dating. A row of average spread has weight 1."""
        weights = self._record.found.weights
        return self._series(1.0 if weights is None else weights, "weight")

    @property
    def fitted(self) -> pd.Series:
        """The fit of each row, with the `coefficients` of its regime."""
        return self._series(self._record.sample.fitted, "fitted")

    @property
    def residuals(self) -> pd.Series:
        """y less `fitted`, in y's own units: neither weighted nor filtered."""
        return self._series(self._record.sample.y - self._record.sample.fitted, "residual")

    @property
    def regime(self) -> pd.Series:
        """The regime of each row, numbered from 1."""
        return self._series(regime_of_rows(self._record.found.edges) + 1, "regime")

    def forecast(self, steps: int, x: Any = None, level: float = 0.95) -> pd.DataFrame:
        """Forecast y for the `steps` periods after the sample: columns mean, lower and upper.

        Parameters
        ----------
        steps : int
        x : frame, dict or array, optional
            The future values of the regressors, or of a formula's variables, with a row for each coming period. Dated
            rows are matched by date. Lags of y, trends and seasons are carried on without it, and so are regressors
            that the data give for rows after the sample.
        level : float
            The probability that y falls between `lower` and `upper` in a given period.

        Notes
        -----
        After a small or recent break, the last regime alone is a poor sample. So the forecast averages over no break
        and over the dates and kinds of the last one, each weighted by how well it fits; and likewise over the errors'
        autocorrelation, up to a unit root. It may therefore differ from the last regime's `coefficients`. The band
        allows for all that doubt and for the recent size of the shocks. It does not allow for a break to come, or for
        error in `x`. A series that was called a curve is forecast from its trend, without the powers of time.
        """
        return self._record.forecast(steps, x).frame(level)

    def unit_root(self) -> UnitRootResult:
        """Test whether the errors about the model, with its breaks, have a unit root. Print the result for the answer.

        If a regressor trends or wanders, the null is that of no cointegration. The null allows for the breaks, and for
        the search for their dates. Lags of y, and a curve's powers of time, are left out of the model. The test takes
        the search's `alpha`, `draws` and `seed`.

        Like other such tests, it rejects too often if the series is a random walk plus much noise.
        """
        return self._record.test_unit_root()

    def date_sets(self, level: float = 0.95) -> list[pd.Index]:
        """For each break, the labels that the data do not rule out as its `last_before`.

        Each set holds the true date with probability about `level`, from 0.5 to 0.99, given the number of breaks
        and the other dates. It need not be an interval. It inverts a likelihood-ratio test (Siegmund, 1988).
        """
        return date_sets.as_labels(self._record.sample, self._record.dates(), level)

    def variance_breaks(self) -> "FindBreaksResult":
        """The breaks in the errors' spread: a search for shifts in the mean of the absolute residuals.

        Its `coefficients` are the standard deviations that normal errors of that size would have.
        """
        if self._record.of_spread:
            raise BreakTestError("This result already holds the breaks in variance.")
        if (spread := self._record.spread()) is None:
            raise BreakTestError("The residuals are all of one size, so their spread has no break to find.")
        return FindBreaksResult(spread)

    def summary(self) -> str:
        """How many breaks, when, and what changed, with the evidence, as text of 80 columns."""
        return Text(summary.as_text(self._record))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw `plot_series` above `plot_evidence`, on a new figure or the two Axes in `ax`. Return the figure."""
        from breaklib.results.search import plots

        top, bottom = plots.axes_for(self._record, "both", ax)
        plots.draw_series(self._record, top)
        plots.draw_evidence(self._record, bottom)
        return cast("Figure", top.figure)

    def plot_series(self, ax: "Axes | None" = None) -> "Axes":
        """Draw y, the fit in each regime, and the breaks with their 95% date sets. Return the Axes."""
        return self._draw("series", ax)

    def plot_evidence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what each number of breaks leaves unexplained, with its test against more. Return the Axes."""
        return self._draw("evidence", ax)

    def plot_changes(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each coefficient moved at each break, and mark those that `changes` names. Return the Axes."""
        return self._draw("changes", ax)

    def plot_forecast(
        self, steps: int, x: Any = None, level: float = 0.95, *, history: int | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw y and its regimes, and then the `forecast` as a fan. Return the Axes.

        `history` is the number of the sample's rows to show. By default it is few enough for the fan to be seen.
        """
        from breaklib.results.fan import draw_fan

        record = self._record
        return draw_fan(record.forecast(steps, x), level, record.sample, record.found.edges, record.y_name, history, ax)

    def to_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """A table of the regimes, with notes; it needs booktabs, and longtable past one page.

        `caption` and `label` are taken as LaTeX.
        """
        return latex.table(self._record, caption, label)

    def to_dict(self) -> dict[str, Any]:
        """The whole result in JSON's own types, as `save` stores it. NaN becomes None.

        The keys include pvalue, count, last_before, first_after, tests, partitions, coefficients, changes, effects,
        date_sets, variance_breaks, outliers, unit_root, warnings and notes. The unit-root test of a large model is
        None unless it was run before.
        """
        return storage.to_dict(self._record)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, which `breaklib.load_result` reads.

        The file holds the values of y, and those of the regressors that a forecast needs.
        """
        save(path, self.to_dict())

    def _labels(self, rows: Ints) -> tuple[Any, ...]:
        return tuple(self._record.sample.label(row) for row in rows)

    def _series(self, values: Any, name: str) -> pd.Series:
        return pd.Series(values, self._record.sample.labels, name=name, copy=True)

    def _frame(self, table: str, /, **levels: Sequence[Any]) -> pd.DataFrame:
        columns = list(storage.COLUMNS[table])
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        values = getattr(self._record.found, table).reshape(-1, len(columns))
        return pd.DataFrame(values, index if len(levels) > 1 else index.get_level_values(0), columns, copy=True)

    def _draw(self, kind: str, ax: "Axes | None") -> "Axes":
        from breaklib.results.search import plots

        (ax,) = plots.axes_for(self._record, kind, ax)
        draw = {"series": plots.draw_series, "evidence": plots.draw_evidence, "changes": plots.draw_changes}[kind]
        draw(self._record, ax)
        return ax

    def __repr__(self) -> str:
        return summary.as_text(self._record)

    def _repr_html_(self) -> str:
        return summary.as_html(self._record)

    def __reduce__(self) -> tuple[Any, ...]:
        return FindBreaksResult, (self._record,)
