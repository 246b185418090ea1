"""The oil application's 48 regressions under each variant of the test, and the stored table of their results."""

import json
import warnings
from typing import Any, NamedTuple

import pandas as pd

import breaklib
from breaklib.core.resampling import peaks
from breaklib.datasets import shipped
from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.options import check_choice
from breaklib.paper import book
from breaklib.paper.oil import CELLS, Cell, cell_arguments, oil_measure

FORMAT_VERSION = 1
SEED = 0
DIGITS = 6  # significant, in the stored table
VARIANT_DRAWS = 199
KEYS = list(Cell._fields)

# The options of `break_test` behind the table's own columns.
TESTS: dict[str, dict[str, Any]] = {
    "calibrated": {"draws": 499},
    "paper": {"method": "paper", "draws": 199},
    "lm": {"cov": "lm", "draws": 499},
    "c0": {"c": 0, "draws": 499},
    "repaired": {"method": "repaired"},
}


class Variant(NamedTuple):
    """One departure from the defaults: `data` goes to `arguments`, and `options` to `break_test`."""

    data: dict[str, Any]
    options: dict[str, Any]
    tests: tuple[str, ...] = ("calibrated", "paper")

    def changes(self, cell: Cell) -> bool:
        """Whether it applies to `cell`."""
        if "quarterly" in self.data:
            return cell.output == "gdp" and cell.oil != "none"
        if "horizon" in self.data:
            return cell.oil == "net"
        if "source" in self.data:  # the embedded oil price is a stand-in, not another vintage
            return cell.oil == "none"
        return cell.oil != "none" or "fixed" not in self.options


VARIANTS = {
    "default": Variant({}, {}, tuple(TESTS)),
    "quarterly": Variant({"quarterly": "mean"}, {}),
    "horizon": Variant({"horizon": 3}, {}),
    "presample": Variant({"presample": False}, {}),
    "vintage": Variant({"source": "embedded"}, {}),
    "homoskedastic": Variant({}, {"cov": "homoskedastic"}),
    "omega": Variant({}, {"omega_residuals": "null"}),
    "fixed_lags": Variant({"fixed_lags": True}, {}, ("calibrated",)),
    "oil_only": Variant({}, {"fixed": ["const", "ar"]}, ("calibrated",)),
}


def arguments(cell: Cell, *, fixed_lags: bool = False, **conventions: Any) -> dict[str, Any]:
    """`cell_arguments`. With `fixed_lags` the bootstrap holds the lags of output at their observed values."""
    found = cell_arguments(*cell, **conventions)
    if fixed_lags:
        # Mixing the lags changes no statistic, and keeps `break_test` from recognising any as a lag of y.
        orders = list(range(1, found.pop("ar") + 1))
        own = found["y"].to_frame().shift(orders)
        oil = [found["x"].to_frame().shift(orders)] if "x" in found else []
        mixed = own.add(own.mean(axis="columns", skipna=False), axis="index")
        found |= {"x": pd.concat([mixed, *oil], axis="columns"), "lags": None}
    return found


def options(variant: str, test: str) -> dict[str, Any]:
    """The arguments of `break_test`, other than the data, for `test` under `variant`."""
    draws = {} if variant == "default" else {"draws": VARIANT_DRAWS}
    return TESTS[test] | VARIANTS[variant].options | draws | {"seed": SEED}


def settings() -> dict[str, Any]:
    """For each variant, what it changes in the data and the options of each of its tests."""
    return {
        name: {"data": variant.data, "tests": {test: options(name, test) for test in variant.tests}}
        for name, variant in VARIANTS.items()
    }


def runs() -> list[tuple[Cell, str, str]]:
    """The cell, variant and test of each row of the stored table."""
    return [
        (cell, name, test)
        for name, variant in VARIANTS.items()
        for test in variant.tests
        for cell in filter(variant.changes, CELLS)
    ]


