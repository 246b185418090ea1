"""The break test on arrays: statistics of the data, and their place among the bootstrap draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from breaklib.core.resampling import bootstrap_pvalue
from breaklib.core.threads import one_blas_thread
from breaklib.design.regression import Regression
from breaklib.errors import BreakTestError
from breaklib.laws.functionals import exp_average, exp_wald, standardize
from breaklib.options import Covariance, Floats, Ints, Kernel, OmegaResiduals, Settings, TestName
from breaklib.wald.paths import Analyser, Batch
from breaklib.wald.repaired import breaking_lags, contrast_path, steady_scores
from breaklib.wald.statistics import best_splits, hlv_estimate
from breaklib.wald.workload import check_size

Estimator = tuple[OmegaResiduals, Kernel, float]


@dataclass(frozen=True)
class Outcome:
    """What `run_test` finds. The paths have one value for each split.

    `null_statistics` holds each test's statistic in every bootstrap draw. It and `pvalues` are empty
    for method="paper", whose draws give only the bias, and for method="repaired", which makes none. For the
    latter, `z` is the contrast of pairs, `h` is R, and `omega` is the square of R's divisor at the best split.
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
    check_size(regression, len(splits), [cov], draws=0)
    data = Analyser(regression, splits, [cov]).observed()
    return data.wald[0, 0], data.ssr[0]


def run_test(regression: Regression, splits: Ints, settings: Settings, weights: Floats | None = None) -> Outcome:
    """Test over `splits`, at all of which `scan` is finite. `weights` is J, summing to one."""
    return run_tests(regression, splits, [settings], weights)[0]


def run_tests(
    regression: Regression, splits: Ints, variants: Sequence[Settings], weights: Floats | None = None
) -> list[Outcome]:
    """`run_test` for each variant. Variants with the same method, number of draws and seed share their draws."""
    outcomes: dict[Settings, Outcome] = {}
    for scheme in dict.fromkeys((each.method, each.draws, each.seed) for each in variants):
        group = [each for each in variants if (each.method, each.draws, each.seed) == scheme]
        covs = list(dict.fromkeys(each.cov for each in group))
        check_size(regression, len(splits), covs, group[0].draws)
        if group[0].method == "repaired":
            for each in group:
                outcomes[each] = run_repaired(regression, splits, *scan(regression, splits, each.cov), each.c, weights)
            continue
        data, wald, omegas = _resample(Analyser(regression, splits, covs), group)
        for each in group:
            paths = wald[covs.index(each.cov)]
            outcomes[each] = _judge(paths, omegas[_estimator(each)], data.ssr[0], splits, regression.p, each, weights)
    return [outcomes[each] for each in variants]


def run_repaired(
    regression: Regression, splits: Ints, wald: Floats, ssr: Floats, c: float, weights: Floats | None = None
) -> Outcome:
    """The repaired test. `wald` and `ssr`, which `scan` gives, serve only the classical tests and the date."""
    with one_blas_thread():
        contrasts, omegas = contrast_path(steady_scores(regression), splits, breaking_lags(regression))
    ratios, best = contrasts / np.sqrt(omegas), int(best_splits(splits, ssr)[0])
    values: dict[TestName, Floats] = {"ExpR": exp_average(ratios, c, weights), **_classical(wald)}
    return Outcome(
        wald=wald,
        z=contrasts,
        h=ratios,
        ssr=ssr,
        best_split=best,
        omega=float(omegas[splits == best][0]),
        statistics={name: float(value) for name, value in values.items()},
        null_statistics={},
        pvalues={},
    )


def _classical(wald: Floats) -> dict[TestName, Floats]:
    return {"supW": wald.max(axis=-1), "expW": exp_wald(wald), "aveW": wald.mean(axis=-1)}


def _estimator(settings: Settings) -> Estimator:
    return settings.omega_residuals, settings.kernel, settings.bandwidth


