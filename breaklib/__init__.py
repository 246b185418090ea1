"""Find, date and test structural breaks in regressions with few or many coefficients."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from breaklib import _moved
from breaklib.errors import BreakTestError, BreakTestWarning

if TYPE_CHECKING:
    from breaklib.api import break_test as break_test
    from breaklib.api import find_breaks as find_breaks
    from breaklib.api import monitor as monitor
    from breaklib.api import wald_path as wald_path
    from breaklib.datasets import load_series as load_series
    from breaklib.design import growth as growth
    from breaklib.laws import critical_value as critical_value
    from breaklib.laws import pvalue as pvalue
    from breaklib.laws import transforms as transforms
    from breaklib.rbridge import hansen_pvalue as hansen_pvalue
    from breaklib.rbridge.compare import compare_hansen as compare_hansen
    from breaklib.reading import read_data as read_data
    from breaklib.results.loading import load_result as load_result
    from breaklib.results.monitoring.result import MonitorResult as MonitorResult
    from breaklib.results.search.result import FindBreaksResult as FindBreaksResult
    from breaklib.results.unit_root import UnitRootResult as UnitRootResult
    from breaklib.results.wald.comparison import compare as compare
    from breaklib.results.wald.comparison import compare_latex as compare_latex
    from breaklib.results.wald.result import BreakTestResult as BreakTestResult
    from breaklib.simulation.entry import simulate as simulate
    from breaklib.simulation.search import SearchSimulation as SearchSimulation
    from breaklib.simulation.wald.result import Simulation as Simulation
    from breaklib.wald.beside_r import compare_strucchange as compare_strucchange

__version__ = "0.2.0"

# Public names load on first use, so that `import breaklib` costs no pandas, numba or R.
_HOMES = {
    "find_breaks": "breaklib.api",
    "FindBreaksResult": "breaklib.results.search.result",
    "UnitRootResult": "breaklib.results.unit_root",
    "monitor": "breaklib.api",
    "MonitorResult": "breaklib.results.monitoring.result",
    "break_test": "breaklib.api",
    "wald_path": "breaklib.api",
    "simulate": "breaklib.simulation.entry",
    "SearchSimulation": "breaklib.simulation.search",
    "Simulation": "breaklib.simulation.wald.result",
    "BreakTestResult": "breaklib.results.wald.result",
    "load_result": "breaklib.results.loading",
    "compare": "breaklib.results.wald.comparison",
    "compare_latex": "breaklib.results.wald.comparison",
    "pvalue": "breaklib.laws",
    "critical_value": "breaklib.laws",
    "hansen_pvalue": "breaklib.rbridge",
    "compare_hansen": "breaklib.rbridge.compare",
    "compare_strucchange": "breaklib.wald.beside_r",
    "read_data": "breaklib.reading",
    "load_series": "breaklib.datasets",
    "growth": "breaklib.design",
}

__all__ = ["BreakTestError", "BreakTestWarning", "transforms", *_HOMES]


_moved.install()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name.isidentifier() and name[0] != "_" and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    return _moved.find(__name__, name)


def __dir__() -> list[str]:
    return sorted(__all__)
