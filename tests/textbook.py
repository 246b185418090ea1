"""The method as the formulas read, with one regression for each split. Slow, and shares no code with breaklib."""

import numpy as np

from breaklib.design.regression import Regression


def split_fit(y, x, fixed, k):
    after = (np.arange(len(y)) >= k)[:, None]
    regressors = np.hstack([x * after, x, fixed])
    projector = np.linalg.pinv(regressors)
    coefficients = projector @ y
    return regressors, projector, coefficients, y - regressors @ coefficients


def null_fit(y, x, fixed):
    regressors = np.hstack([x, fixed])
    coefficients = np.linalg.lstsq(regressors, y, rcond=None)[0]
    return coefficients, y - regressors @ coefficients


def wald_and_ssr(y, x, fixed, splits, cov):
    p, rows = x.shape[1], []
    for k in splits:
        regressors, projector, coefficients, u = split_fit(y, x, fixed, k)
        if cov == "hc0":
            variances = u**2
        elif cov == "homoskedastic":
            variances = np.full(len(y), u @ u / len(y))
        elif cov == "lm":
            variances = null_fit(y, x, fixed)[1] ** 2
        else:
            variances = (u / (1 - np.einsum("ti,it->t", regressors, projector))) ** 2
        covariance = (projector[:p] * variances) @ projector[:p].T
        rows.append((coefficients[:p] @ np.linalg.solve(covariance, coefficients[:p]), u @ u))
    return np.array(rows).T


def omega(x, v, kernel="bartlett", b=1.0):
    nobs, p = x.shape
    scores = x * v[:, None]
    inverse = np.linalg.inv(scores.T @ scores / nobs)
    ell = np.array([scores[t] @ inverse @ scores[:t].sum(axis=0) for t in range(1, nobs)]) / np.sqrt(nobs * p)
    ell -= ell.mean()
    u = np.abs(np.subtract.outer(np.arange(nobs - 1), np.arange(nobs - 1))) / (nobs * b)
    weights = np.clip(1 - u, 0, None) ** (1 / b if kernel == "sharp" else 1)
    return 2 / nobs * ell @ weights @ ell


def exp_c(path, c, weights):
    if c == np.inf:
        return path[weights > 0].max()
    if c == 0:
        return weights @ path
    return np.sqrt(2) / c * np.log(weights @ np.exp(c * path / np.sqrt(2)))


def whole_test(regression, splits, settings, weights=None):
    """Each test's statistic in the data and in every draw, and the data's omega."""
    y, x, fixed = regression.y, regression.x, regression.fixed
    nobs, p = x.shape

    def analyse(y, x, fixed):
        wald, ssr = wald_and_ssr(y, x, fixed, splits, settings.cov)
        _, _, coefficients, at_split = split_fit(y, x, fixed, splits[np.argmin(ssr)])
        v = at_split if settings.omega_residuals == "split" else null_fit(y, x, fixed)[1]
        return wald, omega(x, v, settings.kernel, settings.bandwidth), coefficients[p:], at_split

    samples = [analyse(y, x, fixed)]
    for signs in np.where(np.random.default_rng(settings.seed).random((settings.draws, nobs)) < 0.5, -1, 1):
        regressors = np.hstack([x, fixed])
        if settings.method == "paper":
            y_star = regressors @ samples[0][2] + samples[0][3] * signs
        else:
            coefficients, residuals = null_fit(y, x, fixed)
            y_star = np.empty(nobs)
            for t in range(nobs):
                for j, column in enumerate(regression.lag_columns):
                    if regression.lag_rows[t, j] >= 0:
                        regressors[t, column] = y_star[regression.lag_rows[t, j]]
                y_star[t] = regressors[t] @ coefficients + residuals[t] * signs[t]
        samples.append(analyse(y_star, regressors[:, :p], regressors[:, p:]))

    wald, omegas = np.array([sample[0] for sample in samples]), np.array([sample[1] for sample in samples])
    z = (wald - p) / np.sqrt(2 * p)
    h = (z - (z[1:] if settings.method == "paper" else z).mean(axis=0)) / np.sqrt(omegas)[:, None]
    weights = np.full(len(splits), 1 / len(splits)) if weights is None else weights
    return omegas[0], {
        "ExpH": np.array([exp_c(path, settings.c, weights) for path in h]),
        "ExpZ": np.array([exp_c(path, settings.c, weights) for path in z]),
        "supW": wald.max(axis=1),
        "expW": np.log(np.exp(wald / 2).mean(axis=1)),
        "aveW": wald.mean(axis=1),
    }


