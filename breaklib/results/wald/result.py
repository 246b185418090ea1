"""The result of a break test."""

import os
import warnings
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from breaklib.core.stored import save
from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.options import check_number
from breaklib.regimes.fit import COEFFICIENT_COLUMNS
from breaklib.results import date_sets
from breaklib.results.text import Text
from breaklib.results.wald import latex, storage, summary, wording
from breaklib.results.wald.record import PATH_COLUMNS, TABLE_COLUMNS, WaldRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class BreakTestResult:
    """What `breaklib.break_test` found. Print it, or leave it as a notebook cell's last line, for the summary.

    A result cannot be changed: each frame that it gives is a new copy. It can be pickled, and saved as JSON.

    Examples
    --------
    >>> r = breaklib.break_test(growth, ar=4)
    >>> r.pvalue, r.last_before, r.first_after
    >>> r.plot()
    >>> r.save("gdp.json")
    """

    __slots__ = ("_record",)

    def __init__(self, record: WaldRecord) -> None:
        self._record = record

    @property
    def statistic(self) -> float:
        """ExpH, Gupta and Seo's statistic, or ExpR for ``method="repaired"``."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of `statistic`, from the bootstrap for ``method="calibrated"`` and otherwise the limit law."""
        return self._record.pvalue

    @property
    def critical_value(self) -> float:
        """The value that `statistic` must exceed for `pvalue` to be at most 0.05; NaN if the draws are too few."""
        return self._record.critical_value

    @property
    def p(self) -> int:
        """The number of coefficients that may break, the constant among them."""
        return self._record.date.p

    @property
    def nobs(self) -> int:
        """The number of rows in the regression."""
        return self._record.date.nobs

    @property
    def ar(self) -> int:
        """The longest lag of y, as given or as AIC or BIC chose it."""
        return self._record.ar

    @property
    def ar_lags(self) -> tuple[int, ...] | None:
        """The lags of y that `ar` put in the model. None in a result that version 0.1.0 saved."""
        return self._record.ar_lags

    @property
    def omega(self) -> float:
        """The estimate of the high-order long-run variance (HLV) factor; for ExpR, the one at the best split."""
        return self._record.omega

    @property
    def last_before(self) -> Any:
        """The label of the last row before the split with the least sum of squared residuals.

        For arrays it is the 0-based position in the input. It dates a break only if the test rejects.
        """
        return self._record.sample.label(self._record.date.split - 1)

    @property
    def first_after(self) -> Any:
        """The label of the row that follows `last_before`."""
        return self._record.sample.label(self._record.date.split)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the summary notes about the sample and the model, such as rows dropped or the lag order chosen."""
        return tuple(self._record.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the test gave when it ran."""
        return tuple(self._record.warnings)

    @property
    def table(self) -> pd.DataFrame:
        """Rows ExpH, ExpZ, supW, expW and aveW; columns statistic, pvalue_bootstrap and pvalue_asymptotic.

        With ``method="repaired"``, ExpR takes the place of the first two. The bootstrap p-values are NaN unless the
        method is "calibrated". An asymptotic p-value is never 0: where
        the statistic lies beyond what its law resolves, it is an upper bound.
        """
        return pd.DataFrame(self._record.table, index=list(self._record.tests), columns=list(TABLE_COLUMNS), copy=True)

    @property
    def path(self) -> pd.DataFrame:
        """Columns wald, z, h and ssr for each split, indexed by the last period of the first regime.

        With ``method="repaired"``, z is the contrast of pairs of scores, and h is the scaled path R.
        """
        record = self._record
        index = record.sample.labels[record.splits - 1]
        return pd.DataFrame(record.path, index=index, columns=list(PATH_COLUMNS), copy=True)

    @property
    def coefficients(self) -> pd.DataFrame:
        """Columns before, se_before, after, se_after, change and se_change for each regressor.

        A regressor in `fixed` has the same value on both sides, and NaN for its change. The standard errors
        are the usual OLS ones for ``cov="homoskedastic"``, HC3 for ``"hc3"``, and HC0 otherwise. They treat
        the date as known: they ignore that it was chosen to make the change fit best.
        """
        record = self._record
        names = record.x_names + record.fixed_names
        return pd.DataFrame(record.coefficients, index=names, columns=list(COEFFICIENT_COLUMNS), copy=True)

    def date_sets(self, level: float = 0.95) -> list[pd.Index]:
        """A list with one Index: the labels in the search window that the data do not rule out as `last_before`.

        If there is one break, the set holds its date with probability about `level`, from 0.5 to 0.99. It need not
        be an interval. It inverts a likelihood-ratio test (Siegmund, 1988), and is computed when first asked for.
        """
        record = self._record
        if len(record.splits) == 1:
            raise BreakTestError("Only one date was tested, so it has no date set. Search a window of dates for one.")
        if (evidence := record.date_evidence()) is None:
            raise BreakTestError(wording.NO_DATE_SET)
        labels = date_sets.as_labels(record.sample, [evidence], level)
        if not record.rejects:
            warnings.warn("The test found no break, and the date set assumes one.", BreakTestWarning, stacklevel=2)
        return labels

    def date_interval(self, level: float = 0.95) -> tuple[Any, Any]:
        r"""Bai's confidence interval for the last period before the break. It is often too narrow: use `date_sets`.

        Parameters
        ----------
        level : float
            The confidence level, from 0.5 to 0.9999.

        Returns
        -------
        tuple
            The first and last label of the interval, which is clipped to the sample.

        Warns
        -----
        BreakTestWarning
            If the test found no break, or if the break is too weak for its number of coefficients, so that in
            simulations the interval holds the true date much less often than it claims.

        Notes
        -----
        Let :math:`\delta` be the change in the coefficients, and :math:`Q_i` and :math:`\Omega_i` the means of
        :math:`x_t x_t'` and :math:`x_t x_t' \nu_t^2` in regime :math:`i`; with ``cov="homoskedastic"``,
        :math:`\Omega_i = \sigma_i^2 Q_i`. Then

        .. math:: \frac{(\delta' Q_1 \delta)^2}{\delta' \Omega_1 \delta} (\hat k - k_0) \to \arg\max_s V(s),

        where :math:`V(s) = W_1(-s) - |s|/2` for :math:`s \le 0` and :math:`\sqrt\phi\, W_2(s) - \xi s/2` beyond,
        with :math:`\xi = \delta' Q_2 \delta / \delta' Q_1 \delta` and
        :math:`\phi = \delta' \Omega_2 \delta / \delta' \Omega_1 \delta`. The ends are rounded outwards.

        In simulations (``data/results/date_coverage.json``) the 95% interval for a shift in the mean holds the
        true date 89% to 99% of the time. With persistent regressors it is 73% to 88% for strong breaks, and as
        little as 17% for a weak break in 25 coefficients. The warning comes when the squared t-ratio of the
        change is below 10 (p + 1), or when there are fewer than 30 rows for each coefficient.

        References
        ----------
        Bai, J. (1997). Estimation of a change point in multiple regression models. *Review of Economics and
        Statistics* 79, 551-563.
        """
        level = check_number("level", level, 0.5, 0.9999)
        record = self._record
        if len(record.splits) == 1:
            raise BreakTestError(
                "Only one date was tested, so it has no interval. Search a window of dates to get one."
            )
        if not record.rejects:
            warnings.warn("The test found no break, and the interval assumes one.", BreakTestWarning, stacklevel=2)
        elif not record.date.reliable:
            warnings.warn(wording.POOR_INTERVAL, BreakTestWarning, stacklevel=2)
        first, last = record.date.interval(level)
        return self._record.sample.label(first - 1), self._record.sample.label(last - 1)

    def summary(self) -> str:
        """What was tested, what was found and which p-value to trust, as text of 80 columns."""
        return Text(summary.as_text(self._record))

    def plot(self, ax: Any = None) -> "Figure":
        """Draw `plot_series` above `plot_path`, on a new figure or on the two Axes in `ax`, and return the figure."""
        from breaklib.results.wald import plots

        top, bottom = plots.axes_for(self._record, "both", ax)
        plots.draw_both(self._record, top, bottom)
        return cast("Figure", top.figure)

    def plot_series(self, ax: "Axes | None" = None) -> "Axes":
        """Draw y and, if the test rejects, the break with its 95% date set and the fit. Return the Axes."""
        from breaklib.results.wald import plots

        (ax,) = plots.axes_for(self._record, "series", ax)
        plots.draw_series(self._record, ax)
        return ax

    def plot_path(self, ax: "Axes | None" = None) -> "Axes":
        """Draw H (or R) at each split with the 5% critical value, and return the Axes.

        With ``c=inf`` the test rejects if the path crosses the critical line. Otherwise the statistic is an average
        of the path and has a line of its own, and the test rejects if that is the higher line.
        """
        from breaklib.results.wald import plots

        (ax,) = plots.axes_for(self._record, "path", ax)
        plots.draw_path(self._record, ax)
        return ax

    def plot_coefficients(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each coefficient moved, in the standard errors of `coefficients`. Return the Axes."""
        from breaklib.results.wald import plots

        (ax,) = plots.axes_for(self._record, "coefficients", ax)
        plots.draw_coefficients(self._record, ax)
        return ax

    def to_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """A table for a paper, with notes. `caption` and `label` are taken as LaTeX.

        It needs booktabs, and longtable if it is longer than a page. Names in scripts other than Latin and Greek
        need XeLaTeX or LuaLaTeX.
        """
        return latex.table({self._record.y_name: self._record}, caption, label)

    def to_dict(self) -> dict[str, Any]:
        """The whole result in JSON's own types, as `save` stores it.

        The keys include format_version, statistic, pvalue, p, nobs, omega, last_before, first_after,
        date_set, date_interval, table, settings, warnings and notes. NaN becomes None, and infinity the text "inf".
        """
        return storage.to_dict(self._record)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON, which `breaklib.load_result` reads. The file holds the values of y."""
        save(path, self.to_dict())

    def __repr__(self) -> str:
        return summary.as_text(self._record)

    def _repr_html_(self) -> str:
        return summary.as_html(self._record)

    def __reduce__(self) -> tuple[Any, ...]:
        return BreakTestResult, (self._record,)
