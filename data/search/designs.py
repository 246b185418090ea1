"""The designs on which `find_breaks` is studied, beside those of `breaklib.paper`. Each knows its true breaks."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from breaklib.paper.designs import DistributedLag, local_scale
from breaklib.paper.stress import Autoregression

BURN_IN = 200


def shocks(rng: np.random.Generator, size: int, kind: str) -> np.ndarray:
    """Uncorrelated errors. "2020" puts two outliers of random sign near the end."""
    if kind in ("t5", "t3"):
        freedom = int(kind[1])
        return rng.standard_t(freedom, size) * math.sqrt(1 - 2 / freedom)
    if kind == "bounded arch":
        return Autoregression().errors(rng, size)
    errors = rng.exponential(size=size) - 1 if "skewed" in kind else rng.standard_normal(size)
    if "garch" in kind:
        news, memory = (0.1, 0.5) if "mild" in kind else (0.1, 0.85)
        variance = 1.0
        for t in range(1, size):
            variance = 1 - news - memory + news * errors[t - 1] ** 2 + memory * variance
            errors[t] *= math.sqrt(variance)
    if kind == "2020":
        errors[-18:-16] = rng.choice([-1, 1], 2) * [12, 11]
    if kind == "contaminated":
        errors *= np.where(rng.random(size) < 0.03, 6, 1)
    if kind == "seasonal":
        errors *= np.resize([2, 1, 0.5, 1], size)
    return errors


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The model switches back and forth after the fractions `at`. Errors are scaled by `late` after `late_at`."""

    nobs: int
    at: tuple[float, ...] = ()
    noise: str = "normal"
    late: float = 1.0
    late_at: float = 0.5

    @property
    def splits(self) -> list[int]:
        return [math.ceil(round(share * self.nobs, 7)) for share in self.at]

    def switched(self, presample: int = 0) -> np.ndarray:
        return np.searchsorted(self.splits, np.arange(-presample, self.nobs), side="right") % 2

    def errors(self, rng: np.random.Generator, presample: int) -> np.ndarray:
        late = np.arange(-presample, self.nobs) >= self.late_at * self.nobs
        return shocks(rng, presample + self.nobs, self.noise) * np.where(late, self.late, 1)


@dataclass(frozen=True, kw_only=True)
class Static(Scenario):
    """A regression on a constant and p - 1 exogenous `regressors`, with ARMA errors.

    At each break "all" coefficients, the "last" or the "constant" move by a vector of length `size`. With "kink" the
    slope of a trend changes by `size`, and the line stays continuous.
    """

    p: int = 1
    regressors: str = "normal"
    size: float = 0.0
    moved: str = "all"
    error_root: float = 0.0
    error_ma: tuple[float, ...] = ()

    @property
    def change(self) -> np.ndarray:
        columns = {"all": np.ones(self.p), "last": np.eye(self.p)[-1], "constant": np.eye(self.p)[0]}
        return self.size * columns[self.moved] / np.linalg.norm(columns[self.moved])

    def draw_regressors(self, rng: np.random.Generator) -> np.ndarray:
        if self.regressors == "lags":
            return DistributedLag(nobs=self.nobs, p=self.p)(rng)["x"][:, 1:]
        normal, rows = rng.standard_normal((self.nobs, self.p - 1)), np.arange(self.nobs)[:, None]
        return {
            "normal": normal,
            "lognormal": np.exp(normal),
            "trend": np.hstack([rows, normal[:, 1:]]),
            "walk": normal.cumsum(axis=0),
            "sparse": np.maximum(normal - 1, 0) * 3,
            "seasons": 1.0 * (rows % self.p == np.arange(1, self.p)),
            "shifting": normal * np.where(rows > 0.4 * self.nobs, 3, 1) + 2 * (rows > 0.6 * self.nobs),
            "collinear": 0.3 * normal + normal[:, :1],
        }[self.regressors]

    def __call__(self, rng: np.random.Generator) -> dict:
        x = np.column_stack([np.ones(self.nobs), self.draw_regressors(rng)])
        errors = lfilter([1, *self.error_ma], [1, -self.error_root], self.errors(rng, BURN_IN))[BURN_IN:]
        if self.regressors == "lognormal":
            errors *= 0.5 + np.sqrt(x[:, 1])
        signal = self.size * (x[:, 1] - self.splits[0] + 1) if self.moved == "kink" else x @ self.change
        return {"y": signal * self.switched() + errors, "x": x, "constant": False}


