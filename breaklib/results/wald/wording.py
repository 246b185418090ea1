"""What the summary says. The text, the notebook view and the LaTeX table lay out these same words."""

import math

from breaklib.core.covariance import ESTIMATORS
from breaklib.core.resampling import peaks
from breaklib.results.text import LEVEL, number_text, pvalue_phrase, pvalue_text
from breaklib.results.wald.record import PATH_COLUMNS, WaldRecord

TEST_NAMES = {
    "ExpH": "Gupta-Seo",
    "ExpZ": "Gupta-Seo, uncorrected",
    "ExpR": "Gupta-Seo, repaired",
    "supW": "Andrews",
    "expW": "Andrews-Ploberger",
    "aveW": "Andrews-Ploberger",
}
COVARIANCE_NAMES = {name: estimator.words for name, estimator in ESTIMATORS.items()}
TABLE_HEADER = ("Test", "Statistic", "Bootstrap p", "Asymptotic p")

CALIBRATION = (
    "That calibration is breaklib's own, not the paper's, and rests on simulation: the wild bootstrap need not "
    "reproduce the high-order long-run variance (HLV) factor by which ExpH is scaled."
)
REPAIR = (
    "Use the asymptotic p-value of ExpR. The repair is breaklib's own, not the paper's, and that it follows its limit "
    "law rests on simulation. The other rows' p-values can be far too small."
)
POOR_INTERVAL = (
    "Do not rely on the interval: with a break this weak or this many coefficients, it holds the true date less "
    "often than it claims."
)
NARROW_INTERVAL = "With regressors it is too narrow, and at a kink in a trend far too narrow."
NO_DATE_SET = "This result was saved without the data that a date set needs. Run the test again to get one."
LITTLE_POWER = "ExpH has little power against early breaks and repeated ones. find_breaks (breaklib find) has more."


def _floor(record: WaldRecord) -> float:
    return 0.0 if record.calibrated else record.floors[record.tests.index(record.headline)]


def main_pvalue_text(record: WaldRecord) -> str:
    return pvalue_text(record.pvalue, _floor(record))


def title(record: WaldRecord) -> str:
    name = "Repaired Gupta-Seo" if record.repaired else "Gupta-Seo"
    return f"{name} test for a structural break at {'a known' if record.known_date else 'an unknown'} date"


def facts(record: WaldRecord) -> list[tuple[str, str]]:
    """What was tested, as headings and their text."""
    place, p = record.sample.place, record.date.p
    if p > 1:
        subject, change = f"The {p} coefficients{' tested' if record.fixed_names else ''} are", "Some or all change"
    else:
        mean = record.description == "a constant"
        subject, change = "The mean is" if mean else f"The coefficient on {record.x_names[0]} is", "It changes"
    if len(record.splits) == 1:
        when = "between {} and {}".format(*record.sides())
    else:
        when = f"after some period from {place(record.splits[0] - 1)} to {place(record.splits[-1] - 1)}"
    return [
        ("Model", f"{record.y_name} on {record.description}"),
        ("Sample", f"{place(0)} to {place(-1)}, {record.date.nobs} observations"),
        ("Null", f"{subject} the same throughout the sample."),
        ("Alternative", f"{change} once, {when}."),
        ("Settings", settings_text(record)),
    ]


def evidence(record: WaldRecord) -> str:
    return f"{record.headline} = {number_text(record.statistic)}, {pvalue_phrase(record.pvalue, _floor(record))}"


def verdict(record: WaldRecord) -> str:
    if record.rejects:
        return f"Break found: stability is rejected at {LEVEL:.0%} ({evidence(record)})."
    if record.in_doubt:
        rival = "the fit shows a break that it is not built to see"
        for test in record.dissenters[:1]:
            rival = f"{test} does (bootstrap {pvalue_phrase(record.pvalues[test])})"
        return f"Inconclusive: {record.headline} does not reject at {LEVEL:.0%} ({evidence(record)}), but {rival}."
    return f"No break found: stability is not rejected at {LEVEL:.0%} ({evidence(record)})."


