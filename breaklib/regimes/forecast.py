"""Forecasts and their bands, from the few numbers that `averaging.fit_predictor` keeps of a regression."""

from dataclasses import dataclass

import numpy as np

from breaklib.options import Floats, Ints


@dataclass(frozen=True)
class Predictor:
    """What is known of the last regime, for each of R autoregressions that its errors may follow.

    The n regressors and y are standardised: each less its `centres`, times its `scales`. The state holds their n
    coefficients, an intercept, and the last k errors, oldest first.

    Attributes
    ----------
    centres, scales : (n + 1,) array
    weights : (R,) array
        The probability of each autoregression.
    ar : (R, k) array
    states, covariances : (R, n + 1 + k) and (R, n + 1 + k, n + 1 + k) array
    variances : (R,) array
        That of the coming shocks.
    freedom : float
        The degrees of freedom with which those variances are known.
    lag_columns, lags, lag_slopes : (L,) array
        The regressors that are lags of y, how far back they reach, and the multiples of y that they hold.
    lag_bias : float
        About how far least squares understates the sum of the lags' coefficients.
    """

    centres: Floats
    scales: Floats
    weights: Floats
    ar: Floats
    states: Floats
    covariances: Floats
    variances: Floats
    freedom: float
    lag_columns: Ints
    lags: Ints
    lag_slopes: Floats
    lag_bias: float

    def predict(self, rows: Floats, last: float) -> tuple[Floats, Floats]:
        """The mean and the standard error of y in the coming `rows` of the regressors.

        Where a lag of y is itself still to come, `rows` has it as if y stayed at its `last` value.
        """
        columns = np.column_stack([(rows - self.centres[:-1]) * self.scales[:-1], np.ones(len(rows))])
        start, means, variances = (last - self.centres[-1]) * self.scales[-1], [], []
        for ar, state, covariance, shocks in zip(self.ar, self.states, self.covariances, self.variances, strict=True):
            mean, variance = self._path(columns, start, ar, state, covariance, shocks)
            if (unbiased := self._unbiased(state, covariance)) is not None:
                other, variance = self._path(columns, start, ar, unbiased, covariance, shocks)
                variance += (other - mean) ** 2
            means.append(mean)
            variances.append(variance)
        mean = self.weights @ means
        variance = self.weights @ (variances + (means - mean) ** 2)
        return last + mean / self.scales[-1], np.sqrt(np.maximum(variance, 0)) / self.scales[-1]

    def margin(self, level: float) -> float:
        """The half-width, in standard errors, of a band that holds y with probability `level`."""
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, (1 + level) / 2))

    @property
    def _lag_units(self) -> Floats:
        """What each lag's column gains when y gains one."""
        return self.lag_slopes * self.scales[self.lag_columns] / self.scales[-1]

    def _feedback(self, state: Floats) -> Floats:
        """The polynomial 1 - a_1 L - a_2 L^2 - ... in the lags of y."""
        polynomial = np.r_[1.0, np.zeros(self.lags.max(initial=0))]
        np.subtract.at(polynomial, self.lags, state[self.lag_columns] * self._lag_units)
        return polynomial

    def _path(
        self, columns: Floats, start: float, ar: Floats, state: Floats, covariance: Floats, shocks: float
    ) -> tuple[Floats, Floats]:
        """The mean of y less `start`, and its variance: from the shocks, and by the delta method from the state."""
        from scipy.signal import lfilter

        steps, feedback = len(columns), self._feedback(state)
        errors = np.vstack([np.eye(len(ar)), np.zeros((steps, len(ar)))])  # as multiples of the last ones
        for step in range(steps):
            errors[len(ar) + step] = ar[::-1] @ errors[step : len(ar) + step]
        loadings = np.hstack([columns, errors[len(ar) :]])
        mean = lfilter([1], feedback, loadings @ state - start)
        for column, lag, unit in zip(self.lag_columns, self.lags, self._lag_units, strict=True):
            loadings[lag:, column] += unit * mean[:-lag]
        gradients = lfilter([1], feedback, loadings, axis=0)
        responses = lfilter([1], np.convolve(feedback, np.r_[1, -ar]), np.eye(1, steps)[0])
        return mean, shocks * np.cumsum(responses**2) + ((gradients @ covariance) * gradients).sum(axis=1)

    def _unbiased(self, state: Floats, covariance: Floats) -> Floats | None:
        """The state with the lags' bias taken out, up to a unit root. Only the band uses it: it is a noisier guess."""
        direction = covariance[:, self.lag_columns] @ self._lag_units
        variance = direction[self.lag_columns] @ self._lag_units
        step = min(self.lag_bias, self._feedback(state).sum())
        return state + direction * step / variance if step > 0 and variance > 0 else None
