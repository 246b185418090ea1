"""The tests' limit laws under the null, and paths of the processes behind them."""

from breaklib.laws.lookup import critical_value, pvalue, pvalue_floor
from breaklib.laws.processes import LimitPaths, simulate_h, simulate_r, simulate_wald, simulate_z

__all__ = [
    "LimitPaths",
    "critical_value",
    "pvalue",
    "pvalue_floor",
    "simulate_h",
    "simulate_r",
    "simulate_wald",
    "simulate_z",
]
