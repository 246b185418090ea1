"""From what the user passes to a checked regression with date labels."""

from breaklib.design.build import build_design
from breaklib.design.columns import find_column
from breaklib.design.model import Design
from breaklib.design.rates import growth
from breaklib.design.screening import screen

__all__ = ["Design", "build_design", "find_column", "growth", "screen"]
