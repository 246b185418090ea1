"""Leave out the splits at which the regression cannot be estimated, and say why."""

from dataclasses import replace

import numpy as np

from breaklib.design.model import Design
from breaklib.design.rank import constant_first, dependencies, perfect_fit
from breaklib.design.words import count, join
from breaklib.errors import BreakTestError
from breaklib.options import Floats


def screen(design: Design, wald: Floats, ssr: Floats) -> Design:
    """The design with only its usable splits, given what `breaklib.inference.scan` found at each.

    Refuses if none is usable, or if the model with a break fits perfectly.
    """
    splits, nobs = design.splits, design.regression.nobs
    if np.isfinite(ssr).any():
        _refuse_perfect_fit(design, int(splits[np.nanargmin(ssr)]))
    usable = np.isfinite(wald) & np.isfinite(ssr)
    if usable.all():
        return design

    # A cause that holds anywhere in a run of lost splits holds at one of its ends.
    lost = np.flatnonzero(~usable)
    runs = np.split(lost, np.flatnonzero(np.diff(lost) > 1) + 1)
    causes: dict[tuple[str, bool], str] = {}
    for run in [*runs[:-1][:2], runs[-1]]:
        for split in splits[[run[0], run[-1]]]:
            for key, cause in _causes(design, int(split)).items():
                if key[1] or key not in causes:  # keep the longest segment on each side
                    causes[key] = cause
    if causes:
        names = list(dict.fromkeys(name for name, _ in causes))
        why = f"{join(causes.values(), 4)}."
        breaking = [name for name in names if name in design.x_names]
        remedy = f"Keep {join(breaking, 4)} from breaking with fixed= (--fixed)" if breaking else "Remove it"
    else:
        why = "the regressors are nearly collinear within a regime, or they fit it exactly."
        remedy = "Use fewer regressors, keep some from breaking with fixed= (--fixed), or raise trim= (--trim)"
    if not usable.any():
        what = "This date cannot" if design.known_date else f"None of the {count(len(splits), 'candidate date')} can"
        raise BreakTestError(f"{what} be tested: {why} {remedy}.")

    kept = splits[usable]
    first = design.window[0] if usable[0] else int(kept[0]) / nobs
    last = design.window[1] if usable[-1] else int(kept[-1]) / nobs
    warning = (
        f"Left out {len(lost)} of the {len(splits)} candidate dates: {why} The search covers "
        f"{design.timeline.extent(kept[0] - 1, kept[-1] - 1)}. {remedy} to search the whole window."
    )
    window = min(first, last), max(first, last)
    return replace(design, splits=kept, window=window, warnings=(*design.warnings, warning))


def _with_break(design: Design, split: int) -> Floats:
    """The regressors, then the breaking ones again with zeros in the first regime."""
    x = design.regression.x
    # With a breaking constant, centring changes no span and keeps a large level from hiding a column.
    constant = (np.ptp(x, axis=0) == 0) & (x[0] != 0)
    later = x - np.where(constant, 0, x.mean(axis=0)) if constant.any() else x.copy()
    later[:split] = 0
    return np.hstack([design.regression.regressors, later])


def _refuse_perfect_fit(design: Design, split: int) -> None:
    regressors = _with_break(design, split)
    if perfect_fit(regressors[:, constant_first(regressors)], design.regression.y) is not None:
        before, after = design.timeline.place(split - 1), design.timeline.place(split)
        raise BreakTestError(
            f"With a break between {before} (the last period before) and {after} (the first after), the model is a "
            f"perfect fit to {design.y_name}. The break is exact, and there are no residuals to test with."
        )


def _causes(design: Design, split: int) -> dict[tuple[str, bool], str]:
    """Why a split is unusable, by the column at fault and whether it is so in the first regime."""
    x, nobs = design.regression.x, design.regression.nobs
    causes = {}
    for early, first, stop in ((True, 0, split), (False, split, nobs)):
        segment, extent = x[first:stop], design.timeline.extent(first, stop - 1)
        states = _degenerate(segment, design.x_names)
        if not states:
            # A row that alone determines a coefficient has no residual, and so no variance to estimate.
            scaled = segment / np.abs(segment).max(axis=0)
            alone = (np.linalg.qr(scaled)[0] ** 2).sum(axis=1) > 1 - 1e-8
            states = _degenerate(segment[~alone], design.x_names)
            extent += f" in all but {count(int(alone.sum()), 'row')}"
        causes |= {(name, early): f"{name} is {state} from {extent}" for name, state in states.items()}
    if not causes and design.fixed_names:
        names = [*design.x_names, *design.fixed_names, *design.x_names]
        regressors = _with_break(design, split)
        order = constant_first(regressors)
        for j, parts in dependencies(regressors[:, order]):
            for name in (names[order[i]] for i in parts if names[order[i]] in design.fixed_names):
                place = design.timeline.place(split - 1)
                causes[name, True] = f"{name} is collinear with a break in {names[order[j]]} after {place}"
    return causes


def _degenerate(segment: Floats, names: tuple[str, ...]) -> dict[str, str]:
    """The columns that are zero, constant or collinear within a segment, and which of these each is."""
    order = constant_first(segment)
    states = {}
    for j, parts in dependencies(segment[:, order]):
        if parts:
            states[names[order[j]]] = f"collinear with {join((names[order[i]] for i in parts), 4)}"
        else:
            states[names[order[j]]] = "constant" if segment[:, order[j]].any() else "zero"
    return states
