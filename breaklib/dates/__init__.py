"""Dates as files and users write them."""

from breaklib.dates.column import parse_dates
from breaklib.dates.periods import as_periods, instants
from breaklib.dates.span import parse_span

__all__ = ["as_periods", "instants", "parse_dates", "parse_span"]
