"""The checkpoint of a simulation: a JSON file with its settings and the replications finished so far."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from breaklib import __version__
from breaklib.core.files import write_whole
from breaklib.core.stored import Format, load
from breaklib.errors import BreakTestError
from breaklib.simulation.replication import Replication

FORMAT = "breaklib checkpoint"
FORMAT_VERSION = 1
_ENVELOPE = Format(FORMAT, FORMAT_VERSION)
_REMEDY = "Name another file, or delete it to start again."


@dataclass
class Checkpoint:
    """Replications 0, 1, ... of the simulation that `settings` describes. With no `path`, nothing is stored.

    The first `inherited` records were made by release 0.1.0, whose search for breaks gave other numbers.
    """

    path: Path | None
    settings: dict[str, Any]
    records: list[Replication] = field(default_factory=list)
    seconds: float = 0.0
    inherited: int = 0

    @classmethod
    def open(cls, path: Path | None, settings: dict[str, Any], defaults: dict[str, Any] | None = None) -> "Checkpoint":
        """Read the file if there is one. A file that belongs to anything else is refused and left alone.

        `defaults` stand for the options that its variants lack, because they were added after it was written.
        """
        if path is None or not path.exists():
            return cls(path, settings)

        def read(stored: dict[str, Any]) -> tuple["Checkpoint", list[str]]:
            variants = {name: (defaults or {}) | options for name, options in stored["settings"]["variants"].items()}
            theirs, records = stored["settings"] | {"variants": variants}, list(stored["records"])
            if any(record.keys() != records[0].keys() for record in records):
                raise ValueError("its replications differ in what they hold")
            changed = [name for name in settings if theirs[name] != settings[name]]
            inherited = len(records) if stored.get("package_version") == "0.1.0" else int(stored.get("inherited", 0))
            return cls(path, settings, records, float(stored["seconds"]), inherited), changed

        found, changed = load(path, {_ENVELOPE: read}, FORMAT, _REMEDY, largest=None)
        if changed:
            raise found.refusal(f"comes from a simulation that differs in its {' and '.join(changed)}")
        return found

    def refusal(self, reason: str) -> BreakTestError:
        return BreakTestError(f"The checkpoint {self.path} {reason}. {_REMEDY}")

    def save(self) -> None:
        if self.path is not None:
            header = _ENVELOPE.header | {"package_version": __version__}
            body = {
                "settings": self.settings,
                "seconds": self.seconds,
                "inherited": self.inherited,
                "records": self.records,
            }
            write_whole(self.path, json.dumps(header | body, allow_nan=False))
