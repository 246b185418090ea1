"""What the summary says, laid out as text of 80 columns, as HTML for notebooks, and as a LaTeX table."""

import numpy as np

from breaklib.core.words import count, join
from breaklib.design.inputs import CONSTANT_NAMES
from breaklib.results import notebook, tex, text
from breaklib.results.monitoring.record import MonitorRecord


def headline(record: MonitorRecord) -> str:
    alarm = record.found.alarm
    return f"No alarm up to {record.sample.place(-1)}" if alarm is None else f"Alarm at {record.place(alarm)}"


def _subject(record: MonitorRecord) -> str:
    if record.description == "a constant":
        return f"the mean of {record.y_name}"
    return _coefficient(record.x_names[0]) if len(record.x_names) == 1 else "the coefficients"


def _coefficient(name: str) -> str:
    return "the level" if name.lower() in CONSTANT_NAMES else f"the coefficient on {name}"


def _answer(record: MonitorRecord) -> str:
    found = record.found
    if found.began is not None:
        return f"{headline(record)}: {_subject(record)} changed, most likely from {record.place(found.began)}."
    others = ["the variance rose"] * (found.variance_rise is not None)
    if outliers := int(found.outlying.sum()):
        others.append("one row is an outlier" if outliers == 1 else f"{outliers} rows are outliers")
    return f"{headline(record)}: no change is evident in {_subject(record)}" + (
        f", though {join(others)}." if others else "."
    )


def _facts(record: MonitorRecord) -> list[tuple[str, str]]:
    found, settings, place = record.found, record.settings, record.sample.place
    watched = " to ".join(dict.fromkeys([record.place(0), place(-1)]))
    left = f"; {record.rows_left} left" if record.rows_left > 0 and found.alarm is None else ""
    row = int(found.evidence.argmax()) if found.alarm is None else found.alarm
    evidence = f"{found.evidence[row]:.2f} at {record.place(row)}"
    if found.alarm is None:
        evidence = f"{found.evidence[-1]:.2f} now" + f", and at most {evidence}" * bool(
            found.evidence[row] > found.evidence[-1]
        )
    return [
        ("Model", f"{record.y_name} on {record.description}"),
        ("History", f"{place(0)} to {record.place(-1)}, {record.history} rows"),
        ("Watched", f"{watched}, {len(found.errors)} of the horizon's {settings.horizon} rows{left}"),
        ("Evidence", f"{evidence}; the bound is {found.bound:.2f}"),
    ]


def _change(record: MonitorRecord) -> str:
    began, alarm = record.found.began, record.found.alarm
    if began is None or alarm is None:
        return ""
    misses = (record.sample.y - record.sample.fitted)[record.history :][began : alarm + 1]
    if len(record.x_names) == 1:
        what = ""
    elif record.moved is None:
        what = "It cannot yet be pinned on any one coefficient. "
    else:
        what = f"It is most likely in {_coefficient(record.moved)}. "
    size = f"{abs(misses.mean()):.3g} {'above' if misses.mean() > 0 else 'below'} its forecasts on average"
    if abs(misses.mean()) < misses.std() / 2:
        size = f"off its forecasts by {np.sqrt(np.mean(misses**2)):.3g} in root mean square"
    return f"{what}In the {len(misses)} rows up to the alarm, {record.y_name} was {size}."


def _findings(record: MonitorRecord) -> list[tuple[str, str]]:
    found, settings, variance = record.found, record.settings, ""
    # Once a change has begun, large errors are its doing.
    rows = np.flatnonzero(found.outlying[: found.began]).tolist()
    outliers = join((f"{record.place(row)} ({found.errors[row]:+.1f} s.d.)" for row in rows), 6)
    if (rise := found.variance_rise) is not None and (found.began is None or rise < found.began):
        variance = (
            f"By {record.place(rise)} the errors were clearly larger than at the end of the history. That is no "
            f"change in {_subject(record)}, and raises no alarm."
        )
    filtered = f", with AR({len(found.filter)}) errors" * bool(len(found.filter))
    method = (
        f"Each row was forecast from all earlier ones{filtered}. The bound allows a {100 * settings.alpha:g}% chance "
        f"of any false alarm within the horizon ({count(settings.draws, 'bootstrap draw')}, seed {settings.seed})."
    )
    outliers = outliers and f"{outliers}. An outlier alone raises no alarm."
    parts = ("Change", _change(record)), ("Outliers", outliers), ("Variance", variance), ("Method", method)
    return [part for part in parts if part[1]]


def as_text(record: MonitorRecord) -> str:
    blocks = [text.fill(_answer(record))], text.headed(_facts(record)), text.headed(_findings(record))
    return text.page(blocks, text.remarks(record))


def as_html(record: MonitorRecord) -> str:
    blocks = [notebook.headed(_facts(record) + _findings(record))]
    return notebook.page(_answer(record), blocks, text.remarks(record))


def as_latex(record: MonitorRecord, caption: str | None, label: str | None) -> str:
    (_, model), *facts = _facts(record)
    notes = [_answer(record), f"The model is {model}."]
    notes += [f"{heading}: {words}" for heading, words in _findings(record)] + record.warnings
    rows = [[heading, tex.escape(words)] for heading, words in facts]
    header = ["", tex.escape(headline(record))]
    return tex.table(header, [rows], [r"\textit{Notes:}", *map(tex.escape, notes)], caption, label)
