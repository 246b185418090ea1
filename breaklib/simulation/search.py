"""Monte Carlo studies of `find_breaks`: the analysis that the engine runs, and what it found."""

import inspect
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from breaklib.api.search import find_breaks, prepare_shaped
from breaklib.core.stored import strict
from breaklib.options import SearchSettings, check_choice, check_count, check_number
from breaklib.search.analysis import detect
from breaklib.simulation.replication import Replication, rate_error

SETTINGS = {each.name for each in fields(SearchSettings)} - {"trim"}  # which a design may not give


@dataclass(frozen=True)
class SearchVariant:
    """One way to search. Each replication puts its own seed into `settings`."""

    settings: SearchSettings
    corrected: ClassVar[bool] = True  # since release 0.1.0, so that its stored replications cannot be made again

    @classmethod
    def from_options(cls, options: Mapping[str, Any], draws: int) -> "SearchVariant":
        for name in options:
            check_choice("option", name, [each.name for each in fields(SearchSettings) if each.name != "seed"])
        check_count("draws", options.get("draws", draws), 1)
        return cls(SearchSettings(**{"draws": draws, **options}))

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self.settings).items() if name != "seed"}

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return cls(SearchSettings()).to_dict()

    @staticmethod
    def warm_up() -> None:
        sample = {"y": np.random.default_rng(0).standard_normal(40), "ar": 1}
        SearchVariant.analyse(sample, {"": SearchVariant(SearchSettings(errors="correlated", draws=1))}, 0)

    @staticmethod
    def analyse(sample: Mapping[str, Any], variants: Mapping[str, "SearchVariant"], seed: int) -> Replication:
        """Search one sample in every variant. The design's own `trim`, if it gives one, holds for them all."""
        valid = [name for name in inspect.signature(find_breaks).parameters if name not in SETTINGS]
        for name in sample:
            check_choice("the design's argument", name, valid)
        arguments, found = dict(sample), {}
        trim, breaks = arguments.pop("trim", None), arguments.pop("breaks", None)
        for name, variant in variants.items():
            settings = replace(variant.settings, seed=seed, trim=variant.settings.trim if trim is None else trim)
            firm = trim is not None or settings.trim != SearchSettings.trim
            model, plan, *_ = prepare_shaped(settings, breaks, firm, **arguments)
            detection = detect(model.regression, plan, settings)
            dated = detection.dated
            found[name] = {
                "p": model.regression.p,
                "pvalue": detection.tests[0].pvalue,
                "count": len(dated.edges) - 2,
                "break_fractions": dated.edges[1:-1] / model.regression.nobs,
                "weighted": dated.weights is not None,
                "filtered": len(dated.filter) > 0,
            }
        return strict({"variants": found})


@dataclass(frozen=True)
class SearchSimulation:
    """The replications of `breaklib.simulate` for `find_breaks`. `seconds` is the processor time that they took."""

    variants: dict[str, SearchVariant]
    seed: int
    records: list[Replication] = field(repr=False)
    seconds: float = field(compare=False)

    @property
    def replications(self) -> int:
        """The number of samples."""
        return len(self.records)

    @property
    def frame(self) -> pd.DataFrame:
        """A row for each replication and variant.

        The columns are ``replication``, ``variant``, ``p``, ``pvalue``, ``count``, ``break_fractions`` (a list),
        ``weighted`` and ``filtered``.
        """
        return pd.DataFrame(
            {"replication": number, "variant": name, **found}
            for number, record in enumerate(self.records)
            for name, found in record["variants"].items()
        )

    def rejection_rates(self, alpha: float = 0.05) -> pd.DataFrame:
        """How often each variant rejects no break at level `alpha`: columns ``bootstrap`` and ``bootstrap_se``."""
        alpha, frame = check_number("alpha", alpha, 0, 1, above_low=True), self.frame
        rates = (frame["pvalue"] <= alpha).groupby(frame["variant"], sort=False).mean()
        return pd.DataFrame({"bootstrap": rates, "bootstrap_se": rate_error(rates, self.replications)})

    def counts(self) -> pd.DataFrame:
        """The share of samples in which each variant, a row, found each number of breaks, a column."""
        frame = self.frame
        shares = pd.crosstab(frame["variant"], frame["count"], normalize="index")
        return shares.reindex(index=list(self.variants), columns=range(frame["count"].max() + 1), fill_value=0.0)