@dataclass(frozen=True, kw_only=True)
class Dynamic(Scenario):
    """An ARMA(1, 1) fitted with `order` lags. At a break the intercept moves by `shift`, or the rest to `after`."""

    order: int
    root: float = 0.0
    theta: float = 0.0
    shift: float = 0.0
    after: tuple[float, float] | None = None

    def __call__(self, rng: np.random.Generator) -> dict:
        presample = BURN_IN + self.order
        errors, switched = self.errors(rng, presample), self.switched(presample)
        roots, thetas = np.array([(self.root, self.theta), self.after or (self.root, self.theta)])[switched].T
        y = errors + thetas * np.r_[0, errors[:-1]] + self.shift * switched
        for t in range(1, len(y)):
            y[t] += roots[t] * y[t - 1]
        return {"y": y[BURN_IN:], "ar": self.order}


@dataclass(frozen=True, kw_only=True)
class Projection(Scenario):
    """An AR(1) with root 0.7, forecast four periods ahead from four lags. The errors overlap."""

    def __call__(self, rng: np.random.Generator) -> dict:
        return {"y": lfilter([1], [1, -0.7], self.errors(rng, BURN_IN + 7))[BURN_IN:], "ar": [4, 5, 6, 7]}


def local(nobs: int, p: int, size: float, at: float, **settings: object) -> Static:
    """A break of `size` in the units of the paper's local alternative."""
    return Static(nobs=nobs, p=p, size=size * 2**0.25 * local_scale(nobs, p), at=(at,), **settings)


# The method was developed on these designs. Those in `unseen` came afterwards.
NULLS = {
    "Distributed lag, p 9": Static(nobs=250, p=9, regressors="lags", noise="bounded arch"),
    "MA(1) as AR(9)": Dynamic(nobs=250, order=9, theta=0.8, noise="bounded arch"),
    "Mean, T 100": Static(nobs=100),
    "AR(1), root 0.99": Dynamic(nobs=200, order=1, root=0.99),
    "AR(4), root 0.95": Dynamic(nobs=200, order=4, root=0.95),
    "AR(8), GARCH": Dynamic(nobs=250, order=8, root=0.5, noise="garch"),
    "AR(8), skewed GARCH, variance falls": Dynamic(nobs=250, order=8, root=0.5, noise="skewed garch", late=0.5),
    "AR(8), skewed": Dynamic(nobs=250, order=8, root=0.5, noise="skewed"),
    "AR(8), variance falls to a ninth": Dynamic(nobs=250, order=8, root=0.5, late=1 / 3),
    "AR(8), variance rises ninefold": Dynamic(nobs=250, order=8, root=0.5, late=3),
    "Lognormal regressors": Static(nobs=150, p=5, regressors="lognormal"),
    "AR(4), two outliers": Dynamic(nobs=300, order=4, root=0.3, noise="2020"),
    "p 21": Static(nobs=400, p=21),
    "Trend": Static(nobs=100, p=2, regressors="trend"),
    "30 rows, p 5": Static(nobs=30, p=5),
    "Mean, errors' root 0.2": Static(nobs=200, error_root=0.2),
    "Mean, errors' root 0.5": Static(nobs=100, error_root=0.5),
    "Mean, errors' root 0.9": Static(nobs=200, error_root=0.9),
    "Mean, MA(1) errors of -0.5": Static(nobs=200, error_ma=(-0.5,)),
    "p 9, errors' root 0.7": Static(nobs=250, p=9, regressors="lags", error_root=0.7),
    "p 21, errors' root 0.7": Static(nobs=400, p=21, regressors="lags", error_root=0.7),
    "p 5, overlapping errors": Static(nobs=250, p=5, regressors="lags", error_ma=(1, 1, 1)),
    "p 5, errors' root 0.5, GARCH, variance falls": Static(
        nobs=250, p=5, regressors="lags", error_root=0.5, noise="garch", late=1 / 3
    ),
    "Forecast four periods ahead": Projection(nobs=250),
}
WALKS = {
    "Random walk on a trend": Static(nobs=40, p=2, regressors="trend", error_root=1),
    "Random walk on another": Static(nobs=40, p=2, regressors="walk", error_root=1),
}
POWER = {
    "p 9, break at 0.5": local(400, 9, 3.5, 0.5),
    "p 9, break at 0.25": local(400, 9, 5, 0.25),
    "p 21, break at 0.25": local(400, 21, 4.5, 0.25),
    "p 21, one coefficient": local(400, 21, 3.5, 0.5, moved="last"),
    "MA(1) as AR(9)": Dynamic(nobs=400, order=9, theta=0.4, after=(0, 0), at=(0.5,), noise="bounded arch"),
    "AR(4), variance falls, late shift": Dynamic(nobs=280, order=4, root=0.3, late=0.5, shift=-0.35, at=(0.72,)),
    "AR(4), variance falls, early root": Dynamic(nobs=280, order=4, root=0.5, late=0.5, after=(0.1, 0), at=(0.3,)),
    "AR(12), shift": Dynamic(nobs=500, order=12, root=0.3, shift=0.35, at=(0.5,)),
    "AR(4), shift, two outliers": Dynamic(nobs=300, order=4, root=0.3, noise="2020", shift=0.5, at=(0.5,)),
}
BACK = (0.33, 0.67)
COUNTS = {
    "One, p 9": Static(nobs=400, p=9, size=1, at=(0.43,)),
    "One, mean by 20": Static(nobs=200, size=20, at=(0.43,)),
    "One, 114 rows, p 15": Static(nobs=114, p=15, size=2, moved="constant", at=(0.47,)),
    "One, 30 rows, p 5": Static(nobs=30, p=5, size=3, moved="constant", at=(0.47,)),
    "Two, mean by 1": Static(nobs=180, size=1, at=BACK),
    "Two, mean by 5": Static(nobs=180, size=5, at=BACK),
    "Two, p 9": Static(nobs=400, p=9, size=0.9, at=BACK),
    "Two, p 21": Static(nobs=600, p=21, size=1, at=BACK),
    "Two, errors' root 0.5": Static(nobs=200, size=2.5, at=BACK, error_root=0.5),
    "Two, p 5, variance falls": Static(nobs=300, p=5, size=1.2, at=(0.28, 0.72), late=1 / 3),
    "Two, AR(4), GARCH": Dynamic(nobs=400, order=4, root=0.1, after=(0.8, 0), at=(0.35, 0.65), noise="garch"),
    "Three, p 9": Static(nobs=400, p=9, size=1.2, at=(0.23, 0.52, 0.78)),
}
DATES = {
    "Mean, weak": local(200, 1, 6, 0.5),
    "p 9, weak": local(240, 9, 4, 0.5),
    "p 9, strong": local(240, 9, 8, 0.3),
    "p 25, weak": local(400, 25, 4, 0.5),
    "p 25, strong": local(400, 25, 9, 0.5),
    "p 9, variance falls": local(240, 9, 4, 0.3, late=1 / 3),
    "AR(4), root 0.8 to 0.3": Dynamic(nobs=240, order=4, root=0.8, after=(0.3, 0), at=(0.5,)),
    "AR(8), GARCH, shift": Dynamic(nobs=240, order=8, root=0.5, noise="garch", shift=0.9, at=(0.5,)),
    "AR(4), skewed, shift": Dynamic(nobs=240, order=4, root=0.3, noise="skewed", shift=1, at=(0.3,)),
    "AR(1), root 0.95, shift": Dynamic(nobs=240, order=1, root=0.95, shift=0.7, at=(0.5,)),
    "Kink in a trend": Static(nobs=300, p=2, regressors="trend", moved="kink", size=0.15, at=(1 / 3,)),
    "Mean, errors' root 0.5": Static(nobs=200, size=1.5, at=(0.43,), error_root=0.5),
    "p 5, errors' root 0.7": Static(nobs=250, p=5, regressors="lags", size=0.8, at=(0.43,), error_root=0.7),
    "Two, mean": Static(nobs=180, size=1.2, at=BACK),
    "Two, p 9": Static(nobs=400, p=9, size=0.9, at=BACK),
}


