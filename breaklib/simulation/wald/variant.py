"""`break_test` as an analysis that the engine can run."""

import inspect
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal

from breaklib.design import build_design
from breaklib.errors import BreakTestError
from breaklib.options import Settings, check_choice, check_count, choose
from breaklib.simulation.replication import Replication
from breaklib.wald.inference import run_tests
from breaklib.wald.paths import compiled_kernel
from breaklib.wald.screening import scan_usable

BootstrapLags = Literal["regenerated", "fixed"]


@dataclass(frozen=True)
class Variant:
    """One way to run the test. Each replication puts its own seed into `settings`."""

    settings: Settings
    step: int
    bootstrap_lags: BootstrapLags

    @classmethod
    def from_options(cls, options: Mapping[str, Any], draws: int, step: int) -> "Variant":
        given = {"draws": draws, "step": step, "bootstrap_lags": "regenerated", **options}
        valid = [field.name for field in fields(Settings) if field.name != "seed"] + ["step", "bootstrap_lags"]
        for name in given:
            check_choice("option", name, valid)
        lags, step = given.pop("bootstrap_lags"), check_count("step", given.pop("step"), 1)
        lags = choose("bootstrap_lags", lags, BootstrapLags)
        settings = Settings.of(**given)
        if settings.method == "repaired" and lags == "fixed":
            raise BreakTestError('bootstrap_lags does not apply to method="repaired", which has no bootstrap.')
        return cls(settings, step, lags)

    def to_dict(self) -> dict[str, Any]:
        """The options as strict JSON, in which c is text because it may be infinite."""
        options = asdict(self.settings) | {"step": self.step, "bootstrap_lags": self.bootstrap_lags}
        del options["seed"]
        return options | {"c": repr(self.settings.c)}

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return cls(Settings(), 1, "regenerated").to_dict()

    @staticmethod
    def warm_up() -> None:
        compiled_kernel()

    @staticmethod
    def analyse(sample: Mapping[str, Any], variants: Mapping[str, "Variant"], seed: int) -> Replication:
        """Test one sample in every variant. Statistics and p-values are listed in the order of its tests."""
        valid = [name for name in inspect.signature(build_design).parameters if name != "check_size"]
        for name in sample:
            check_choice("the design's argument", name, valid)
        whole = build_design(**sample)
        models = {cov: scan_usable(whole, cov)[0] for cov in {each.settings.cov for each in variants.values()}}
        groups: dict[tuple[bytes, BootstrapLags], dict[str, Variant]] = {}  # those that can share their draws
        for name, each in variants.items():
            splits = models[each.settings.cov].splits[:: each.step]
            groups.setdefault((splits.tobytes(), each.bootstrap_lags), {})[name] = each

        found: dict[str, dict[str, Any]] = {}
        window = models[next(iter(variants.values())).settings.cov].window
        for (_, lags), group in groups.items():
            first, regression = next(iter(group.values())), whole.regression
            splits = models[first.settings.cov].splits[:: first.step]
            if lags == "fixed":
                regression = replace(regression, lag_columns=regression.lag_columns[:0])
            settings = [replace(each.settings, seed=seed) for each in group.values()]
            for name, outcome in zip(group, run_tests(regression, splits, settings), strict=True):
                tests = group[name].settings.tests
                found[name] = {
                    "statistic": [outcome.statistics[test] for test in tests],
                    "pvalue": [outcome.pvalues.get(test) for test in tests],
                    "omega": outcome.omega,
                    "break_fraction": outcome.best_split / regression.nobs,
                }
                if (own := models[group[name].settings.cov].window) != window:
                    found[name]["window"] = [float(edge) for edge in own]
        return {"p": whole.regression.p, "window": [float(edge) for edge in window], "variants": found}
