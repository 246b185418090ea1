"""Everything that a monitor's result knows, as plain data and as strict JSON. The regressors are not stored."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from breaklib.core.stored import Format, numbers, strict, texts
from breaklib.monitoring.settings import MonitorSettings
from breaklib.monitoring.watch import Watch
from breaklib.options import check_count
from breaklib.results.sample import Sample

FORMAT = Format("breaklib monitor", 1)


@dataclass(frozen=True, eq=False)
class MonitorRecord:
    """`sample` has the history in use and then the watched rows. `unwatched` more lie past the horizon."""

    version: str
    settings: MonitorSettings
    description: str
    y_name: str
    x_names: list[str]
    sample: Sample
    found: Watch
    unwatched: int
    notes: list[str]
    warnings: list[str]

    @property
    def history(self) -> int:
        """The number of its rows, and so the place of the first new row in `sample`."""
        return len(self.sample.y) - len(self.found.errors)

    @property
    def rows_left(self) -> int:
        return (self.settings.horizon or 0) - len(self.found.errors) - self.unwatched

    @property
    def moved(self) -> str | None:
        return None if self.found.moved is None else self.x_names[self.found.moved]

    def place(self, new_row: int) -> str:
        """A new row, counted from 0, within a sentence."""
        return self.sample.place(self.history + new_row)


def to_dict(record: MonitorRecord) -> dict[str, Any]:
    found = record.found

    def label(new_row: int | None) -> int | str | None:
        return None if new_row is None else record.sample.json_label(record.history + new_row)

    stored = {
        **FORMAT.header,
        "alarm": label(found.alarm),
        "began": label(found.began),
        "moved": record.moved,
        "variance_rise": label(found.variance_rise),
        "outliers": [label(row) for row in np.flatnonzero(found.outlying).tolist()],
        "since": label(0),
        "rows_left": record.rows_left,
        "warnings": record.warnings,
        "notes": record.notes,
        "settings": asdict(record.settings),
        "model": {"description": record.description, "y": record.y_name, "x": record.x_names},
        "breaklib_version": record.version,
        "unwatched": record.unwatched,
        "path": {name: value for name, value in asdict(found).items() if name != "fitted"},
        "sample": record.sample.to_dict(),
    }
    return strict(stored)


def from_dict(stored: dict[str, Any]) -> MonitorRecord:
    model, path, sample = stored["model"], stored["path"], Sample.from_dict(stored["sample"])
    settings, rows, x_names = MonitorSettings(**stored["settings"]), len(path["errors"]), texts("x", model["x"])
    errors, evidence, variance = (numbers(name, path[name], rows) for name in ("errors", "evidence", "variance"))
    bound, variance_bound = numbers("the bounds", [path["bound"], path["variance_bound"]], 2).tolist()
    began, moved = (None if path[name] is None else check_count(name, path[name], 0) for name in ("began", "moved"))
    taps = numbers("filter", path["filter"], len(path["filter"]))
    found = Watch(taps, sample.fitted, errors, evidence, bound, variance, variance_bound, began, moved)
    if not 0 < rows <= min(len(sample.y) - 1, settings.horizon or 0):
        raise ValueError("its path does not fit its sample")
    if (began is None) != (found.alarm is None) or (began or 0) > (found.alarm or 0) or (moved or 0) >= len(x_names):
        raise ValueError("its alarm does not fit its path")
    version, description, y_name = texts("model", [stored["breaklib_version"], model["description"], model["y"]])
    unwatched = check_count("unwatched", stored["unwatched"], 0)
    notes, warnings = (texts(name, stored[name]) for name in ("notes", "warnings"))
    return MonitorRecord(version, settings, description, y_name, x_names, sample, found, unwatched, notes, warnings)
