"""Draw the README's figure from the stored studies of the paper's Tables 1 and 2."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from breaklib.paper import studies
from breaklib.results import style

TESTS = {
    "supW, Andrews' law": ("tabulated_hc0", "supW", "asymptotic"),
    "ExpH as printed": ("printed", "ExpH", "asymptotic"),
}


def main() -> None:
    rates = studies.rates("paper").query("table < 3")
    means = 100 * rates.pivot_table(index=["nobs", "p"], columns=["variant", "test", "rule"], values="rate")
    designs = [f"T = {nobs}\np = {p}" for nobs, p in means.index]
    figure = Figure(figsize=(7.5, 3.2), layout="constrained")
    ax = figure.subplots()
    places = np.arange(len(designs))  # each test is set a little to one side, so that no marker hides another
    for side, (label, key), color, marker in zip((-1, 1), TESTS.items(), style.COLORS, style.MARKERS, strict=False):
        ax.scatter(places + 0.08 * side, means[key], 50, color, marker=marker, label=label, zorder=3)
    repaired = (
        rates.assign(ours=rates["cell"].map(studies.repaired("paper")["rate"])).groupby(["nobs", "p"])["ours"].mean()
    )
    search = studies.search("size").query("group == 'paper'").groupby(["nobs", "p"])["rejects"].mean()
    ax.scatter(
        places - 0.08, 100 * repaired[means.index], 50, style.COLORS[2], marker="^", label="ExpR, repaired", zorder=3
    )
    ax.scatter(places + 0.08, 100 * search[means.index], 90, "black", marker="+", label="find_breaks", zorder=4)
    ax.axhline(5, **style.NO_BREAK, label="Nominal 5%")
    ax.set(ylabel="Stable samples rejected (%)", ylim=(0, None), xlim=(-0.4, len(designs) - 0.6))
    ax.set_xticks(places, designs)
    style.tidy(ax)
    figure.legend(
        loc="outside upper center", ncols=5, columnspacing=1, handletextpad=0.3, frameon=False, fontsize="small"
    )
    figure.savefig(Path(__file__).parents[1] / "book" / "_static" / "size.png", dpi=130)


if __name__ == "__main__":
    main()
