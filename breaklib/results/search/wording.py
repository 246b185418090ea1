"""What the summary says. The text, the notebook view and the LaTeX table lay out these same words."""

import math

import numpy as np

from breaklib.core.words import count, join
from breaklib.results.date_sets import SHOWN
from breaklib.results.search.record import SearchRecord
from breaklib.results.text import number_text, pvalue_phrase, pvalue_text, short_name
from breaklib.search.restrictions import KINK, LEVEL
from breaklib.search.shapes import CURVES, TRENDS, WANDERS

Table = tuple[list[str], list[list[str]]]

NUMBERS = ("No", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
MOST_COLUMNS = 2  # of coefficients beside the regimes; `coefficients` has them all
MOST_VARIABLES = 4
MOST_NAMED = 6
MOST_COEFFICIENTS, REGIMES_ABREAST = 12, 3  # in the table of a static regression
SHAPES = {
    TRENDS: "trends, so the search is for breaks in its trend.",
    WANDERS: "wanders like a random walk, so the search is for jumps and for changes in its drift.",
    CURVES: "follows a smooth curve: its growth changes gradually. The search is for breaks in that curve.",
}


def value_text(value: float) -> str:
    """Three significant digits, or all before the point."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:#.3g}".rstrip(".")


def estimate_text(value: float, error: float) -> str:
    return "-" if math.isnan(value) else f"{value_text(value)} ({value_text(error)})"


def breaks_text(number: int) -> str:
    return f"{NUMBERS[number] if number < len(NUMBERS) else number} break{'s' * (number > 1)}"


def is_mean(record: SearchRecord) -> bool:
    """Whether the constant alone may break, in a model with no other regressor but perhaps the seasons."""
    return record.description in ("a constant", "a constant, with no break in the seasons")


def is_line(record: SearchRecord) -> bool:
    """Whether the constant and the trend are all that may break."""
    return record.x_names == ["const", record.trend_name] and not record.lagged


def subject(record: SearchRecord) -> str:
    if record.of_spread:
        return "the spread of the errors"
    if is_mean(record):
        return f"the mean of {record.y_name}"
    if record.shape in (WANDERS, CURVES):
        return record.y_name
    if is_line(record):
        return f"the trend of {record.y_name}"
    if record.x_names == ["const"]:
        return f"the level of {record.y_name}"
    return f"the coefficient on {record.x_names[0]}" if len(record.x_names) == 1 else "the coefficients"


def evidence(record: SearchRecord) -> str:
    return pvalue_phrase(record.found.pvalue, level=record.settings.alpha) if len(record.found.tests) else "not tested"


def level_text(record: SearchRecord) -> str:
    return f"{100 * record.settings.alpha:g}%"


def answer(record: SearchRecord) -> str:
    """What kind of series it is, if that was chosen; how many breaks, and when; and what the user's trim hides."""
    text = f"{record.y_name} {SHAPES[record.shape]} " if record.shape else ""
    text += _verdict(record)
    if (split := record.found.short) and not record.of_spread:
        rows, place = record.found.plan.shortest, record.sample.place(split - 1)
        text = f"{text[:-1]}, but the trim of {rows} rows hides a plain break after {place}."
    return text


def _verdict(record: SearchRecord) -> str:
    found, tested = record.found, len(record.found.tests) > 0
    what, dates = subject(record), join(record.sample.place(split - 1) for split in record.splits)
    if found.plan.count is None:
        if not found.count:
            return f"No break found in {what} at the {level_text(record)} level ({evidence(record)})."
        return f"{breaks_text(found.count)} found in {what}, after {dates} ({evidence(record)})."
    verdict = f"is {'' if record.rejects else 'not '}rejected ({evidence(record)})" if tested else "was not tested"
    if record.given_dates:
        return f"{breaks_text(found.count)} given in {what}, after {dates}; stability {verdict}."
    where = f" in {what}, and dated after {dates}" if found.count else ""
    return f"{breaks_text(found.count)} asked for{where}; stability {verdict}."


def search_text(record: SearchRecord) -> str:
    plan, settings = record.found.plan, record.settings
    unless = " unless beyond doubt" * bool(record.found.kinds and np.diff(record.found.edges).min() < plan.shortest)
    regimes = f"regimes of {plan.shortest} rows or more{unless}"
    scope = "" if record.given_dates else f"up to {count(plan.most, 'break')}, {regimes}, "
    return scope + (f"{settings.draws} bootstrap draws, seed {settings.seed}" if settings.draws else "no test")


def facts(record: SearchRecord) -> list[tuple[str, str]]:
    place = record.sample.place
    return [
        ("Model", f"{record.y_name} on {record.description}"),
        ("Sample", f"{place(0)} to {place(-1)}, {len(record.sample.y)} observations"),
        ("Search", search_text(record)),
    ]


def hypothesis(record: SearchRecord, breaks: int) -> str:
    if record.given_dates:
        return f"No break against the given date{'s' * (record.found.count > 1)}"
    return f"{breaks_text(breaks)} against {'more' if breaks else 'any number'}"


def tests_table(record: SearchRecord) -> Table:
    alpha = record.settings.alpha
    rows = [
        [hypothesis(record, breaks), number_text(statistic), pvalue_text(pvalue, level=alpha)]
        + [("beyond doubt" if breaks < record.found.screened else "rejected") if pvalue <= alpha else "not rejected"]
        for breaks, (statistic, pvalue) in enumerate(record.found.tests)
    ]
    return ["Test", "Statistic", "p-value", f"At {level_text(record)}"], rows


def regimes_table(record: SearchRecord) -> Table:
    """Each regime's rows, and its coefficients if they are few. A line shows only its growth."""
    headings = dict(enumerate(record.x_names if len(record.x_names) <= MOST_COLUMNS else []))
    if is_mean(record):
        headings = {0: "Std. deviation" if record.of_spread else "Mean"}
    elif is_line(record):
        headings = {} if record.shape == CURVES else {1: "Growth"}
    edges, texts = record.found.edges, record.sample.texts
    rows = [
        [str(r + 1), texts[edges[r]], texts[edges[r + 1] - 1], str(edges[r + 1] - edges[r])]
        + [estimate_text(*estimates[j]) for j in headings]
        for r, estimates in enumerate(record.found.coefficients)
    ]
    return ["Regime", "From", "To", "Rows", *(f"{short_name(name, 14)} (s.e.)" for name in headings.values())], rows


def coefficient_tables(record: SearchRecord) -> list[Table]:
    """The breaking coefficients of a static regression that has too many for `regimes_table`, a few regimes abreast."""
    names, estimates = record.x_names, record.found.coefficients
    if record.lagged or len(names) <= MOST_COLUMNS:
        return []
    tables = []
    for first in range(0, len(estimates), REGIMES_ABREAST):
        regimes = range(first, min(first + REGIMES_ABREAST, len(estimates)))
        rows = [
            [short_name(name, 14), *(estimate_text(*estimates[r, j]) for r in regimes)]
            for j, name in enumerate(names[:MOST_COEFFICIENTS])
        ]
        if len(names) > MOST_COEFFICIENTS:
            rows.append([f"and {len(names) - MOST_COEFFICIENTS} more", *[""] * len(regimes)])
        tables.append((["Coefficient", *(f"Regime {r + 1} (s.e.)" for r in regimes)], rows))
    return tables


def effects_table(record: SearchRecord) -> Table:
    """The sums of lag coefficients. A model without lags has no rows."""
    rows = [
        [short_name(name, 24) * (not r), str(r + 1), estimate_text(*values[:2]), estimate_text(*values[2:])]
        for g, name in enumerate(record.variables[: MOST_VARIABLES if record.lagged else 0])
        for r, values in enumerate(record.found.effects[:, g])
    ]
    return ["Lags of", "Regime", "Sum (s.e.)", "Long run (s.e.)"], rows


def effects_text(record: SearchRecord) -> str:
    others = [name for name in record.variables if name != record.y_name]
    own = f"its growth {_per(record)}" if record.trend_name else "the mean that it tends to"
    parts = [f"for {record.y_name}, {own}"] if record.y_name in record.variables else []
    if others:
        parts.append(f"for {others[0] if len(others) == 1 else 'a regressor'}, the effect of a lasting unit rise")
    unstable = " A dash marks what is not stable or not identified." if np.isnan(record.found.effects).any() else ""
    return f"Long run: {'; '.join(parts)}.{unstable}"


def _per(record: SearchRecord) -> str:
    return "per period" if record.trend_name == "trend" else f"per unit of {record.trend_name}"


def line_text(record: SearchRecord, i: int) -> str:
    """The jump and the change in slope at break `i`, from 0."""
    (jump, slope), alpha, kind = record.found.changes[i], record.settings.alpha, record.found.kinds[i]
    tested = ["" if math.isnan(each[2]) else f" ({pvalue_phrase(each[2], level=alpha)})" for each in (jump, slope)]
    level = f"The level {'jumped' if jump[0] > 0 else 'dropped'} by {value_text(abs(jump[0]))}{tested[0]}."
    growth = f"Growth {'rose' if slope[0] > 0 else 'fell'} by {value_text(abs(slope[0]))} {_per(record)}{tested[1]}."
    return {KINK: f"{growth} The fitted line stays joined.", LEVEL: level}.get(kind, f"{level} {growth}")


def moved_text(record: SearchRecord, i: int) -> str:
    """What changed at break `i`, from 0."""
    changes, named, alpha = record.found.changes[i], np.flatnonzero(record.named[i]), record.settings.alpha
    if is_line(record) and not np.isnan(changes[:, 0]).any():
        return line_text(record, i)
    if len(record.x_names) == 1 and not math.isnan(change := changes[0, 0]):
        what = "standard deviation" if record.of_spread else "mean" if is_mean(record) else "coefficient"
        what = "level" if what == "coefficient" and record.x_names == ["const"] else what
        return f"The {what} {'rose' if change > 0 else 'fell'} by {value_text(abs(change))}."
    if not record.settings.draws:
        return ""
    if not len(named):
        significant = record.rejects or record.found.plan.count is None
        return "The change cannot be pinned on any one coefficient." if significant else "No coefficient moved clearly."
    named = named[np.argsort(changes[named, 2], kind="stable")]
    items = (
        f"{record.x_names[j]} ({'+' if changes[j, 0] > 0 else ''}{value_text(changes[j, 0])}, "
        f"{pvalue_phrase(changes[j, 2], level=alpha)})"
        for j in named
    )
    rest = " Others may have moved too little to show." * bool((changes[:, 2] > alpha).any())
    return f"Moved: {join(items, MOST_NAMED)}.{rest}"


def breaks(record: SearchRecord) -> list[tuple[str, str]]:
    """A heading and a paragraph for each break: when it was, and what changed."""
    place, sets, found = record.sample.place, record.shown_sets(), []
    for i, split in enumerate(record.splits):
        parts = [f"Between {place(split - 1)} and {place(split)}."]
        if sets:
            parts.append(f"The {SHOWN:.0%} set for the last period before it is {record.sample.runs_text(sets[i])}.")
        found.append((f"Break {i + 1}", " ".join(filter(None, [*parts, moved_text(record, i)]))))
    return found


def spread_text(record: SearchRecord) -> str:
    """The breaks in the errors' spread; empty if none was found or sought."""
    spread = record.spread() if record.settings.draws and not record.found.short else None
    if spread is None or not spread.found.count:
        return ""
    first, *later = map(value_text, spread.found.coefficients[:, 0, 0])
    steps = join(f"{size} after {spread.sample.place(k - 1)}" for size, k in zip(later, spread.splits, strict=True))
    return (
        f"The errors' spread changed ({evidence(spread)}): their standard deviation went from about {first} to "
        f"{steps}. The tests above allow for it. Volatility that clusters, as in GARCH, can look the same."
    )


def method_sentences(record: SearchRecord) -> list[str]:
    """What was done to the rows before they were tested and dated."""
    found, sentences = record.found, []
    if found.differenced:
        sentences.append(f"{record.y_name} does not return to a line, so its changes were tested and fitted.")
    if found.abrupt:
        sentences.append(
            f"{record.y_name} jumps at once, so only its level moves there, and its lags were carried across."
        )
    if found.weights is not None:
        sentences.append("Rows were weighted, so that noisy stretches count for less.")
    if order := len(found.filter):
        cause = "were taken to be" if record.settings.errors == "correlated" else "may be"
        cause = "Volatility may cluster" if record.of_spread else f"The errors {cause} serially correlated"
        sentences.append(f"{cause}, so the rows were filtered by an AR({order}).")
        if record.y_name in record.variables and record.settings.errors == "auto":
            others = " or of the regressors with lags= (--lags)" * (len(record.variables) > 1)
            sentences.append(f"More lags of {record.y_name} with ar= (--ar){others} may describe the data better.")
    if len(found.rebuilt):
        names = [(record.x_names + record.fixed_names)[j] for j in found.rebuilt]
        sentences.append(
            f"{join(names, 4)} {'is' if len(names) == 1 else 'are'} persistent and moved by past errors, which "
            f"can pass for a break. The bootstrap therefore rebuilt {'it' if len(names) == 1 else 'them'} in each draw."
        )
    return sentences


def closing_facts(record: SearchRecord) -> list[tuple[str, str]]:
    method = " ".join(method_sentences(record)) or "Plain least squares: the rows were neither weighted nor filtered."
    return [pair for pair in (*breaks(record), ("Variance", spread_text(record)), ("Method", method)) if pair[1]]