def one_moves(nobs: int, p: int, errors: float, **settings: object) -> Static:
    """The last coefficient moves at mid-sample by this many of its `errors` at a known date."""
    return Static(nobs=nobs, p=p, size=errors * 2 / math.sqrt(nobs - 2 * p), moved="last", at=(0.5,), **settings)


CHANGES = {
    **{f"p {p}, {size} s.e.": one_moves(nobs, p, size) for nobs, p in ((200, 5), (400, 25)) for size in (2, 4, 8)},
    "p 21, 8 s.e.": one_moves(400, 21, 8),
    "p 5, 6 s.e., variance falls": one_moves(200, 5, 6, late=1 / 3, late_at=0.7),
    "p 5, 8 s.e., errors' root 0.5": one_moves(200, 5, 8, error_root=0.5),
}
VARIANCE = {
    "Normal": Dynamic(nobs=200, order=1, root=0.3),
    "t(5)": Dynamic(nobs=200, order=1, root=0.3, noise="t5"),
    "Skewed": Dynamic(nobs=200, order=1, root=0.3, noise="skewed"),
    "Two outliers": Dynamic(nobs=200, order=1, root=0.3, noise="2020"),
    "A shift in the mean": Static(nobs=200, size=2, at=(0.43,)),
    "Mild GARCH": Dynamic(nobs=200, order=1, root=0.3, noise="mild garch"),
    "Persistent GARCH": Dynamic(nobs=200, order=1, root=0.3, noise="garch"),
    "Spread halves": Dynamic(nobs=200, order=1, root=0.3, late=0.5, late_at=0.6),
    "Spread halves, t(5)": Dynamic(nobs=200, order=1, root=0.3, late=0.5, late_at=0.6, noise="t5"),
}
