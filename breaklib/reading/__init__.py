"""Reading data files as people save them."""

import os
from typing import Any

import pandas as pd

from breaklib.dates import parse_dates


def read_data(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read a CSV file whose first column may hold dates."""
    frame = pd.read_csv(path, na_values=["."])
    index = parse_dates(frame.iloc[:, 0], dayfirst=options.get("dayfirst"))
    return frame if index is None else frame.iloc[:, 1:].set_axis(index).sort_index(kind="stable")
