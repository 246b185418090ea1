"""Open a saved result of any kind."""

import os
from typing import Any

from breaklib.core import stored
from breaklib.errors import BreakTestError
from breaklib.results.monitoring import record as monitoring
from breaklib.results.monitoring.result import MonitorResult
from breaklib.results.search import storage as search_storage
from breaklib.results.search.record import SearchRecord
from breaklib.results.search.result import FindBreaksResult
from breaklib.results.wald import storage
from breaklib.results.wald.record import WaldRecord
from breaklib.results.wald.result import BreakTestResult

# Each kind of result: how its format becomes a record, and the class that wraps that record.
READERS = {
    storage.FORMAT: storage.from_dict,
    search_storage.FORMAT: search_storage.from_dict,
    monitoring.FORMAT: monitoring.from_dict,
}
RESULTS = {WaldRecord: BreakTestResult, SearchRecord: FindBreaksResult, monitoring.MonitorRecord: MonitorResult}


def read_record(path: str | os.PathLike[str]) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise BreakTestError(f"load_result takes the path of a saved result; got a {type(path).__name__}.")
    remedy = "Save the result again with r.save(path) or with --json."
    return stored.load(path, READERS, "saved breaklib result", remedy)


def load_result(path: str | os.PathLike[str]) -> BreakTestResult | FindBreaksResult | MonitorResult:
    """Read a result of any analysis, which its `save` method or the command's ``--json`` wrote.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    BreakTestResult, FindBreaksResult or MonitorResult
        It does all that the original did, without the data and without computing the test again.

    Raises
    ------
    BreakTestError
        If the file is missing or damaged, or has a newer format than this breaklib reads.

    Examples
    --------
    >>> breaklib.break_test(growth, ar=4).save("gdp.json")
    >>> breaklib.load_result("gdp.json").plot()
    """
    record = read_record(path)
    return RESULTS[type(record)](record)
