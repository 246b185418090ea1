"""The user's row labels in JSON, so that they come back with the type they had."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

OF_ANY_TYPE = ("levels", "plain")


def encode_labels(labels: pd.Index) -> dict[str, Any]:
    """Periods are stored as pandas' ordinals, and times as counts of `unit` since 1970 in UTC."""
    names = [_encode(name) for name in labels.names]
    if isinstance(labels, pd.PeriodIndex):
        return {"kind": "period", "names": names, "freq": labels.freqstr, "values": labels.asi8.tolist()}
    if isinstance(labels, pd.DatetimeIndex):
        zone = _zone_name(labels.tz)
        return {"kind": "time", "names": names, "unit": labels.unit, "zone": zone, "values": labels.asi8.tolist()}
    if isinstance(labels, pd.TimedeltaIndex):
        return {"kind": "duration", "names": names, "unit": labels.unit, "values": labels.asi8.tolist()}
    kind = "levels" if isinstance(labels, pd.MultiIndex) else "plain"
    return {"kind": kind, "names": names, "values": [_encode(label) for label in labels]}


def decode_labels(stored: dict[str, Any]) -> pd.Index:
    kind, values = stored["kind"], stored["values"]
    if not isinstance(values, list) or (kind not in OF_ANY_TYPE and any(type(each) is not int for each in values)):
        raise ValueError("its labels are not a list of dates")
    if kind == "period":
        labels = pd.PeriodIndex.from_ordinals(np.array(values, dtype=np.int64), freq=stored["freq"])
    elif kind == "time":
        labels = pd.DatetimeIndex(np.array(values, dtype=np.int64).view(f"datetime64[{stored['unit']}]"))
        if stored["zone"] is not None:
            labels = labels.tz_localize("UTC").tz_convert(stored["zone"])
    elif kind == "duration":
        labels = pd.TimedeltaIndex(np.array(values, dtype=np.int64).view(f"timedelta64[{stored['unit']}]"))
    elif kind in OF_ANY_TYPE:
        labels = pd.Index([_decode(value) for value in values], tupleize_cols=kind == "levels")
    else:
        raise ValueError(f"unknown kind of labels {kind!r}")
    return labels.set_names([_decode(name) for name in stored["names"]])


def _zone_name(zone: datetime.tzinfo | None) -> str | None:
    """A name that pandas reads back. A zone that has none is stored as UTC, which keeps the instants."""
    if zone is None:
        return None
    try:
        pd.Timestamp(0, tz=str(zone))
    except (KeyError, ValueError, OSError):
        return "UTC"
    return str(zone)


def _encode(label: Any) -> Any:
    """A label of a type that is not listed here is stored as its text."""
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    if isinstance(label, float) and not np.isfinite(label):
        return {"float": str(label)}
    if label is None or isinstance(label, str | int | float):
        return label
    if isinstance(label, tuple):
        return [_encode(part) for part in label]
    if isinstance(label, datetime.datetime):
        return {"time": label.isoformat()}
    if isinstance(label, datetime.date):
        return {"date": label.isoformat()}
    return str(label)


def _decode(stored: Any) -> Any:
    if isinstance(stored, list):
        return tuple(_decode(part) for part in stored)
    if isinstance(stored, dict):
        ((kind, text),) = stored.items()
        readers = {"float": float, "time": pd.Timestamp, "date": datetime.date.fromisoformat}
        return readers[kind](text)
    return stored
