"""The colours and line styles of every plot, in the package and in the book.

The colours are Okabe and Ito's, which colour-blind eyes tell apart. No two lines differ by colour alone, so a
plot also reads in greyscale. Nothing here changes matplotlib's global settings.
"""

from typing import Any

BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
GREY = "#8C8C8C"

COLORS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
LINESTYLES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
MARKERS = ("o", "s", "^", "D", "v", "X")

DATA: dict[str, Any] = {"color": GREY, "linewidth": 0.9}
ESTIMATE: dict[str, Any] = {"color": BLUE, "linewidth": 1.5}
STATISTIC: dict[str, Any] = {"color": GREEN, "linewidth": 1.5, "linestyle": "-."}
CRITICAL: dict[str, Any] = {"color": VERMILION, "linewidth": 1.5, "linestyle": "--"}
BREAK: dict[str, Any] = {"color": VERMILION, "linewidth": 1.8}
NO_BREAK: dict[str, Any] = {"color": GREY, "linewidth": 1.5, "linestyle": ":"}
BAND: dict[str, Any] = {"color": ORANGE, "alpha": 0.25, "linewidth": 0}


def line(number: int) -> dict[str, Any]:
    """The colour and dashes of the line with this number, from 0, among several of equal rank."""
    return {"color": COLORS[number % len(COLORS)], "linestyle": LINESTYLES[number % len(LINESTYLES)]}


def tidy(ax: Any) -> None:
    """Drop the top and right frame of `ax`, and put a faint grid behind its data."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=GREY, alpha=0.2, linewidth=0.6)
    ax.set_axisbelow(True)