def _resample(analyser: Analyser, group: Sequence[Settings]) -> tuple[Batch, Floats, dict[Estimator, Floats]]:
    """The data's batch, then the Wald paths by covariance and the omegas of the data followed by the draws."""
    draws, calibrated = group[0].draws, group[0].method == "calibrated"
    wald = np.empty((len(analyser.covs), draws + 1, len(analyser.splits)))
    omegas = {_estimator(each): np.empty(draws + 1) for each in group}

    def store(rows: slice, batch: Batch) -> None:
        wald[:, rows] = batch.wald.swapaxes(0, 1)
        for (kind, kernel, bandwidth), omega in omegas.items():
            omega[rows] = hlv_estimate(batch.ell[:, get_args(OmegaResiduals).index(kind)], kernel, bandwidth)

    data = analyser.observed()
    store(slice(0, 1), data)
    # The paper's samples add the best split's residuals to the first regime's fit. With the regressors
    # held fixed no statistic depends on that fit, so the no-break fit serves for both methods.
    at_split, no_break = data.residuals[0]
    analyser.bootstrap(
        no_break if calibrated else at_split,
        regenerate=calibrated,
        draws=draws,
        seed=group[0].seed,
        receive=lambda rows, batch: store(slice(rows.start + 1, rows.stop + 1), batch),
    )
    return data, wald, omegas


def _drop_degenerate(wald: Floats, omega: Floats) -> tuple[Floats, Floats]:
    """Deal with degenerate draws, which tiny or discrete samples can give.

    A draw with no statistic at all is left out. One that lacks a few splits takes the other paths' mean there.
    """
    missing = ~np.isfinite(wald)
    if missing[0].any() or not omega[0] > 0:
        raise BreakTestError("The residuals are too few or too regular to estimate the statistic's variance.")
    usable = (omega > 0) & ~missing.all(axis=1)
    if usable.all() and not missing.any():
        return wald, omega
    if not usable[1:].any():
        raise BreakTestError(
            "No bootstrap sample could be tested. If y is explosive, test its growth rate (--growth) instead."
        )
    wald, missing = wald[usable], missing[usable]
    return np.where(missing, wald.mean(axis=0, where=~missing), wald), omega[usable]


def _judge(
    wald: Floats, omega: Floats, ssr: Floats, splits: Ints, p: int, settings: Settings, weights: Floats | None
) -> Outcome:
    """Turn paths into statistics and p-values. Row 0 of `wald` and `omega` is the data's, the rest are draws."""
    wald, omega = _drop_degenerate(wald, omega)
    calibrated = settings.method == "calibrated"
    bias = standardize((wald if calibrated else wald[1:]).mean(axis=0), p)

    def centred(rows: slice) -> tuple[Floats, Floats]:
        z = standardize(wald[rows], p)
        return z, (z - bias) / np.sqrt(omega[rows, None])

    parts: dict[TestName, list[Floats]] = {"ExpH": [], "ExpZ": [], "supW": [], "expW": [], "aveW": []}
    samples, size = len(wald) if calibrated else 1, 1 + 100_000 // len(splits)
    for start in range(0, samples, size):  # in pieces, so that the paths stay the only large array
        rows = slice(start, min(start + size, samples))
        z, h = centred(rows)
        parts["ExpH"].append(exp_average(h, settings.c, weights))
        parts["ExpZ"].append(exp_average(z, settings.c, weights))
        for name, piece in _classical(wald[rows]).items():
            parts[name].append(piece)
    values = {name: np.concatenate(pieces) for name, pieces in parts.items()}
    with_draws = values if calibrated else {}
    z, h = centred(slice(0, 1))
    return Outcome(
        wald=wald[0].copy(),
        z=z[0],
        h=h[0],
        ssr=ssr,
        best_split=int(best_splits(splits, ssr)[0]),
        omega=float(omega[0]),
        statistics={name: float(each[0]) for name, each in values.items()},
        null_statistics={name: each[1:] for name, each in with_draws.items()},
        pvalues={name: bootstrap_pvalue(each[0], each[1:]) for name, each in with_draws.items()},
    )
