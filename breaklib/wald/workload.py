"""What the test will cost, and what to reduce if that is too much."""

from collections.abc import Sequence
from dataclasses import dataclass

from breaklib.core.covariance import covariance
from breaklib.core.limits import MOST_BYTES, MOST_OPERATIONS, check_draws, check_job
from breaklib.core.words import join
from breaklib.design.regression import Regression
from breaklib.options import Covariance


@dataclass(frozen=True)
class Workload:
    """The cost of one sample: its multiplications and its working memory in bytes.

    `expand` says that HC0 is cheaper from fourth moments than row by row.
    """

    operations: float
    memory: float
    expand: bool


def workload(regression: Regression, splits: int, covs: Sequence[Covariance]) -> Workload:
    """Estimate the cost of one sample's paths over `splits` splits."""
    return _workload(regression.nobs, regression.p + regression.fixed.shape[1], splits, covs)


def _workload(nobs: int, n: int, splits: int, covs: Sequence[Covariance]) -> Workload:
    names = [covariance(cov).name for cov in covs]
    pairs = (n + 1) * (n + 2) / 2
    by_rows = splits * nobs * pairs
    by_moments = (3 * splits + 2.3 * nobs) * (pairs + 8) * pairs + 32 * splits * pairs
    expand = "hc0" in covs and by_moments < by_rows and 24 * pairs**2 < MOST_BYTES / 8
    meat = {"hc0": by_moments if expand else by_rows, "homoskedastic": 0, "lm": 16 * splits * pairs, "hc3": 2 * by_rows}
    return Workload(
        operations=12 * nobs * (pairs + 50) + sum(meat[cov] + 4 * splits * (n**3 + 50) for cov in names),
        memory=8 * nobs * (pairs * (1 + ("hc3" in covs)) + 5 * n + 12) + 1300 * n**2 + 24 * pairs**2 * expand,
        expand=expand,
    )


def check_size(regression: Regression, splits: int, covs: Sequence[Covariance], draws: int) -> None:
    """Refuse a job that is past one of the limits, and say what to reduce."""
    check_shape(regression.nobs, regression.p, regression.fixed.shape[1], splits, covs, draws)


def check_shape(
    nobs: int, breaking: int, fixed: int, splits: int = 1, covs: Sequence[Covariance] = ("lm",), draws: int = 0
) -> None:
    """`check_size` from the regression's shape. With the defaults it refuses only what no setting could afford."""
    check_draws(draws)
    one = _workload(nobs, breaking + fixed, splits, covs)
    memory = one.memory + 8 * (draws + 1) * splits * len(covs)
    remedies = ["fewer regressors or lags", "a shorter sample (--start, --end)"]
    if draws and one.operations < MOST_OPERATIONS / 20 and one.memory < MOST_BYTES:
        remedies.insert(0, "fewer draws (--draws)")
    if memory <= MOST_BYTES and {"hc0", "hc3"} & set(covs):
        remedies.append("cov='lm' (--cov lm), which costs less")
    size = join([f"{nobs:,} rows", f"{breaking + fixed:,} coefficients", *[f"{draws:,} draws"] * bool(draws)])
    check_job(one.operations * (draws + 1), memory, size, remedies)
