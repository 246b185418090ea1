"""The plots of a result. Each draws on the axes it is given."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from breaklib.results import style
from breaklib.results.axes import between, figure_size, finish, plain, row_places, shade_dates, take_axes
from breaklib.results.text import LEVEL, short_name
from breaklib.results.wald import wording
from breaklib.results.wald.record import PATH_COLUMNS, WaldRecord

NORMAL_CRITICAL = 1.959964


def figure_options(record: WaldRecord, kind: str) -> dict[str, Any]:
    """The size and layout of a new figure for this kind of plot."""
    return figure_size(kind, 1.9 + 0.24 * record.date.p) if kind == "coefficients" else figure_size(kind)


def axes_for(record: WaldRecord, kind: str, ax: Any) -> list[Axes]:
    """The user's axes, checked, or those of a new figure."""
    count, hint = (2, "; plot_series and plot_path take one") if kind == "both" else (1, "")
    return take_axes(ax, count, figure_options(record, kind), hint)


def draw_both(record: WaldRecord, top: Axes, bottom: Axes) -> None:
    draw_series(record, top)
    draw_path(record, bottom)
    bottom.set_xlim(top.get_xlim())


def draw_series(record: WaldRecord, ax: Axes) -> None:
    sample, split = record.sample, record.date.split
    places = row_places(record.sample, ax)
    ax.plot(places, sample.y, **style.DATA, label="Data")
    before, after = (plain(text) for text in record.sides())
    middle = between(places, split)
    searched = len(record.splits) > 1
    if record.rejects:
        ax.plot(places[:split], sample.fitted[:split], **style.ESTIMATE, label="Fit with the break")
        ax.plot(places[split:], sample.fitted[split:], **style.ESTIMATE)
        ax.axvline(middle, **style.BREAK, label="Break")
        if searched and (evidence := record.date_evidence()):
            shade_dates(ax, places, evidence.kept(1 - LEVEL), f"{1 - LEVEL:.0%} date set")
        elif searched:
            first, last = record.date.interval(1 - LEVEL)
            caveat = "" if record.date.reliable else " (likely too narrow)"
            ax.axvspan(places[first - 1], places[last], **style.BAND, label=f"Bai's {1 - LEVEL:.0%} interval{caveat}")
        title = f"Break between {before} and {after}"
    else:
        what = ("Best split" + ", not a break" * (not record.in_doubt)) if searched else "Date tested"
        ax.axvline(middle, **style.NO_BREAK, label=f"{what}: after {before}")
        title = f"No break found at the {LEVEL:.0%} level"
        if record.in_doubt:
            title = f"Inconclusive: {record.headline} does not reject, but other evidence shows change"
    ax.set_ylabel(plain(textwrap.fill(record.y_name, 30, max_lines=3)))
    finish(ax, title)


def draw_path(record: WaldRecord, ax: Axes) -> None:
    places, splits = row_places(record.sample, ax), record.splits
    h = record.path[:, PATH_COLUMNS.index("h")]
    letter = record.headline.removeprefix("Exp")
    line = np.full(splits[-1] - splits[0] + 1, np.nan)  # splits that were left out show as gaps
    line[splits - splits[0]] = h
    alone = np.isnan(np.r_[np.nan, line[:-1]]) & np.isnan(np.r_[line[1:], np.nan]) & ~np.isnan(line)
    dots: dict[str, Any] = {"marker": "o", "markevery": alone} if alone.any() else {}
    ax.plot(places[splits[0] - 1 : splits[-1]], line, **style.ESTIMATE, **dots, label=f"{letter} at each split")
    peak_decides = math.isclose(record.statistic, h.max(), rel_tol=1e-12)
    if not peak_decides:
        ax.axhline(record.statistic, **style.STATISTIC, label=f"{record.headline} (c = {record.settings.c:g})")
    if not math.isnan(record.critical_value):
        source = "bootstrap" if record.calibrated else "limit law"
        label = f"{LEVEL:.0%} critical value of {'the peak' if peak_decides else record.headline} ({source})"
        ax.axhline(record.critical_value, **style.CRITICAL, label=label)
    ax.set_ylabel(f"Evidence of a break, {letter}")
    ax.set_xlabel("Last period before the split")
    finish(ax, wording.evidence(record))


def draw_coefficients(record: WaldRecord, ax: Axes) -> None:
    """Each change is drawn in its own standard errors, since the coefficients' units differ."""
    before, _, after, _, change, error = record.coefficients[: record.date.p].T
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = change / error
    rows = np.arange(len(ratios))
    moved = np.abs(ratios) > NORMAL_CRITICAL
    ax.axvspan(-NORMAL_CRITICAL, NORMAL_CRITICAL, **style.BAND, label="Within 1.96 standard errors")
    ax.axvline(0, **style.DATA)
    ax.hlines(rows, 0, ratios, **style.ESTIMATE)
    ax.plot(ratios[moved], rows[moved], "o", color=style.BLUE, label="Moved further" if moved.any() else None)
    ax.plot(ratios[~moved], rows[~moved], "o", color=style.BLUE, markerfacecolor=ax.get_facecolor())
    names = map(short_name, record.x_names)
    labels = [f"{plain(name)}:  {old:.3g} → {new:.3g}" for name, old, new in zip(names, before, after, strict=True)]
    ax.set_yticks(rows, labels)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    caveat = "\nThe standard errors ignore the search for the date." if len(record.splits) > 1 else ""
    ax.set_xlabel(f"Change in the coefficient, in standard errors{caveat}")
    found = "" if record.rejects else " (no break found)"
    finish(ax, f"Coefficients up to and after {plain(record.sides()[0])}{found}")
