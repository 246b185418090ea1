"""Several results side by side."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from breaklib.errors import BreakTestError
from breaklib.results.wald import latex
from breaklib.results.wald.result import BreakTestResult

Results = Mapping[Any, BreakTestResult] | Iterable[BreakTestResult]


def compare(results: Results) -> pd.DataFrame:
    """Put several results in one frame, with one row for each.

    Parameters
    ----------
    results : dict or list of BreakTestResult
        A dict's keys name the rows. A list's are named (1), (2) and so on.

    Returns
    -------
    DataFrame
        Columns y, start, end, nobs, p, method, statistic and pvalue (ExpH's or ExpR's), then last_before and
        first_after, then the p-values of the other tests, from the same method. The dates are those of the best
        split; they date a break only where the test rejects. ``.T`` gives one column for each result.

    See Also
    --------
    compare_latex : The same results as a table for a paper.

    Examples
    --------
    >>> results = {f"AR({n})": breaklib.break_test(growth, ar=n) for n in (1, 2, 4)}
    >>> breaklib.compare(results)
    """
    named = _named(results)
    return pd.DataFrame([_row(result) for result in named.values()], index=pd.Index(list(named)))


def compare_latex(results: Results, *, caption: str | None = None, label: str | None = None) -> str:
    """A LaTeX table with one column for each result, and notes on how they were computed.

    Parameters
    ----------
    results : dict or list of BreakTestResult
        A dict's keys head the columns, as plain text. A list's are headed (1), (2) and so on.
    caption, label : str, optional
        The table's caption and label, taken as LaTeX.

    Returns
    -------
    str
        A ``table`` environment. It needs booktabs, and longtable if it is longer than a page.

    Examples
    --------
    >>> results = {"AR(1)": short, "AR(4)": long}
    >>> print(breaklib.compare_latex(results, caption="Stability of GDP growth"))
    """
    named = _named(results)
    records = {", ".join(map(str, name if isinstance(name, tuple) else [name])): r._record for name, r in named.items()}
    if len(records) < len(named):
        raise BreakTestError("Two results have names that print alike. Give each its own name.")
    return latex.table(records, caption, label)


def _named(results: Results) -> dict[Any, BreakTestResult]:
    named = {}
    if isinstance(results, Mapping | pd.Series):
        named = dict(results.items())
    elif isinstance(results, Iterable):
        named = {f"({number})": result for number, result in enumerate(results, 1)}
    if not named or not all(isinstance(result, BreakTestResult) for result in named.values()):
        raise BreakTestError('Give a list or a dict of results of break_test, such as {"AR(1)": r1, "AR(4)": r4}.')
    return named


def _row(result: BreakTestResult) -> dict[str, Any]:
    record = result._record
    return {
        "y": record.y_name,
        "start": record.sample.label(0),
        "end": record.sample.label(result.nobs - 1),
        "nobs": result.nobs,
        "p": result.p,
        "method": record.settings.method,
        "statistic": result.statistic,
        "pvalue": result.pvalue,
        "last_before": result.last_before,
        "first_after": result.first_after,
        **{f"pvalue_{test}": value for test, value in record.pvalues.items() if test != record.headline},
    }
