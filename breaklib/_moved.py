"""Keeps the import paths of released versions working, for notebooks and pickles that use them.

To move a released module or name, add a line to `MOVED`. The package itself uses only today's paths.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Released place: today's place, each as "module" or "module:name" within breaklib.
# A name that stayed in its module needs no line, even if the module moved.
MOVED = {
    "api:Arguments": "api.calls:Arguments",
    "api:Value": "api.calls:Value",
    "cli.break_test:PLOT_FORMATS": "cli.output:PLOT_FORMATS",
    "date_interval": "regimes.date_interval",
    "design:Design": "design.model:SplitModel",
    "design:screen": "wald.screening:screen",
    "design.dating": "design.row_dates",
    "design.model:Design": "design.model:SplitModel",
    "design.screening": "wald.screening",
    "design.search": "design.splits",
    "design.words": "core.words",
    "files": "core.files",
    "inference": "wald.inference",
    "kernels": "wald.kernels",
    "kernels.algebra": "core.algebra",
    "kernels.lanes": "core.lanes",
    "kernels.lanes:Compiler": "core.compiling:Compiler",
    "kernels.lanes:summing_kernel": "core.compiling:summing_kernel",
    "kernels.meat": "wald.kernels.meat",
    "kernels.samples": "wald.kernels.samples",
    "kernels.wald": "wald.kernels.wald",
    "kernels.wald:COLLINEAR": "wald.kernels.fits:COLLINEAR",
    "kernels.wald:MOST_CANCELLATION": "wald.kernels.sandwich:MOST_CANCELLATION",
    "kernels.wald:PERFECT_FIT": "wald.kernels.fits:PERFECT_FIT",
    "kernels.wald:SINGULAR": "wald.kernels.sandwich:SINGULAR",
    "paper.designs:Sample": "paper.designs:ModelArguments",
    "paper.oil:Sample": "paper.oil:Years",
    "paths": "wald.paths",
    "paths:BATCH_OPERATIONS": "core.resampling:BATCH_OPERATIONS",
    "paths:BATCH_VALUES": "core.resampling:BATCH_VALUES",
    "paths:QUICK_OPERATIONS": "core.threads:QUICK_OPERATIONS",
    "paths:one_quiet_thread": "core.threads:one_quiet_thread",
    "persistence": "regimes.persistence",
    "progress": "core.progress",
    "rbridge.compare:Comparison": "wald.beside_r:Comparison",
    "rbridge.compare:compare_strucchange": "wald.beside_r:compare_strucchange",
    "regimes:COEFFICIENT_COLUMNS": "regimes.fit:COEFFICIENT_COLUMNS",
    "regimes:SplitFit": "regimes.fit:SplitFit",
    "regimes:coefficient_table": "regimes.fit:coefficient_table",
    "regimes:fit_split": "regimes.fit:fit_split",
    "regression": "design.regression",
    "results.assemble": "results.wald.assemble",
    "results.assemble:SERIAL_CORRELATION_LEVEL": "regimes.serial_correlation:SERIAL_CORRELATION_LEVEL",
    "results.assemble:assemble": "api:conclude",
    "results.comparison": "results.wald.comparison",
    "results.latex": "results.wald.latex",
    "results.latex:SPECIAL": "results.tex:SPECIAL",
    "results.latex:escape": "results.tex:escape",
    "results.plots": "results.wald.plots",
    "results.plots:_Figure": "results.axes:_Figure",
    "results.record": "results.wald.record",
    "results.record:LEVEL": "results.text:LEVEL",
    "results.record:Record": "results.wald.record:WaldRecord",
    "results.record:Sample": "results.sample:Sample",
    "results.result": "results.wald.result",
    "results.result:_Text": "results.text:Text",
    "results.result:load_result": "results.loading:load_result",
    "results.storage": "results.wald.storage",
    "results.storage:LARGEST_FILE": "core.stored:LARGEST_FILE",
    "results.storage:read_record": "results.loading:read_record",
    "results.summary": "results.wald.summary",
    "results.summary:INDENT": "results.text:INDENT",
    "results.summary:WIDTH": "results.text:WIDTH",
    "results.summary:fill": "results.text:fill",
    "results.wording": "results.wald.wording",
    "results.wording:SMALLEST_SHOWN": "results.text:SMALLEST_SHOWN",
    "results.wording:number_text": "results.text:number_text",
    "results.wording:pvalue_text": "results.text:pvalue_text",
    "results.wording:remarks": "results.text:remarks",
    "serial_correlation": "regimes.serial_correlation",
    "simulation.engine:simulate": "simulation.entry:simulate",
    "simulation.replication:BootstrapLags": "simulation.wald.variant:BootstrapLags",
    "simulation.replication:Record": "simulation.replication:Replication",
    "simulation.replication:Variant": "simulation.wald.variant:Variant",
    "simulation.result": "simulation.wald.result",
    "simulation.result:rate_error": "simulation.replication:rate_error",
    "statistics": "wald.statistics",
    "statistics:TIE": "core.resampling:TIE",
    "statistics:exp_average": "laws.functionals:exp_average",
    "statistics:exp_wald": "laws.functionals:exp_wald",
    "statistics:kernel_sum": "laws.functionals:kernel_sum",
    "statistics:peaks": "core.resampling:peaks",
    "statistics:reaches": "core.resampling:reaches",
    "statistics:standardize": "laws.functionals:standardize",
    "statistics:unstandardize": "laws.functionals:unstandardize",
    "transforms": "laws.transforms",
    "window": "design.window",
    "workload": "wald.workload",
    "workload:MOST_BYTES": "core.limits:MOST_BYTES",
    "workload:MOST_DRAWS": "core.limits:MOST_DRAWS",
    "workload:MOST_OPERATIONS": "core.limits:MOST_OPERATIONS",
}


def _by_todays_module() -> dict[str, dict[str, str]]:
    """For each module of today, the names and submodules that it has lost, with their places."""
    lost: dict[str, dict[str, str]] = {}
    for old, new in MOVED.items():
        owner, _, name = old.rpartition(":" if ":" in old else ".")
        lost.setdefault(f"breaklib.{MOVED.get(owner, owner)}".rstrip("."), {})[name] = new
    return lost


_LOST = _by_todays_module()


def _load(place: str) -> Any:
    path, _, name = place.partition(":")
    module = import_module(f"breaklib.{path}")
    return getattr(module, name) if name else module


def find(module: str, name: str) -> Any:
    """What `name` in `module` has become."""
    if name not in _LOST[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return _load(_LOST[module][name])


class _Importer(MetaPathFinder, Loader):
    """Answers an old module path with today's module, and lets a module that lost names pass them on."""

    def find_spec(self, fullname: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if fullname.startswith("breaklib.") and fullname.removeprefix("breaklib.") in MOVED:
            return ModuleSpec(fullname, self)
        spec = PathFinder.find_spec(fullname, path) if fullname in _LOST and path else None
        if spec is not None:
            loader: Any = spec.loader
            run = loader.exec_module

            def run_and_forward(module: ModuleType) -> None:
                run(module)
                if module.__name__ == fullname:  # a zip file's loader serves other modules too
                    _forward(module)

            loader.exec_module = run_and_forward
        return spec

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _load(MOVED[module.__name__.removeprefix("breaklib.")])


def _forward(module: ModuleType) -> None:
    own, lost = vars(module).get("__getattr__"), _LOST[module.__name__]

    def attribute(name: str) -> Any:
        if name == "__all__" and not hasattr(module, "__path__"):  # for `from module import *`
            return [each for each in (*vars(module), *lost) if not each.startswith("_")]
        return own(name) if own and name not in lost else find(module.__name__, name)

    vars(module)["__getattr__"] = attribute


def install() -> None:
    sys.meta_path.insert(0, _Importer())
