"""The result of watching new rows for a break."""

import os
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from breaklib.core.stored import save
from breaklib.results.monitoring import summary
from breaklib.results.monitoring.record import MonitorRecord, to_dict
from breaklib.results.text import Text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class MonitorResult:
    """What `breaklib.monitor` saw. Print it, or leave it as a notebook cell's last line, for the summary.

    Rows go by their labels, which for arrays are 0-based positions in the input. A result cannot be changed. It can be
    pickled, and saved as JSON.

    Examples
    --------
    >>> m = breaklib.monitor(growth, ar=2, since="2006")
    >>> m.alarm, m.began, m.moved
    >>> m.plot()
    """

    __slots__ = ("_record",)

    def __init__(self, record: MonitorRecord) -> None:
        self._record = record

    @property
    def alarm(self) -> Any:
        """The first row at which the evidence passed the bound, or None."""
        return self._label(self._record.found.alarm)

    @property
    def began(self) -> Any:
        """The likeliest first row of the change, as it looked at the alarm; None without an alarm."""
        return self._label(self._record.found.began)

    @property
    def moved(self) -> str | None:
        """The regressor whose coefficient most likely changed, as it looked at the alarm; None if none stood out."""
        return self._record.moved

    @property
    def outliers(self) -> pd.Index:
        """The new rows that missed their forecasts by over 4 standard deviations. A large change starts with some."""
        return self.path.index[self._record.found.outlying]

    @property
    def variance_rise(self) -> Any:
        """The first row, before any alarm, by which the errors were clearly larger than in the history; or None.

        It raises no alarm, and has its own chance `alpha` of being false. A change in slopes may first show so.
        """
        return self._label(self._record.found.variance_rise)

    @property
    def history(self) -> pd.Index:
        """The rows that served as the history: those before `since`, from their last break on."""
        return self._record.sample.labels[: self._record.history].copy()

    @property
    def horizon(self) -> int:
        """The number of new rows within which the chance of a false alarm is `alpha`."""
        return cast(int, self._record.settings.horizon)

    @property
    def rows_left(self) -> int:
        """The horizon less the new rows. It is negative if some lie past the horizon, and were not watched."""
        return self._record.rows_left

    @property
    def path(self) -> pd.DataFrame:
        """Columns evidence, bound, forecast and error for each watched row. The error is in standard deviations."""
        found, new = self._record.found, slice(self._record.history, None)
        columns = {
            "evidence": found.evidence,
            "bound": found.bound,
            "forecast": found.fitted[new],
            "error": found.errors,
        }
        return pd.DataFrame(columns, self._record.sample.labels[new].copy(), copy=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the summary notes about the sample, the model and the history."""
        return tuple(self._record.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the monitor gave when it ran."""
        return tuple(self._record.warnings)

    def summary(self) -> str:
        """The verdict, and what moved or how much of the horizon is left, as text of 80 columns."""
        return Text(summary.as_text(self._record))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw the forecasts above the evidence, on a new figure or the two Axes in `ax`. Return the figure."""
        from breaklib.results.axes import figure_size, take_axes
        from breaklib.results.monitoring import plots

        top, bottom = take_axes(ax, 2, figure_size("both"))
        plots.draw_series(self._record, top)
        plots.draw_evidence(self._record, bottom)
        bottom.set_xlim(top.get_xlim())
        return cast("Figure", top.figure)

    def to_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """The summary as a table with notes; it needs booktabs. `caption` and `label` are taken as LaTeX."""
        return summary.as_latex(self._record, caption, label)

    def to_dict(self) -> dict[str, Any]:
        """The whole result in JSON's own types, as `save` stores it.

        The keys include alarm, began, moved, variance_rise, outliers, since, rows_left, warnings, notes and path.
        """
        return to_dict(self._record)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, which `breaklib.load_result` reads. The file holds the values of y."""
        save(path, self.to_dict())

    def _label(self, new_row: int | None) -> Any:
        return None if new_row is None else self._record.sample.label(self._record.history + new_row)

    def __repr__(self) -> str:
        return summary.as_text(self._record)

    def _repr_html_(self) -> str:
        return summary.as_html(self._record)

    def __reduce__(self) -> tuple[Any, ...]:
        return MonitorResult, (self._record,)
