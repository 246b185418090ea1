"""The constants of the search, for the book's page on the method. Their values are read from the code."""

from importlib import import_module

import pandas as pd

# By step of the method: a module of breaklib.search, the names of constants in it, and what they do.
STATISTICAL = {
    0: [
        ("seasonality", "LEVEL STRONG FEWEST_CYCLES", "Seasons: test's level, share explained, cycles needed"),
        ("shapes", "MARGIN", "Lead in BIC that a trend or a curve needs"),
        (
            "shapes",
            "SLOPING PLAUSIBLE",
            r"Less correlated with time, a trend needs a slope, or a break at this $\alpha$",
        ),
        ("shapes", "HIGHEST_DEGREE", "Of a curve's polynomial"),
    ],
    1: [
        ("evident", "LEAST_ROWS", "In an evident regime"),
        ("screen", "MOST_COEFFICIENTS", "As a share of the rows"),
        ("scan", "GROWTH", "Ratio between the lengths of episodes tried"),
        ("likelihood", "FREEDOM", "Of the $t$ law"),
        ("likelihood", "NORMAL_ROUNDS T_ROUNDS", "Iterations of each fit"),
        ("screen", "INFLATION", "Divides the likelihood ratio"),
        ("screen", "LEVEL_SHARE", r"Of $\alpha$, for the screen"),
    ],
    2: [
        ("outliers", "WINDOW", "Rows in the running median"),
        ("outliers", "OUTLIER GAP", "Least size in deviations, and as a multiple of all others"),
        ("outliers", "MOST_OUTLIERS ROWS_PER_OUTLIER", "Limits on their number"),
    ],
    3: [
        ("trends", "LEAST_ROOT NEAR_UNIT_ROOT PER_BREAK", "Bounds on the root of errors that wander"),
        ("trends", "JUMP", "A jump, as a multiple of all other changes"),
    ],
    4: [
        ("serial", "PRETEST_DRAWS", "Fewest draws of the pre-test"),
        ("serial", "GENEROUS STRICT", "Its levels: first lag, and others"),
        ("serial", "PERSISTENT", "A regressor's autocorrelation that forces a filter"),
        ("serial", "ROWS_PER_LAG MOST_LAGS", "Limits on the order"),
        ("serial", "CYCLES USUAL_PERIOD", "Seasonal lag: cycles needed, and its default"),
    ],
    5: [
        ("prewhitening", "EXTRA_BREAKS", "In the fit that gives the filter"),
        ("prewhitening", "MOST_PERSISTENCE", "Largest sum of the filter's coefficients"),
        ("weights", "SPANS SHORTEST_SPAN", "A span is $T$ over these, and at least this"),
        ("weights", "SHRINK", "Share of the overall mean in each scale"),
        ("weights", "LEAST_GAIN", r"Log likelihood that weights must gain, in variances of $|u|/\overline{|u|}$"),
        ("grid", "CELLS", "Fewest steps of the grid in $T$ rows"),
        ("evidence", "ALL_RATE ONE_RATE", "Rates of the two averages"),
        ("evidence", "ONE_SHARE", "Weight of single coefficients"),
        ("evidence", "HANDICAPS", "$d_1$, $d_2$, and all later ones"),
        ("draws", "BIAS_DRAWS", "Fewest draws that measure a bias"),
        ("draws", "LARGEST_ERROR_ROOT", "In the draws"),
        ("draws", "LARGEST_GROWTH", "Of a shock; beyond it, lags are not rebuilt"),
        ("feedback", "WORTH_REBUILDING", r"A regressor is rebuilt if $T(1 - \rho)$ is below, and $\rho$ above, these"),
        ("feedback", "STRONG_CORRELATION STANDARD_ERRORS", "and its shocks' correlation with the errors exceeds both"),
        ("feedback", "NEAR_UNIT_ROOT", r"Below this $T(1 - \rho)$, `break_test` warns of one"),
    ],
    6: [
        ("coarse", "CELLS PASSES", "Steps of the dating grid, and its refinements"),
        ("dating", "ROUNDS", "Of filtering and dating in turn"),
    ],
}


def table() -> pd.DataFrame:
    """A row for each group of constants, with its step, names, values and role."""
    rows = []
    for step, groups in STATISTICAL.items():
        for module, names, role in groups:
            values = (getattr(import_module(f"breaklib.search.{module}"), name) for name in names.split())
            shown = ", ".join(f"`{name}`" for name in f"{module}.{names}".split())
            rows.append((step, shown, "; ".join(map(_text, values)), role))
    return pd.DataFrame(rows, columns=["Step", "Name", "Value", "Role"])


def _text(value: float | tuple[float, ...]) -> str:
    return ", ".join(map(_text, value)) if isinstance(value, tuple) else f"{value:g}"
