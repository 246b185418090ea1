"""The record of a search as strict JSON, and back. Of the regressors it holds only what a forecast needs."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from breaklib.core.stored import Format, numbers, strict, texts
from breaklib.options import Floats, Ints, SearchSettings, check_count
from breaklib.regimes.findings import Findings, Without
from breaklib.results import date_sets
from breaklib.results.forecaster import Forecaster
from breaklib.results.later import Later
from breaklib.results.sample import Sample
from breaklib.results.search.record import SearchRecord
from breaklib.results.unit_root import UnitRootResult
from breaklib.search.plan import Plan
from breaklib.search.restrictions import FREE, KINK, LEVEL
from breaklib.search.shapes import CURVES, TRENDS, WANDERS

FORMAT = Format("breaklib search", 2)

# Each table of `Findings`, and the names along its last axis.
COLUMNS = {
    "tests": ("statistic", "pvalue"),
    "partitions": ("ssr", "bic", "lwz"),
    "coefficients": ("estimate", "se"),
    "changes": ("change", "se", "pvalue"),
    "effects": ("sum", "se", "long_run", "long_run_se"),
}
FLAGS = ("exact", "integrated", "correlated")
FIRST_SETTINGS = ("trim", "max_breaks", "alpha", "errors", "weighting", "draws", "seed")
# What format 1 lacks, with the values that describe what release 0.1.0 did.
ADDED: dict[str, Any] = {"kinds": (), "screened": 0, "put_back": (), "differenced": False, "abrupt": False}
ADDED |= {"trend": False, "trend_name": "", "shape": "", "forecaster": None, "unit_root": None}


def to_dict(record: SearchRecord) -> dict[str, Any]:
    found, sample, spread = record.found, record.sample, record.spread()
    test = record.unit_root and record.unit_root.kept()
    tables = {
        name: dict(zip(columns, np.moveaxis(getattr(found, name), -1, 0), strict=True))
        for name, columns in COLUMNS.items()
    }
    tables["tests"]["draws_used"] = found.draws_used
    tables["partitions"] |= {
        "last_before": [[sample.json_label(k - 1) for k in edges[1:-1]] for edges in found.partition_edges],
        "edges": found.partition_edges,
        "proved": found.proved,
    }
    stored = {
        **FORMAT.header,
        **_headline(record),
        "warnings": record.warnings,
        "notes": record.notes,
        "settings": asdict(record.settings),
        "model": {
            "description": record.description,
            "y": record.y_name,
            "x": record.x_names,
            "fixed": record.fixed_names,
            "ar_lags": record.ar_lags,
            "variables": record.variables,
            "lagged": record.lagged,
            "of_spread": record.of_spread,
        },
        "breaklib_version": record.version,
        "plan": asdict(found.plan),
        "edges": found.edges,
        **tables,
        "date_sets": [date_sets.to_dict(sample, each) for each in record.dates()],
        "outliers": found.without and asdict(found.without),
        **{name: getattr(found, name) for name in (*FLAGS, "short", "filter", "rebuilt", "weights")},
        **{name: getattr(found, name) for name in ("kinds", "screened", "differenced", "abrupt")},
        "put_back": found.outliers,
        **{name: getattr(record, name) for name in ("trend", "trend_name", "shape")},
        "unit_root": test.to_dict() if isinstance(test, UnitRootResult) else test,
        "forecaster": record.forecaster and record.forecaster().to_dict(),
        "sample": sample.to_dict(),
    }
    return strict(stored) | {"variance_breaks": spread and to_dict(spread)}


def _headline(record: SearchRecord) -> dict[str, Any]:
    return {
        "pvalue": record.found.pvalue,
        "count": record.found.count,
        "last_before": [record.sample.json_label(split - 1) for split in record.splits],
        "first_after": [record.sample.json_label(split) for split in record.splits],
        "p": len(record.x_names),
        "nobs": len(record.sample.y),
    }


def from_dict(stored: dict[str, Any]) -> SearchRecord:
    stored = ADDED | stored
    model, sample = stored["model"], Sample.from_dict(stored["sample"])
    description, y_name, version = texts("model", [model["description"], model["y"], stored["breaklib_version"]])
    x_names, fixed_names, variables = (texts("model", model[key]) for key in ("x", "fixed", "variables"))
    found = _findings(stored, sample, len(x_names), len(x_names + fixed_names), len(variables))
    pairs = zip(stored["date_sets"], found.edges[1:-1], strict=True)
    spread = stored["variance_breaks"]
    if spread is not None and spread["variance_breaks"] is not None:
        raise ValueError("its breaks in variance have their own")
    forecaster, test = stored["forecaster"], stored["unit_root"]
    if test is not None and not isinstance(test, str):
        test = UnitRootResult.from_dict(test)
    record = SearchRecord(
        version=version,
        settings=SearchSettings(**_settings(stored["settings"])),
        description=description,
        y_name=y_name,
        x_names=x_names,
        fixed_names=fixed_names,
        ar_lags=[check_count("a lag", lag, 1) for lag in model["ar_lags"]],
        variables=variables,
        lagged=bool(model["lagged"]),
        of_spread=bool(model["of_spread"]),
        sample=sample,
        found=found,
        notes=texts("notes", stored["notes"]),
        warnings=texts("warnings", stored["warnings"]),
        dates=Later(None, [date_sets.from_dict(each, split, len(sample.y)) for each, split in pairs]),
        spread=Later(None, None if spread is None else from_dict(spread)),
        trend=_one_of("trend", stored["trend"], (False, True, "kinked", "fixed")),
        trend_name=_one_of("trend_name", stored["trend_name"], ("", *x_names, *fixed_names)),
        shape=_one_of("shape", stored["shape"], ("", TRENDS, WANDERS, CURVES)),
        forecaster=None if forecaster is None else Later(None, Forecaster.from_dict(forecaster)),
        unit_root=None if forecaster is None else Later(None, test),
    )
    for key, value in strict(_headline(record)).items():
        if stored[key] != value:
            raise ValueError(f"its {key} contradicts the rest")
    return record


def _settings(stored: dict[str, Any]) -> dict[str, Any]:
    """The first release's settings must all be there. Any later one that a file lacks gets its default."""
    names = {each.name for each in fields(SearchSettings)}
    return {name: stored[name] for name in names if name in stored or name in FIRST_SETTINGS}


