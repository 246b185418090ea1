import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot

import breaklib
from breaklib.results import style


def line(ax, word):
    (found,) = (each for each in ax.lines if word in each.get_label())
    return found


def test_every_plot_renders_and_leaves_the_global_settings(any_result):
    before = dict(matplotlib.rcParams)
    for figure in (any_result.plot(), any_result.plot_coefficients().figure):
        figure.savefig(io.BytesIO(), format="png", dpi=20)
    assert dict(matplotlib.rcParams) == before


def test_the_plots_use_the_axes_given(broken):
    figure, axes = pyplot.subplots(5)
    assert broken.plot(axes[:2]) is figure
    assert [broken.plot_series(axes[2]), broken.plot_path(axes[3]), broken.plot_coefficients(axes[4])] == list(axes[2:])
    assert all(ax.lines for ax in axes)
    assert pyplot.get_fignums() == [figure.number]
    with pytest.raises(breaklib.BreakTestError, match="two matplotlib Axes"):
        broken.plot(axes[0])
    with pytest.raises(breaklib.BreakTestError, match="one matplotlib Axes"):
        broken.plot_path(figure)


def test_the_axis_holds_real_dates(broken):
    top, bottom = broken.plot().axes
    assert dates.date2num(pd.Timestamp("1994-10-01")) < line(top, "Break").get_xydata()[0, 0]
    assert dates.date2num(pd.Timestamp("1995-01-01")) > line(top, "Break").get_xydata()[0, 0]
    expected = np.column_stack([dates.date2num(broken.path.index.start_time), broken.path.h])
    np.testing.assert_array_equal(line(bottom, "H at each").get_xydata(), expected)


def test_other_labels_appear_as_ticks(series):
    y = series(6).set_axis([f"${chr(65 + row % 26) * (1 + row // 26)}_$" for row in range(120)])
    ax = breaklib.break_test(y, draws=19).plot_series()
    ax.figure.canvas.draw()
    assert r"\$A_\$" in [tick.get_text() for tick in ax.get_xticklabels()]


def test_a_split_that_is_no_break_is_not_drawn_as_one(stable):
    ax = stable.plot_series()
    assert ax.get_title("left").startswith("No break")
    assert not ax.patches
    assert "not a break" in line(ax, "split").get_label()


@pytest.mark.parametrize("options", [{}, {"c": 0}, {"method": "paper"}], ids=str)
def test_the_critical_line_agrees_with_the_pvalue(series, options):
    verdicts = []
    for shift in np.linspace(0, 1.5, 10):
        result = breaklib.break_test(series(shift), draws=39, **options)
        ax = result.plot_path()
        height = np.max(line(ax, "ExpH (c" if "c" in options else "H at each").get_ydata())
        verdicts.append(result.pvalue <= 0.05)
        assert (height > line(ax, "critical").get_ydata()[0]) == verdicts[-1]
    assert set(verdicts) == {False, True}


def test_the_coefficient_that_moved_is_marked(weak):
    table = weak.coefficients.dropna()
    ratios = (table.change / table.se_change).to_numpy()
    moved = line(weak.plot_coefficients(), "Moved")
    assert 0 in moved.get_ydata()
    np.testing.assert_allclose(moved.get_xdata(), ratios[np.abs(ratios) > 1.96])


def test_no_two_lines_differ_by_colour_alone():
    assert len({str(style.line(number)["linestyle"]) for number in range(len(style.COLORS))}) == len(style.COLORS)
    assert len({each.get("linestyle") for each in (style.ESTIMATE, style.STATISTIC, style.CRITICAL)}) == 3