def run(cell: Cell, variant: str = "default", test: str = "calibrated") -> dict[str, Any]:
    """One row of the table, computed on the series that `breaklib.load_series` gives."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakTestWarning)  # the row keeps them
        result = breaklib.break_test(**arguments(cell, **VARIANTS[variant].data), **options(variant, test))
    path, table, record = result.path, result.table, result.to_dict()
    row = cell._asdict() | {"variant": variant, "test": test, "nobs": result.nobs, "p": result.p}
    row |= {"last_before": str(result.last_before), "first_after": str(result.first_after)}
    row |= {f"{name}_peak": str(path.index[peaks(path[name].to_numpy())[0]]) for name in ("h", "wald")}
    row |= {"omega": _rounded(result.omega), "critical_value": _rounded(result.critical_value)}
    for name in (table.index[0], "supW", "aveW"):
        row |= {name: _rounded(table.loc[name, "statistic"])}
        row |= {f"{name}_{rule}": _rounded(table.loc[name, f"pvalue_{rule}"]) for rule in ("bootstrap", "asymptotic")}
    row |= {"draws_used": record["draws_used"], "warnings": record["warnings"]}
    if (variant, test) == ("default", "calibrated"):
        row["path"] = {"first": str(path.index[0])} | {name: path[name].round(2).tolist() for name in ("wald", "h")}
    return row


def background() -> dict[str, dict[str, float | None]]:
    """Monthly oil changes on each side of 1973; for GDP's ADL(4,4) on them, each regime's oil effect, and supW."""
    change = oil_measure("change")
    eras = {"before": change["1949":"1972"], "after": change["1974":"2019"]}
    model = cell_arguments("full", "gdp", "change", 4)
    fit = breaklib.break_test(**model, draws=19).coefficients
    return {
        "unchanged": {era: _rounded((part == 0).mean()) for era, part in eras.items()},
        "deviation": {era: _rounded(part.std()) for era, part in eras.items()},
        "coefficient_sum": {era: _rounded(fit[era].filter(like="oil").sum()) for era in eras},
        "supW": {cov: _rounded(breaklib.wald_path(**model, cov=cov).max()) for cov in ("hc0", "hc3")},
    }


def read() -> dict[str, Any]:
    """The stored file, parsed: its settings, its inputs' checksums and its ``rows``."""
    content = json.loads((shipped("results") / "table4.json").read_bytes())
    if content["format_version"] > FORMAT_VERSION:
        raise BreakTestError("The stored oil table was written by a newer breaklib. Upgrade to read it.")
    return content


def results(variant: str = "default", test: str = "calibrated") -> pd.DataFrame:
    """The stored rows of `test` under `variant`, indexed by sample, output, oil and lags."""
    check_choice("variant", variant, VARIANTS)
    check_choice("test", test, VARIANTS[variant].tests)
    rows = [row for row in read()["rows"] if (row["variant"], row["test"]) == (variant, test)]
    return pd.DataFrame(rows).set_index(KEYS)


def pvalues() -> pd.DataFrame:
    """The 48 cells' p-values as fractions, with a column for each statistic and source. "printed" is the paper's."""
    ours, limit, lm = (results(test=test) for test in ("calibrated", "paper", "lm"))
    printed = book.printed(4).set_index(["test", *KEYS])["pvalue_percent"] / 100
    columns = {
        ("ExpH", "printed"): printed["ExpH"],
        ("ExpH", "limit"): limit["ExpH_asymptotic"],
        ("ExpH", "bootstrap"): ours["ExpH_bootstrap"],
        ("supW", "printed"): printed["supW"],
        ("supW", "Hansen"): ours["supW_hansen"],
        ("supW", "exact"): ours["supW_asymptotic"],
        ("supW", "bootstrap"): ours["supW_bootstrap"],
        ("supW", "lm"): lm["supW_bootstrap"],
    }
    return pd.DataFrame(columns, index=ours.index)


def path(cell: tuple[str, str, str, int]) -> pd.DataFrame:
    """The stored paths ``wald`` and ``h`` of the default test, by the last period of the first regime."""
    if cell not in CELLS:
        raise BreakTestError(f"Table 4 has no cell {cell!r}. Choose from breaklib.paper.oil.CELLS.")
    stored = results()["path"][tuple(cell)]
    first = stored.pop("first")
    return pd.DataFrame(stored, index=pd.period_range(pd.Period(first), periods=len(stored["h"])))


def _rounded(value: float) -> float | None:
    return None if pd.isna(value) else float(f"{value:.{DIGITS}g}")
