"""What a search's result computes from its model only if asked: the unit-root test, and what a forecast needs."""

from dataclasses import replace

import numpy as np

from breaklib.design.keeping import future_of
from breaklib.design.model import Model, describe
from breaklib.design.regression import Regression
from breaklib.errors import BreakTestError
from breaklib.options import SearchSettings
from breaklib.regimes import unit_root
from breaklib.regimes.averaging import fit_predictor
from breaklib.regimes.findings import Analysis
from breaklib.results.forecaster import Forecaster
from breaklib.results.later import Later, OnRequest
from breaklib.results.search.record import SearchRecord
from breaklib.results.unit_root import UnitRootResult
from breaklib.search.evident import bridged
from breaklib.search.outliers import with_y_moved
from breaklib.search.restrictions import KINK, LEVEL
from breaklib.search.seasonality import is_seasonal

QUICK = 2e9  # multiplications: a unit-root test of up to about half a second is run whenever a result is saved
LONGEST_SEASONAL_LAG = 24
UNSETTLED_ROWS = 2  # at the end of a series that wanders, where an outlier may as well be a lasting shock


def with_afterwards(record: SearchRecord, model: Model, analysis: Analysis) -> SearchRecord:
    model, draws = _without_powers(model), record.settings.draws or SearchSettings.draws
    quick = unit_root.cost(model.regression, record.found.count, draws)[0] <= QUICK
    return replace(
        record,
        forecaster=Later(lambda: _forecaster(model, record.settings, analysis)),
        unit_root=(Later if quick else OnRequest)(lambda: _unit_root(record, model, analysis, draws)),
    )


def _without_powers(model: Model) -> Model:
    """The model without the powers of time that describe a curve. They were chosen to fit, and hold nowhere else."""
    kept = len(model.terms) - model.regression.p
    regression = replace(model.regression, fixed=model.regression.fixed[:, :kept])
    return replace(model, regression=regression, fixed_names=model.fixed_names[:kept])


def _cleaned(regression: Regression, analysis: Analysis) -> Regression:
    """The regression, without its known weights applied, and with the search's outliers back in line."""
    found, weights = analysis.findings, 1 if regression.known_weights is None else regression.known_weights
    stop = regression.nobs - UNSETTLED_ROWS * (found.differenced or found.integrated)
    rows = [row for row in found.outliers if row < stop]
    change = analysis.detection.evident.regression.y / weights - regression.y
    return with_y_moved(regression, np.where(np.isin(np.arange(regression.nobs), rows), change, 0))


def _forecaster(model: Model, settings: SearchSettings, analysis: Analysis) -> Forecaster:
    found, evident, future = analysis.findings, analysis.detection.evident, future_of(model)
    for split, shift in zip(evident.breaks.edges[1:-1], evident.shifts, strict=False):
        # Lags that reach back across a jump are carried over it, in the coming rows as in the sample.
        future.series[0].values[future.timeline.ticks < model.timeline.ticks[split]] += shift
    weights = [each for each in (found.weights, model.regression.known_weights) if each is not None]
    predictor = fit_predictor(
        bridged(_cleaned(model.regression, analysis), evident.breaks.edges, evident.shifts),
        found.edges,
        future.lags,
        kinked=found.plan.kinked,
        level_only=found.edges[1:-1][np.array(found.kinds, dtype=str) == LEVEL],
        searched=found.plan.splits is None and found.plan.count != 0,
        correlated=len(found.filter) > 0 or (settings.errors != "uncorrelated" and 1 not in future.lags),
        weights=np.prod(weights, axis=0) if weights else None,
    )
    return Forecaster(future, predictor)


def _unit_root(record: SearchRecord, model: Model, analysis: Analysis, draws: int) -> UnitRootResult | str:
    """The test, or why there can be none. A refusal must not keep the result from being saved."""
    found, regression = record.found, model.regression
    seasonal = regression.period <= LONGEST_SEASONAL_LAG and is_seasonal(analysis.fit.residuals, model.row_seasons)
    try:
        test = unit_root.unit_root_test(
            _cleaned(regression, analysis),
            found.edges,
            kinked=set(found.kinds) == {KINK},
            searched=not record.given_dates,
            shortest=found.plan.shortest,
            draws=draws,
            seed=record.settings.seed,
            least_lags=max(model.ar, regression.period * seasonal),
        )
    except BreakTestError as refusal:
        return str(refusal)
    kept = {j: replace(term, fixed=False) for j, term in enumerate(model.terms) if j not in regression.lag_columns}
    constant = next((term.column for j, term in kept.items() if not np.ptp(regression.regressors[:, j])), None)
    words, names = describe([*kept.values()], constant) or "zero", model.x_names + model.fixed_names
    return UnitRootResult.of(test, record.sample, model.y_name, names, words, record.settings.alpha)
