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
            "Below this correlation with time, a trend must slope or turn at this level",
        ),
        ("shapes", "HIGHEST_DEGREE", "Of a curve's polynomial"),
    ],
    1: [
        ("evident", "LEAST_ROWS", "In an evident regime"),
        ("screen", "MOST_COEFFICIENTS", "As a share of the rows"),
        ("scan", "GROWTH", "Ratio between the lengths of episodes tried"),
        ("likelihood", "FREEDOM", "Degrees of freedom of the $t$ law"),
        ("likelihood", "NORMAL_ROUNDS T_ROUNDS", "Iterations of each fit"),
        ("screen", "INFLATION", "$f$, which allows for a wrong model of the errors"),
        ("screen", "LEVEL_SHARE", r"$a$, the share of $\alpha$ that the screen spends"),
    ],
    2: [
        ("outliers", "WINDOW", "Rows in the running median"),
        ("outliers", "OUTLIER GAP", "Least size: in s.d. of the changes, and relative to all other rows"),
        ("outliers", "MOST_OUTLIERS ROWS_PER_OUTLIER", "Limits on their number"),
    ],
    3: [
        ("trends", "LEAST_ROOT NEAR_UNIT_ROOT PER_BREAK", r"$\rho_0$, $c_0$ and $c_1$"),
        ("trends", "JUMP", "A jump, as a multiple of all other changes"),
    ],
    4: [
        ("serial", "PRETEST_DRAWS", "Fewest draws of the pre-test"),
        ("serial", "GENEROUS STRICT", "The pre-test's level at the first lag, and at others"),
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
        ("feedback", "STRONG_CORRELATION STANDARD_ERRORS", "Its shocks must also be this correlated with the errors"),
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
