"""Today's functions, classes and flags accept every call that a release accepted."""

import inspect

import pytest

from tests.released import interface
from tests.released.recorded import RELEASES, recorded


def refusal(released, function):
    """Why `function` refuses or misreads a call that fits the `interface.parameters` in `released`; else None."""
    words = released.split()
    stars = [place for place, word in enumerate(words) if word[0] == "*"]
    by_place = [word.rstrip("=") for word in words[: min(stars, default=len(words))] if word != "/"]
    first_named = words.index("/") if "/" in words else 0
    named = [word for word in words[first_named:] if word[0] not in "*/"]
    today = inspect.signature(function)
    try:
        today.bind(*by_place[:first_named], **{word.rstrip("="): 0 for word in named})
        today.bind(*by_place[:first_named], **{word: 0 for word in named if word[-1] != "="})
        bound = today.bind_partial(*by_place).arguments
    except TypeError as error:
        return str(error)
    if any(bound.get(name) != name for name in by_place[first_named:]):
        return "its positional arguments have another order"
    kinds = {each.kind for each in today.parameters.values()}
    for word in set(words) - {"*"}:
        kind = inspect.Parameter.VAR_KEYWORD if word[:2] == "**" else inspect.Parameter.VAR_POSITIONAL
        if word[0] == "*" and kind not in kinds:
            return f"it no longer takes {word}"
    return None


@pytest.mark.parametrize(
    ("function", "accepts"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, new=0, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda renamed, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
    ],
)
def test_a_changed_signature_is_told_from_an_extended_one(function, accepts):
    assert (refusal(interface.parameters(lambda a, b=1, *, c=2: 0), function) is None) == accepts


def _fault(name, released):
    owner, _, member = name.rpartition(".")
    try:
        if released is None and inspect.isclass(cls := interface.resolve(owner)):
            return None if member in interface.members(cls) else "it is gone"
        found = interface.resolve(name)
    except (AttributeError, ImportError):
        return "it is gone"
    if name == "breaklib.design.Design":  # the two releases order its fields differently, so only their names can hold
        released = f"* {released}"
    return None if released is None else refusal(released, found)


@pytest.mark.parametrize("release", RELEASES)
def test_every_public_name_takes_the_released_calls(release):
    faults = {name: _fault(name, released) for name, released in recorded(release, "signatures").items()}
    assert {name: fault for name, fault in faults.items() if fault} == {}


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_takes_the_released_flags(release):
    today = interface.flags()
    for command, flags in recorded(release, "flags").items():
        for flag, (values, choices, _) in flags.items():
            values_now, choices_now, _ = today[command][flag]
            assert values_now == values or (values, values_now) in {(None, "?"), (0, "?"), ("+", "*")}, (command, flag)
            assert choices_now is None or set(choices or [None]) <= set(choices_now), (command, flag)
        required = {flag for flag, (_, _, needed) in today[command].items() if needed}
        assert required <= {flag for flag, (_, _, needed) in flags.items() if needed}, command
