"""What a simulation found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from breaklib import laws
from breaklib.laws.selection import law_options
from breaklib.options import check_number
from breaklib.simulation.replication import Replication, rate_error
from breaklib.simulation.wald.variant import Variant


@dataclass(frozen=True)
class Simulation:
    """The replications of `breaklib.simulate`. `seconds` is the processor time that they took."""

    variants: dict[str, Variant]
    seed: int
    records: list[Replication] = field(repr=False)
    seconds: float = field(compare=False)

    @property
    def replications(self) -> int:
        """The number of samples."""
        return len(self.records)

    @property
    def frame(self) -> pd.DataFrame:
        """A row for each replication, variant and test.

        The columns are ``replication``, ``variant``, ``test``, ``p``, ``statistic``, ``pvalue_bootstrap`` (NaN unless
        the method is "calibrated"), ``omega`` and ``break_fraction``.
        """
        rows = [
            (number, name, test, record["p"], statistic, pvalue, found["omega"], found["break_fraction"])
            for number, record in enumerate(self.records)
            for name, found in record["variants"].items()
            for test, statistic, pvalue in zip(
                self.variants[name].settings.tests, found["statistic"], found["pvalue"], strict=True
            )
        ]
        columns = ["replication", "variant", "test", "p", "statistic", "pvalue_bootstrap", "omega", "break_fraction"]
        return pd.DataFrame(rows, columns=columns).astype({"pvalue_bootstrap": float})

    def rejection_rates(self, alpha: float = 0.05) -> pd.DataFrame:
        """How often each variant's tests reject at level `alpha`, with Monte Carlo standard errors.

        The frame is indexed by variant and test. ``bootstrap`` uses the bootstrap p-value, and is NaN unless
        the method is "calibrated". ``asymptotic`` uses the limit law: it is the printed test for ``method="paper"``,
        and ExpR's for ``method="repaired"``.
        """
        alpha = check_number("alpha", alpha, 0, 1, above_low=True)
        rates: dict[tuple[str, str], dict[str, Any]] = {}
        for name, variant in self.variants.items():
            found = [record["variants"][name] for record in self.records]
            keys = [(r["p"], tuple(r["variants"][name].get("window", r["window"]))) for r in self.records]
            statistics = np.array([each["statistic"] for each in found])
            pvalues = np.array([each["pvalue"] for each in found], dtype=float)
            for column, test in enumerate(variant.settings.tests):
                critical = {
                    key: laws.critical_value(alpha, test, **law_options(test, variant.settings, *key))
                    for key in set(keys)
                }
                row = rates[name, test] = {}
                for rule, rejects in (
                    ("bootstrap", np.where(np.isnan(pvalues[:, column]), np.nan, pvalues[:, column] <= alpha)),
                    ("asymptotic", statistics[:, column] > [critical[key] for key in keys]),
                ):
                    row[rule] = rejects.mean()
                    row[f"{rule}_se"] = float(rate_error(row[rule], self.replications))
        return pd.DataFrame.from_dict(rates, orient="index").rename_axis(["variant", "test"])
