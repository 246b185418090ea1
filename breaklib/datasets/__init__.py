"""US output and oil prices: an embedded snapshot, a download from FRED, or the user's own FRED files."""

from breaklib.datasets.series import Source, data_statement, load_series, shipped

__all__ = ["Source", "data_statement", "load_series", "shipped"]
