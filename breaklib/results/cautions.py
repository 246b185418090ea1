"""The warnings that any analysis may give. Each function returns those that apply, which may be none."""

import math
from collections.abc import Sequence

from breaklib.core.words import join
from breaklib.design.model import Model
from breaklib.regimes.serial_correlation import SERIAL_CORRELATION_LEVEL
from breaklib.search.coordinates import lag_orders


def lost_draws(asked: int, used: int) -> list[str]:
    if used == asked:
        return []
    return [
        f"{asked - used} of the {asked} bootstrap samples were too regular or too explosive to test, and were left out."
    ]


def few_draws(used: int, level: float) -> list[str]:
    if 1 / (used + 1) <= level:
        return []
    return [
        f"With {used} draws the bootstrap p-value is at least 1/{used + 1}, so the test cannot reject at the "
        f"{100 * level:g}% level. Raise draws (--draws) to {math.ceil(round(1 / level, 7)) - 1} or more; "
        "several hundred are usual."
    ]


def persistence(model: Model, columns: Sequence[int]) -> list[str]:
    """`columns` are those that `regimes.persistence.persistent_predictors` found."""
    names = [(model.x_names + model.fixed_names)[j] for j in columns]
    if not names:
        return []
    return [
        f"{join(names, 4)} {'is' if len(names) == 1 else 'are'} very persistent and moved by past residuals. The "
        "bootstrap holds such a regressor fixed, and every p-value here may then be too small. Use its changes in "
        "place of its level if the model allows, and add lags of the dependent variable with ar= (--ar) alone."
    ]


def serial_correlation(model: Model, found: bool, filtering: str = 'find_breaks(errors="correlated")') -> list[str]:
    """`filtering` is the option that allows for the correlation."""
    if not found:
        return []
    regressors = ", or of the regressors with lags= (--lags)" * bool(set(model.groups) - {model.y_name})
    present = int(lag_orders(model.regression).max(initial=0))
    return [
        f"The residuals are serially correlated (p < {SERIAL_CORRELATION_LEVEL}), even with breaks allowed for. "
        "The test assumes that they are not, and may then find a break where there is none. Add lags of the "
        f"dependent variable with ar= (--ar) above the present {present}{regressors}; or use {filtering}. If the "
        "series trends, test its growth rate (--growth)."
    ]
