"""The record of a break test as strict JSON, and back."""

from dataclasses import asdict
from typing import Any

import numpy as np

from breaklib.core.stored import Format, dumps, numbers, strict, texts
from breaklib.options import FIRST_SETTINGS, Settings, check_count
from breaklib.regimes.date_interval import DateEstimate
from breaklib.regimes.fit import COEFFICIENT_COLUMNS
from breaklib.results import date_sets
from breaklib.results.later import Later
from breaklib.results.sample import Sample
from breaklib.results.text import LEVEL
from breaklib.results.wald.record import PATH_COLUMNS, TABLE_COLUMNS, WaldRecord

FORMAT_VERSION = 2  # adds method="repaired". Other results are stored as version 1, which older releases can open.
FORMAT = Format(None, FORMAT_VERSION, key="statistic")
REPEATED_KEYS = ("statistic", "pvalue", "p", "nobs", "last_before", "first_after")


def to_dict(record: WaldRecord) -> dict[str, Any]:
    date, evidence = record.date, record.date_evidence()
    stored = {
        "format_version": FORMAT_VERSION if record.repaired else 1,
        **_headline(record),
        "omega": record.omega,
        "critical_value": record.critical_value,
        "draws_used": record.draws_used,
        "date_interval": None if len(record.splits) == 1 else _interval(record),
        "date_set": evidence and date_sets.to_dict(record.sample, evidence),
        "breaks_elsewhere": record.breaks_elsewhere,
        "table": {
            test: dict(zip(TABLE_COLUMNS, row, strict=True))
            for test, row in zip(record.tests, record.table, strict=True)
        },
        "settings": asdict(record.settings)
        | {"ar": record.ar, "window": record.window, "known_date": record.known_date, "weights": record.weights},
        "model": {
            "description": record.description,
            "y": record.y_name,
            "x": record.x_names,
            "fixed": record.fixed_names,
            "ar_lags": record.ar_lags,
        },
        "warnings": record.warnings,
        "notes": record.notes,
        "breaklib_version": record.version,
        "pvalue_floors": dict(zip(record.tests, record.floors, strict=True)),
        "date": {"split": date.split, "drifts": date.drifts, "variances": date.variances},
        "coefficients": dict(zip(COEFFICIENT_COLUMNS, record.coefficients.T, strict=True)),
        "path": {"split": record.splits, **dict(zip(PATH_COLUMNS, record.path.T, strict=True))},
        "sample": record.sample.to_dict(),
    }
    return strict(stored)


def to_json(record: WaldRecord) -> str:
    return dumps(to_dict(record))


def _headline(record: WaldRecord) -> dict[str, Any]:
    split = record.date.split
    values = (record.statistic, record.pvalue, record.date.p, record.date.nobs)
    return dict(
        zip(REPEATED_KEYS, (*values, record.sample.json_label(split - 1), record.sample.json_label(split)), strict=True)
    )


def _interval(record: WaldRecord) -> dict[str, Any]:
    first, last = (record.sample.json_label(split - 1) for split in record.date.interval(1 - LEVEL))
    return {"level": 1 - LEVEL, "first": first, "last": last, "reliable": record.date.reliable}


def from_dict(stored: dict[str, Any]) -> WaldRecord:
    given, model, date = stored["settings"], stored["model"], stored["date"]
    options = {name: given[name] for name in asdict(Settings()) if name in given or name in FIRST_SETTINGS}
    options["c"] = float(options["c"])
    settings = Settings(**options)
    tests = settings.tests
    sample = Sample.from_dict(stored["sample"])
    x_names, fixed_names = texts("model", model["x"]), texts("model", model["fixed"])
    description, y_name, version = texts("model", [model["description"], model["y"], stored["breaklib_version"]])
    splits = np.array(stored["path"]["split"], dtype=np.int64)
    if (np.diff(np.r_[0, splits, len(sample.y)]) <= 0).any() or date["split"] not in splits.tolist():
        raise ValueError("its splits do not fit its sample")
    drifts, variances, window = (
        numbers(name, part[name], 2).tolist()
        for name, part in (("drifts", date), ("variances", date), ("window", given))
    )
    if min(drifts + variances) < 0:
        raise ValueError("a variance is negative")
    rows = len(x_names) + len(fixed_names)
    lags, evidence = model.get("ar_lags"), stored.get("date_set")  # version 0.1.0 stored neither
    record = WaldRecord(
        version=version,
        settings=settings,
        description=description,
        y_name=y_name,
        x_names=x_names,
        fixed_names=fixed_names,
        ar=check_count("ar", given["ar"], 0),
        window=tuple(window),
        known_date=given["known_date"],
        weights=None if given["weights"] is None else numbers("weights", given["weights"], len(splits)),
        sample=sample,
        splits=splits,
        path=np.column_stack([numbers(name, stored["path"][name], len(splits)) for name in PATH_COLUMNS]),
        table=np.column_stack(
            [
                numbers(
                    name, [stored["table"][test][name] for test in tests], len(tests), gaps=name == "pvalue_bootstrap"
                )
                for name in TABLE_COLUMNS
            ]
        ),
        floors=numbers("pvalue_floors", [stored["pvalue_floors"][test] for test in tests], len(tests)),
        draws_used=check_count("draws_used", stored["draws_used"], min(settings.draws, 1)),
        omega=float(stored["omega"]),
        critical_value=float(numbers("critical_value", [stored["critical_value"]], 1, gaps=True)[0]),
        date=DateEstimate(int(date["split"]), len(sample.y), len(x_names), tuple(drifts), tuple(variances)),
        coefficients=np.column_stack(
            [numbers(name, stored["coefficients"][name], rows, gaps=True) for name in COEFFICIENT_COLUMNS]
        ),
        notes=texts("notes", stored["notes"]),
        warnings=texts("warnings", stored["warnings"]),
        tests=tests,
        ar_lags=None if lags is None else tuple(check_count("a lag", lag, 1) for lag in lags),
        breaks_elsewhere=bool(stored.get("breaks_elsewhere")),
        date_evidence=Later(None, evidence and date_sets.from_dict(evidence, date["split"], len(sample.y))),
    )
    shares = np.r_[window, record.floors, *([*record.column(name).values()] for name in TABLE_COLUMNS[1:])]
    if (shares < 0).any() or (shares > 1 + 1e-9).any() or not record.omega > 0 or type(record.known_date) is not bool:
        raise ValueError("a p-value, omega or a setting is out of its range")
    for key, value in _headline(record).items():
        if stored[key] != value:
            raise ValueError(f"its {key} contradicts the rest")
    return record
