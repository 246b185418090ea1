"""The data and regressors of a fitted statsmodels model. statsmodels itself is never imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from breaklib.design.columns import as_frame
from breaklib.design.model import Column, Remarks
from breaklib.design.row_dates import single_level
from breaklib.errors import BreakTestError


@dataclass(frozen=True)
class Fitted:
    """`x` holds every regressor but the lags of y, which `ar` lists; `ar` is None for OLS and WLS."""

    y: Column
    x: list[Column]
    ar: list[int] | None
    weights: Column | None = None


def is_model(value: Any) -> bool:
    """Whether a value is a model or its result, fitted or not, rather than data."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return False
    return hasattr(value, "endog") or (hasattr(value, "model") and hasattr(value, "params"))


def refuse_weighted(value: Any) -> None:
    """For the analyses that are defined on ordinary least squares alone."""
    if is_model(value) and type(getattr(value, "model", value)).__name__ == "WLS":
        raise BreakTestError(
            "y is a WLS model, but the test is built on ordinary least squares. "
            "Pass a fitted statsmodels OLS or AutoReg result, or the data as y and x. find_breaks takes a WLS result."
        )


def read_fitted(result: Any, remarks: Remarks) -> Fitted:
    model = getattr(result, "model", result)
    kind = type(model).__name__
    if kind not in ("OLS", "WLS", "AutoReg") or "Regularized" in type(result).__name__:
        kind = f"regularized {kind}" if kind in ("OLS", "WLS") else kind
        raise BreakTestError(
            f"y is a {kind} model, but the test is built on ordinary least squares. "
            "Pass a fitted statsmodels OLS or AutoReg result, or the data as y and x."
        )
    if model is result:
        raise BreakTestError(f"The {kind} model given as y has not been fitted. Pass the result of its fit().")
    if getattr(model, "endog", None) is None:
        raise BreakTestError("The fitted model no longer has its data, as after remove_data(). Fit it again.")
    if getattr(result, "cov_type", "nonrobust") != "nonrobust":
        remarks.notes.append(f"The fitted model's covariance ({result.cov_type}) plays no part: the test has its own.")

    y_name, names = str(model.endog_names), [str(name) for name in model.exog_names or []]
    y = np.asarray(model.endog, dtype=np.float64)
    if y.ndim != 1:
        raise BreakTestError("The fitted model has several dependent variables. Test one at a time.")
    ar = None
    if kind != "AutoReg":
        x = np.asarray(model.exog, dtype=np.float64)
    else:
        # AutoReg shows its trend and seasonal terms only in _x, which starts after the rows held back.
        ar = [int(lag) for lag in model.ar_lags or []]
        held = len(y) - len(model._x)
        x = np.vstack([np.full((held, len(names)), np.nan), model._x])
        y = np.where(np.arange(len(y)) < held - max(ar, default=0), np.nan, y)
    index, kept = _rows(model, len(y))

    def column(name: str, values: Any) -> Column:
        full = np.full(len(kept), np.nan)
        full[kept] = values
        return Column(name, full, index)

    lag_names = {f"{y_name}.L{lag}" for lag in ar or []}
    regressors = [column(name, x[:, j]) for j, name in enumerate(names) if name not in lag_names]
    return Fitted(column(y_name, y), regressors, ar, column("weights", model.weights) if kind == "WLS" else None)


def _rows(model: Any, nobs: int) -> tuple[pd.Index | None, Any]:
    """The labels of the rows that the model was given, and which of them it kept."""
    labels, frame = model.data.row_labels, getattr(model.data, "frame", None)
    if labels is None:
        dropped = list(getattr(model.data, "missing_row_idx", []))
        return None, ~np.isin(np.arange(nobs + len(dropped)), dropped)
    if isinstance(frame, pd.DataFrame) and frame.index.is_unique:  # a formula's frame may hold a date column
        kept = frame.index.isin(labels)
        if frame.index[kept].equals(labels):
            return single_level(as_frame(frame).index), kept
    return single_level(labels), np.ones(nobs, dtype=bool)