def random_regression(seed, nobs, p, fixed=0, ar=0):
    """A heteroskedastic regression with p breaking columns: a constant, `ar` lags of y, and noise."""
    rng = np.random.default_rng(seed)
    others = rng.standard_normal((nobs + ar, p - 1 - ar + fixed))
    y = 1 + 0.3 * others.sum(axis=1) + rng.standard_normal(nobs + ar) * rng.uniform(0.3, 2, nobs + ar)
    for t in range(1, nobs + ar):
        y[t] += 0.5 * y[t - 1] if ar else 0
    lags = [y[ar - lag : len(y) - lag] for lag in range(1, ar + 1)]
    regressors = np.column_stack([np.ones(nobs), *lags, others[ar:]])
    lag_rows = np.maximum(np.arange(nobs)[:, None] - np.arange(1, ar + 1), -1)
    return Regression(y[ar:], regressors[:, :p], regressors[:, p:], np.arange(1, ar + 1), lag_rows)


def steady_scores(y, x, fixed):
    """The repaired test's scores, row by row and from the normal equations."""
    nobs, reach = len(y), int(np.sqrt(len(y))) // 2

    def local(values):
        means = np.array([values[max(t - reach, 0) : t + reach + 1].mean() for t in range(nobs)])
        return np.maximum(means, values.mean() / 100)

    both = np.hstack([x, fixed])
    weights = 1 / local((y - both @ np.linalg.solve(both.T @ both, both.T @ y)) ** 2)
    residuals = y - both @ np.linalg.solve(both.T * weights @ both, both.T * weights @ y)
    values, vectors = np.linalg.eigh(x.T * weights @ x)
    white = x @ vectors / np.sqrt(values)
    return white * (weights * residuals / np.sqrt(local(weights * (white**2).sum(axis=1))))[:, None]


def repaired_path(scores, splits, step=1, lags=0):
    """The contrasts and their inner mean squares, from the T x T pairs in Chen and Qin's (2010) two-sample form."""
    nobs, p = scores.shape
    pairs = scores @ scores.T / np.mean(scores**2)
    np.fill_diagonal(pairs, 0)

    def contrast(a, k, b):
        n, m = k - a, b - k
        within = pairs[a:k, a:k].sum() / (n * (n - 1)) + pairs[k:b, k:b].sum() / (m * (m - 1))
        # Sums of pairs over n - 1, m - 1 and n + m - 1 give this multiple of their statistic.
        return (within - 2 * pairs[a:k, k:b].mean()) * n * m / (n + m - 1) / np.sqrt(2 * p)

    def bias(k):
        gaps = np.abs(np.subtract.outer(np.arange(nobs), np.arange(nobs)))
        means = [pairs[a:b, a:b].sum() / ((b - a) * (b - a - 1)) for a, b in ((0, k), (k, nobs))]
        excess = pairs[(gaps > 0) & (gaps <= lags)] - np.average(means, weights=[k, nobs - k])
        return excess.sum() / nobs / np.sqrt(2 * p)

    def mean_square(k):
        parts = [(a, t, b) for a, b in ((0, k), (k, nobs)) for t in range(a + 2, b - 1) if t % step == 0]
        weights = [(t - a) * (b - t) / (b - a) for a, t, b in parts]
        return np.average((np.array([contrast(*part) for part in parts]) - bias(k)) ** 2, weights=weights)

    return np.array([contrast(0, k, nobs) - bias(k) for k in splits]), np.array([mean_square(k) for k in splits])
