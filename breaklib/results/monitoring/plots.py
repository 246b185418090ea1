"""The plots of a monitor. Each draws on the axes it is given."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from breaklib.results import style
from breaklib.results.axes import between, finish, plain, row_places
from breaklib.results.monitoring.record import MonitorRecord
from breaklib.results.monitoring.summary import headline

LEAST_HISTORY = 40  # rows of it are shown, or as many as are new if that is more


def draw_series(record: MonitorRecord, ax: Axes) -> None:
    sample, found, new = record.sample, record.found, record.history
    places = row_places(sample, ax)
    first = max(0, new - max(LEAST_HISTORY, len(found.errors)))
    ax.plot(places[first:], sample.y[first:], "-", **style.DATA, label="Data")
    ax.plot(places[new:], sample.fitted[new:], ".-", **style.ESTIMATE, markersize=3, label="Forecast")
    ax.axvline(between(places, new), **style.NO_BREAK)
    if len(rows := new + np.flatnonzero(found.outlying[: found.began])):
        ax.plot(places[rows], sample.y[rows], "o", color=style.PURPLE, fillstyle="none", label="Outlier")
    if found.began is not None and found.alarm is not None:
        ax.axvspan(between(places, new + found.began), places[new + found.alarm], **style.BAND, label="Change to alarm")
        ax.axvline(places[new + found.alarm], **style.BREAK)
    ax.set_ylabel(plain(textwrap.fill(record.y_name, 30, max_lines=3)))
    finish(ax, plain(f"{headline(record)}, watching since {record.place(0)}"))


def draw_evidence(record: MonitorRecord, ax: Axes) -> None:
    found, places = record.found, row_places(record.sample, ax)[record.history :]
    ax.plot(places, found.evidence, ".-", color=style.GREEN, markersize=3, label="Evidence")
    ax.axhline(found.bound, **style.CRITICAL, label=f"{100 * record.settings.alpha:g}% bound")
    if found.alarm is not None:
        ax.plot(places[found.alarm], found.evidence[found.alarm], "o", color=style.VERMILION, label="Alarm")
    if found.variance_rise is not None:
        ax.axvline(places[found.variance_rise], color=style.PURPLE, linestyle="-.", label="Variance rose")
    ax.set_ylabel("Log Bayes factor")
    finish(ax, "Evidence of a change in the coefficients")
