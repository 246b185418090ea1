"""Everything that a result knows, as plain data. The summary, the plots, LaTeX and JSON all read this."""

from dataclasses import dataclass

from breaklib.options import TESTS, Floats, Ints, Settings, TestName
from breaklib.regimes.date_interval import DateEstimate
from breaklib.regimes.date_sets import DateEvidence
from breaklib.results.later import Later
from breaklib.results.sample import Sample
from breaklib.results.text import LEVEL

TABLE_COLUMNS = ("statistic", "pvalue_bootstrap", "pvalue_asymptotic")
PATH_COLUMNS = ("wald", "z", "h", "ssr")


@dataclass(frozen=True, eq=False)
class WaldRecord:
    """`table`, `path` and `coefficients` are the values of the result's frames of those names.

    `tests` names the rows of `table` and of `floors`, the smallest asymptotic p-values that the laws resolve.
    `critical_value` is NaN where the draws are too few to reject at LEVEL. `draws_used` leaves out the draws that
    gave no statistic. `breaks_elsewhere` says that the fit shows a second break, or one outside the window. A result
    that version 0.1.0 saved has no `ar_lags` and no `date_evidence`.
    """

    version: str
    settings: Settings
    description: str
    y_name: str
    x_names: list[str]
    fixed_names: list[str]
    ar: int
    window: tuple[float, float]
    known_date: bool
    weights: Floats | None
    sample: Sample
    splits: Ints
    path: Floats
    table: Floats
    floors: Floats
    omega: float
    critical_value: float
    draws_used: int
    date: DateEstimate
    coefficients: Floats
    notes: list[str]
    warnings: list[str]
    tests: tuple[TestName, ...] = TESTS
    ar_lags: tuple[int, ...] | None = None
    breaks_elsewhere: bool = False
    date_evidence: Later[DateEvidence | None] = Later(None)

    def column(self, name: str) -> dict[TestName, float]:
        """One of TABLE_COLUMNS, by test."""
        return dict(zip(self.tests, self.table[:, TABLE_COLUMNS.index(name)].tolist(), strict=True))

    @property
    def calibrated(self) -> bool:
        return self.settings.method == "calibrated"

    @property
    def repaired(self) -> bool:
        return self.settings.method == "repaired"

    @property
    def headline(self) -> TestName:
        return self.settings.headline

    @property
    def statistic(self) -> float:
        return self.column("statistic")[self.headline]

    @property
    def pvalues(self) -> dict[TestName, float]:
        """Each test's p-value by the method that was asked for."""
        return self.column("pvalue_bootstrap" if self.calibrated else "pvalue_asymptotic")

    @property
    def pvalue(self) -> float:
        return self.pvalues[self.headline]

    @property
    def rejects(self) -> bool:
        return self.pvalue <= LEVEL

    @property
    def dissenters(self) -> list[TestName]:
        """The other tests whose bootstrap p-values reject, the strongest first."""
        pvalues = self.column("pvalue_bootstrap")
        return sorted(
            (test for test in self.tests if pvalues[test] <= LEVEL and test != self.headline), key=pvalues.__getitem__
        )

    @property
    def in_doubt(self) -> bool:
        """Whether the headline test does not reject, though the result holds other evidence of a break."""
        return not self.rejects and bool(self.dissenters or self.breaks_elsewhere)

    @property
    def bootstrap_floor(self) -> float:
        return 1 / (self.draws_used + 1)

    def sides(self) -> tuple[str, str]:
        """The last period before the break and the first after it, as text."""
        return self.sample.place(self.date.split - 1), self.sample.place(self.date.split)

    def interval_texts(self) -> tuple[str, str]:
        """The ends of the interval for the last period before the break, at the level 1 - LEVEL."""
        first, last = self.date.interval(1 - LEVEL)
        return self.sample.place(first - 1), self.sample.place(last - 1)
