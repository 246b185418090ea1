"""The break test on arrays: statistics of the data, and their place among the bootstrap draws."""

from dataclasses import dataclass

from breaklib.options import Covariance, Floats, Ints, Settings, TestName
from breaklib.regression import Regression


@dataclass(frozen=True)
class Outcome:
    """What `run_test` finds. The paths have one value for each split.

    `null_statistics` holds each test's statistic in every bootstrap draw. It and `pvalues` are empty
    for method="paper", whose draws give only the bias.
    """

    wald: Floats
    z: Floats
    h: Floats
    ssr: Floats
    best_split: int
    omega: float
    statistics: dict[TestName, float]
    null_statistics: dict[TestName, Floats]
    pvalues: dict[TestName, float]


def scan(regression: Regression, splits: Ints, cov: Covariance) -> tuple[Floats, Floats]:
    """The Wald statistic and the sum of squared residuals at each of the increasing `splits`.

    Both are NaN where a regime's regressors are collinear. The Wald statistic alone is NaN where its
    covariance is singular, as after a perfect fit.
    """
    raise NotImplementedError


def run_test(regression: Regression, splits: Ints, settings: Settings, weights: Floats | None = None) -> Outcome:
    """Test over `splits`, at all of which `scan` is finite. `weights` is J for ExpH and ExpZ, summing to one."""
    raise NotImplementedError