def _one_of(name: str, value: Any, choices: tuple[Any, ...]) -> Any:
    if value not in choices:
        raise ValueError(f"its {name} is not known")
    return value


def _findings(stored: dict[str, Any], sample: Sample, p: int, n: int, groups: int) -> Findings:
    nobs, given, without = len(sample.y), stored["plan"], stored["outliers"]
    edges, splits = _edges(stored["edges"], nobs), given["splits"] and tuple(given["splits"])
    shortest, most, order = (check_count(key, given[key], 0) for key in ("shortest", "most", "least_order"))
    plan = Plan(
        shortest, most, given["count"], splits, order, *(bool(given.get(key)) for key in ("firm", "kinked", "may_join"))
    )
    regimes, tests = len(edges) - 1, len(stored["tests"]["pvalue"])
    shapes = {
        "tests": (tests,),
        "partitions": (plan.most + 1,),
        "coefficients": (regimes, n),
        "changes": (regimes - 1, p),
        "effects": (regimes, groups),
    }
    tables: dict[str, Any] = {name: _table(name, stored[name], shape) for name, shape in shapes.items()}
    flags: dict[str, Any] = {name: bool(stored[name]) for name in FLAGS}
    partition_edges = [_edges(each, nobs) for each in stored["partitions"]["edges"]]
    if [len(each) - 2 for each in partition_edges] != list(range(plan.most + 1)) or tests > max(plan.most, 1):
        raise ValueError("its partitions do not fit its search")
    if not ((tables["tests"][:, 1] > 0) & (tables["tests"][:, 1] <= 1)).all():
        raise ValueError("a p-value is out of its range")
    if without is not None:
        rows, kept = _places(without["rows"], nobs), _edges(without["edges"], nobs)
        without = Without(rows, int(without["left_out"]), float(without["pvalue"]), kept, bool(without["decisive"]))
    return Findings(
        plan=plan,
        edges=edges,
        draws_used=numbers("draws_used", stored["tests"]["draws_used"], tests).astype(np.int64),
        weights=None if stored["weights"] is None else numbers("weights", stored["weights"], nobs),
        filter=numbers("filter", stored["filter"], len(stored["filter"])),
        rebuilt=_places(stored["rebuilt"], n),
        partition_edges=partition_edges,
        proved=[bool(each) for each in stored["partitions"]["proved"]],
        fitted=sample.fitted,
        without=without,
        short=int(_places([stored["short"]], nobs)[0]),
        kinds=tuple(_one_of("kinds", kind, (FREE, LEVEL, KINK)) for kind in stored["kinds"]),
        screened=check_count("screened", stored["screened"], 0),
        outliers=tuple(_places(list(stored["put_back"]), nobs).tolist()),
        differenced=bool(stored["differenced"]),
        abrupt=bool(stored["abrupt"]),
        **tables,
        **flags,
    )


def _table(name: str, stored: dict[str, Any], shape: tuple[int, ...]) -> Floats:
    columns = [np.array(stored[column], dtype=np.float64) for column in COLUMNS[name]]
    if any(column.shape != shape and (column.size or all(shape)) for column in columns):
        raise ValueError(f"its {name} do not fit its model")
    return np.stack([column.reshape(shape) for column in columns], axis=-1)


def _places(values: Any, stop: int) -> Ints:
    if not isinstance(values, list) or not all(type(value) is int and 0 <= value < stop for value in values):
        raise ValueError("a row or a column is out of its range")
    return np.array(values, dtype=np.int64)


def _edges(values: Any, nobs: int) -> Ints:
    edges = _places(values, nobs + 1)
    if edges[0] != 0 or edges[-1] != nobs or (np.diff(edges) <= 0).any():
        raise ValueError("its regimes do not fit its sample")
    return edges