def dating(record: WaldRecord) -> str:
    """Where the break is, or why the best split is not one."""
    before, after = record.sides()
    if len(record.splits) == 1:
        return f"Only one date was tested: the first regime ends with {before} and the second starts with {after}."
    if record.in_doubt:
        return f"The best-fitting single split lies between {before} and {after}."
    if not record.rejects:
        return (
            f"The best-fitting split lies between {before} and {after}, but stable data have a best split too: "
            "do not report it as a break."
        )
    first, last = record.interval_texts()
    sentences = [f"The old regime ends with {before} and the new one starts with {after}."]
    if found := record.date_evidence():
        plausible = record.sample.runs_text(found.kept(1 - LEVEL))
        sentences.append(f"The {1 - LEVEL:.0%} set for the old regime's last period is {plausible}.")
        weakness = "is often too narrow" if record.date.reliable else "holds the true date less often than it claims"
        sentences.append(f"Bai's interval, which {weakness}, is {first} to {last}.")
    else:
        sentences.append(f"Bai's {1 - LEVEL:.0%} interval for the old regime's last period is {first} to {last}.")
        if not record.date.reliable or record.date.p > 1:
            sentences.append(NARROW_INTERVAL if record.date.reliable else POOR_INTERVAL)
        sentences.append(NO_DATE_SET)
    peak = int(record.splits[peaks(record.path[:, PATH_COLUMNS.index("h")])[0]])
    earliest, latest = record.date.interval(1 - LEVEL)
    if not earliest <= peak <= latest:
        sentences.append(
            f"This is the date that fits best; the test's evidence peaks elsewhere, at {record.sample.place(peak - 1)}."
        )
    return " ".join(sentences)


def table_rows(record: WaldRecord) -> list[tuple[str, str, str, str]]:
    """The cells under TABLE_HEADER."""
    return [
        (test, number_text(statistic), pvalue_text(bootstrap), pvalue_text(asymptotic, floor))
        for test, (statistic, bootstrap, asymptotic), floor in zip(
            record.tests, record.table, record.floors, strict=True
        )
    ]


def advice(record: WaldRecord) -> str:
    """Which p-value to trust."""
    if record.repaired:
        doubt = " Do not read it as a sign that nothing changed: run find_breaks (breaklib find)." * record.in_doubt
        return REPAIR + doubt
    if not record.calibrated:
        return (
            "This p-value comes from the limit law, as in the paper, and it over-rejects: in simulations it finds a "
            f"break in stable data far more often than {LEVEL:.0%} of the time. Trust the bootstrap p-value of the "
            f'default, method="calibrated". {CALIBRATION}'
        )
    if record.in_doubt:
        return (
            "Do not read ExpH's p-value as a sign that nothing changed. ExpH is divided by an estimate, omega, that "
            f"breaks themselves can inflate. {LITTLE_POWER} Run it to settle the question."
        )
    text = (
        f"Trust the bootstrap p-value of ExpH. {CALIBRATION} Use another row's only if you chose that test "
        "beforehand. The asymptotic p-values can be far too small."
    )
    text += "" if record.rejects else f" {LITTLE_POWER}"
    floor = record.bootstrap_floor
    if any(pvalue <= floor for pvalue in record.pvalues.values()):
        text += (
            f" A bootstrap p-value of {floor:.2g} is the smallest that {record.draws_used} draws can give; "
            "more draws may give a smaller one."
        )
    return text


def settings_text(record: WaldRecord) -> str:
    settings = record.settings
    parts = [COVARIANCE_NAMES[settings.cov], f"{settings.draws} bootstrap draws", f"seed {settings.seed}"]
    if record.repaired:
        parts = ["no bootstrap", f"{COVARIANCE_NAMES[settings.cov]} in the Wald tests"]
    if settings.c != math.inf or record.repaired:
        parts += [f"c={settings.c:g}"] * (not record.known_date)
    return ", ".join(parts + rare_settings(record))


def rare_settings(record: WaldRecord) -> list[str]:
    """The options that are mentioned only when they were changed."""
    settings, parts = record.settings, []
    if settings.bandwidth != 1:
        parts += [f"kernel={settings.kernel}", f"bandwidth={settings.bandwidth:g}"]
    if settings.omega_residuals != "split":
        parts.append(f"omega_residuals={settings.omega_residuals}")
    if record.weights is not None:
        parts.append("dates weighted")
    return parts
