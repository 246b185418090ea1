"""The options of the monitor."""

import math
from dataclasses import dataclass

from breaklib.core.limits import check_draws
from breaklib.errors import BreakTestError
from breaklib.options import check_count, check_number

LONGEST_DEFAULT_HORIZON = 1000
SHORTEST_HORIZON = 4


@dataclass(frozen=True)
class MonitorSettings:
    """See `breaklib.monitor` for each field."""

    horizon: int | None = None
    alpha: float = 0.05
    draws: int = 499
    seed: int = 0

    def __post_init__(self) -> None:
        # Plain Python values, so that settings given as numpy scalars still save as JSON.
        if self.horizon is not None:
            object.__setattr__(self, "horizon", check_count("horizon (--horizon)", self.horizon, SHORTEST_HORIZON))
        object.__setattr__(self, "alpha", check_number("alpha", self.alpha, 0, 0.5, above_low=True))
        object.__setattr__(self, "draws", check_count("draws", self.draws, 1))
        object.__setattr__(self, "seed", check_count("seed", self.seed, 0))
        check_draws(self.draws)
        if 1 / (self.draws + 1) > self.alpha:
            raise BreakTestError(
                f"{self.draws} draws cannot set a bound for alpha={self.alpha:g}. Raise draws (--draws) to "
                f"{math.ceil(round(min(1 / self.alpha, 1e18), 7)) - 1:,} or more, or raise alpha (--alpha)."
            )
