"""A search with the unit-root test and the forecast that the command was asked for, in each form of output."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from breaklib.core.stored import strict
from breaklib.results import notebook, tex, text
from breaklib.results.search.record import SearchRecord
from breaklib.results.search.result import FindBreaksResult
from breaklib.results.unit_root import UnitRootResult

LEVEL = 0.95
HEADER = ("Period", "Forecast", "Lower", "Upper")
CAVEAT = "The bands allow for doubt about the last break, but not for a break to come."


@dataclass(frozen=True)
class Report:
    """It has the result's own methods of output. `forecast` is indexed by the periods as they are printed."""

    result: FindBreaksResult
    unit_root: UnitRootResult | None
    forecast: pd.DataFrame | None

    @classmethod
    def of(cls, result: FindBreaksResult, unit_root: bool, steps: int | None) -> "Report":
        frame = None
        if steps is not None:
            forecast = result._record.forecast(steps, None)
            frame = forecast.frame(LEVEL).set_axis(forecast.timeline.texts())
        return cls(result, result.unit_root() if unit_root else None, frame)

    @property
    def _record(self) -> SearchRecord:
        return self.result._record

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.result.warnings

    def to_dict(self) -> dict[str, Any]:
        if self.forecast is None:
            return self.result.to_dict()
        table = {"level": LEVEL, "period": self.forecast.index.tolist(), **self.forecast.to_dict("list")}
        return self.result.to_dict() | {"forecast": strict(table)}

    def to_latex(self) -> str:
        tables = [self.result.to_latex(), self.unit_root.to_latex() if self.unit_root else ""]
        if rows := [[tex.escape(period), *(f"${cell}$" for cell in cells)] for period, *cells in self._rows()]:
            tables.append(tex.table(HEADER, [rows], [r"\textit{Notes:}", tex.escape(self._heading)]))
        return "\n".join(filter(None, tables))

    def plot(self, ax: Any) -> None:
        """The fan chart takes the place of the evidence."""
        if self.forecast is None:
            self.result.plot(ax)
        else:
            self.result.plot_series(ax[0])
            self.result.plot_forecast(len(self.forecast), level=LEVEL, ax=ax[1])

    @property
    def _heading(self) -> str:
        return f"Forecast of {self._record.y_name}, with {LEVEL:.0%} bands. {CAVEAT}"

    def _rows(self) -> list[list[str]]:
        """The figures go to the third digit of the narrowest band's width."""
        if self.forecast is None:
            return []
        size = max((self.forecast["upper"] - self.forecast["lower"]).min(), 1e-8 * self.forecast.abs().max().max())
        digits = max(0, 2 - math.floor(math.log10(size or 1)))
        return [[period, *(f"{value:.{digits}f}" for value in row)] for period, *row in self.forecast.itertuples()]

    def __str__(self) -> str:
        blocks = [[str(self.result)], [str(self.unit_root)] if self.unit_root else []]
        if rows := self._rows():
            blocks += [[text.fill(self._heading)], text.table(HEADER, rows)]
        return text.page(blocks, [])

    def _repr_html_(self) -> str:
        pages = [self.result._repr_html_(), self.unit_root._repr_html_() if self.unit_root else ""]
        if rows := self._rows():
            pages.append(notebook.page(self._heading, [notebook.table(HEADER, rows)], []))
        return "".join(pages)
