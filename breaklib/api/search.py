"""The entry function of our search for breaks."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd

from breaklib.api.calls import refusing_unknown_keywords, warn
from breaklib.design import Model, build_model
from breaklib.design.model import Remarks
from breaklib.options import (
    Errors,
    SearchSettings,
    Weighting,
)
from breaklib.regimes.findings import Findings, analyse, spread_search
from breaklib.results.later import Later
from breaklib.results.search import assemble
from breaklib.results.search.record import SearchRecord
from breaklib.results.search.result import FindBreaksResult
from breaklib.search import workload
from breaklib.search.plan import Plan, make_plan


@refusing_unknown_keywords
def find_breaks(
    y: Any,
    x: Any = None,
    *,
    data: pd.DataFrame | None = None,
    ar: int | Sequence[int] | Literal["aic", "bic"] = 0,
    max_ar: int | None = None,
    lags: int | Sequence[int] | Mapping[str, Any] | None = None,
    fixed: Any = None,
    constant: bool | Literal["fixed"] = True,
    start: Any = None,
    end: Any = None,
    missing: Literal["raise", "drop"] = "raise",
    trim: float = 0.15,
    max_breaks: int = 5,
    breaks: Any = None,
    alpha: float = 0.05,
    errors: Errors = "auto",
    weighting: Weighting = "auto",
    draws: int = 499,
    seed: int = 0,
) -> FindBreaksResult:
    r"""Find how many times the coefficients of a regression change, when, and which of them do.

    With no `x` and no `ar`, it looks for shifts in the mean of `y`.

    Parameters
    ----------
    y, x, data, ar, max_ar, lags, fixed, constant, start, end, missing
        The regression and its sample, as in `break_test`.
    trim : float or int
        The shortest regime, as a share of the sample or a whole number of rows. It is raised, with a note, if a
        regime could not hold the coefficients.
    max_breaks : int
        The most breaks to look for. It is lowered, with a note, to what the trim leaves room for.
    breaks : int or list of dates, optional
        A number of breaks to date, in place of choosing it; or known dates, each the last period of a regime.
    alpha : float
        The level of each test.
    errors : "auto", "uncorrelated" or "correlated"
        Whether to filter serial correlation out of the errors. "auto" does so if a generous pre-test finds some,
        unless the first lag of `y` is a regressor.
    weighting : "auto" or "none"
        "auto" gives less weight to outliers, and to stretches in which the errors' spread is large.
    draws : int
        The number of bootstrap samples in each test. With 0 nothing is tested, and `breaks` must be given.
    seed : int
        One seed gives one result, whatever the number of threads.

    Returns
    -------
    FindBreaksResult
        The number of breaks, their dates and date sets, what changed, a summary and plots.

    Raises
    ------
    BreakTestError
        If the data or an option cannot be used, or the work is past the limits. The message names the cause.

    Warns
    -----
    BreakTestWarning
        If one or two rows decide the answer, or the residuals look integrated or are left serially correlated.

    Notes
    -----
    It tests :math:`l = 0, 1, \dots` breaks against any larger number, and stops at the first :math:`l` that is not
    rejected. The evidence for :math:`m` breaks is :math:`T \log(\mathrm{SSR}_l / \mathrm{SSR}_m)` on weighted and
    filtered rows: averaged over the date for one more break, and from the best partition for several. The p-value
    is the data's rank among wild-bootstrap samples from the fit with :math:`l` breaks. Each sample has its own lags
    of `y`, weights and filter. The method is breaklib's own, and its size and power rest on simulation.

    ``breaks=2, draws=0, weighting="none"`` is the plain least-squares dating of Bai and Perron (2003).

    Examples
    --------
    >>> import numpy as np, breaklib
    >>> y = np.random.default_rng(0).normal(size=180) + 3 * np.repeat([0, 1, 0], 60)
    >>> r = breaklib.find_breaks(y)
    >>> r.pvalue, r.count, r.last_before
    (0.002, 2, (59, 119))

    References
    ----------
    Bai, J. and Perron, P. (2003). Computation and analysis of multiple structural change models. *Journal of
    Applied Econometrics* 18, 1-22.
    """
    settings = SearchSettings(trim, max_breaks, alpha, errors, weighting, draws, seed)
    # fmt: off
    model, plan, remarks = prepare_search(
        settings, breaks, y=y, x=x, data=data, ar=ar, max_ar=max_ar, lags=lags, fixed=fixed, constant=constant,
        start=start, end=end, missing=missing,
    )
    # fmt: on
    found = analyse(model.regression, plan, settings, list(model.groups.values()))
    record = assemble.to_record(model, settings, found, remarks, Later(lambda: _spread(model, settings, found)))
    warn(record.warnings)
    return FindBreaksResult(record)


def prepare_search(settings: SearchSettings, breaks: Any, **arguments: Any) -> tuple[Model, Plan, Remarks]:
    """The checked model of these `arguments`, and the plan of its search. Too large a job is refused."""
    model = build_model(**arguments, shortest_regime=settings.shortest_regime)
    remarks = Remarks(list(model.notes), list(model.warnings))
    plan = make_plan(model, settings, breaks, remarks)
    workload.check_size(model.regression, plan.shortest, plan.most, settings.draws)
    return model, plan, remarks


def _spread(model: Model, settings: SearchSettings, found: Findings) -> SearchRecord | None:
    if (sizes := found.spread(model.regression)) is None:
        return None
    plan, settings = spread_search(found.plan, settings)
    own = Model(
        sizes, model.timeline, f"size of the residuals of {model.y_name}", ("const",), (), "a constant", 0, (), ()
    )
    return assemble.to_record(own, settings, analyse(sizes, plan, settings), Remarks(), None)
