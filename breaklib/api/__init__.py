"""The entry functions, which prepare a model, run an analysis and wrap its result."""

from breaklib.api.monitoring import monitor
from breaklib.api.search import find_breaks, prepare_search
from breaklib.api.wald import break_test, conclude, wald_path

__all__ = ["break_test", "conclude", "find_breaks", "monitor", "prepare_search", "wald_path"]
