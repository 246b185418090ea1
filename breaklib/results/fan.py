"""The fan chart of a forecast."""

import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from breaklib.options import Ints, check_count
from breaklib.results import style
from breaklib.results.axes import between, figure_size, finish, plain, row_places, take_axes
from breaklib.results.forecaster import Forecast
from breaklib.results.sample import Sample
from breaklib.results.text import short_name

INNER_LEVELS = (0.5, 0.8)
ROWS_PER_STEP, FEWEST_ROWS = 8, 120  # of the sample that are shown by default, so that the fan can be seen


def draw_fan(
    forecast: Forecast, level: float, sample: Sample, edges: Ints, y_name: str, history: int | None, ax: Any
) -> Axes:
    """Draw the last `history` rows with their regimes, and then the forecast with bands up to `level`."""
    coming, nobs, outer = forecast.timeline, len(sample.y), forecast.frame(level)
    shown = max(ROWS_PER_STEP * len(coming), FEWEST_ROWS) if history is None else check_count("history", history, 1)
    first = max(nobs - shown, 0)
    (ax,) = take_axes(ax, 1, figure_size("forecast"))
    places = row_places(_joined(sample, forecast), ax)
    ax.plot(places[first:nobs], sample.y[first:], "-", **style.DATA, label="Data")
    for number, (start, stop) in enumerate(pairwise(np.r_[first, edges[edges > first]])):
        ax.plot(places[start:stop], sample.fitted[start:stop], "-", **style.ESTIMATE, label=None if number else "Fit")
        if number:
            ax.axvline(between(places, start), **style.BREAK, label="Break" if number == 1 else None)

    levels, ahead = [*(each for each in INNER_LEVELS if each < level), level], places[nobs - 1 :]
    label = f"Forecast, with {', '.join(f'{100 * each:g}%' for each in levels)} band{'s' * (len(levels) > 1)}"
    for each in levels:  # the fan opens from the last value
        lower, upper = (np.r_[sample.y[-1], forecast.frame(each)[side]] for side in ("lower", "upper"))
        ax.fill_between(ahead, lower, upper, color=style.GREEN, alpha=0.18, linewidth=0)
    ax.plot(ahead, np.r_[sample.y[-1], outer["mean"]], "--", color=style.GREEN, linewidth=1.8, label=label)
    ax.set_ylabel(plain(textwrap.fill(y_name, 30, max_lines=3)))
    finish(ax, plain(f"Forecast of {short_name(y_name)}, {coming.extent()}"))
    return ax


def _joined(sample: Sample, forecast: Forecast) -> Sample:
    """The labels of the sample and then of the forecast. Steps after rows that have names are written +1, +2."""
    coming, times = forecast.timeline, None
    labels, texts = sample.labels.to_flat_index().append(coming.labels), sample.texts + coming.texts()
    if sample.times is not None:
        times = sample.times.append(coming.times)
    elif coming.labels.name == "step" != sample.labels.name:
        texts = sample.texts + [f"+{text}" for text in coming.texts()]
        labels = pd.Index(texts)
    return Sample(labels, texts, times, sample.y, sample.fitted)
