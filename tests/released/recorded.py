"""Reading what the releases recorded, and comparing it with today's answers."""

import json
import re
from pathlib import Path

import pytest

RELEASES = ("5ba07b0", "3f39260")
VERSION_KEYS = {"breaklib_version", "format_version"}


def folder(release):
    return Path(__file__).with_name(release)


def recorded(release, name):
    return json.loads((folder(release) / f"{name}.json").read_text())


def assert_holds(now, then, place="the top"):
    """`now` has all that `then` had, but for the rounding by which machines differ. It may have more keys."""
    if isinstance(then, dict):
        for key in then.keys() - VERSION_KEYS:
            assert_holds(now[key], then[key], f"{place}, {key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for pair in zip(now, then, strict=True):
            assert_holds(*pair, place)
    else:
        assert now == (pytest.approx(then, rel=1e-8, abs=1e-11) if isinstance(then, float) else then), place


def figures(shown):
    """The numbers and dates in each text. The words and the styles around them may change."""
    bare = {name: re.sub(r"(?s)<style.*?</style>|</?[a-z][^<>]*>", " ", text) for name, text in shown.items()}
    return {name: sorted(set(re.findall(r"-?\d[\w.-]*\b", text))) for name, text in bare.items()}


def assert_shows(shown, then):
    """Each text still has every one of the `figures` that it had."""
    lost = {name: sorted(set(then[name]) - set(now)) for name, now in figures(shown).items()}
    assert lost == {name: [] for name in shown}
