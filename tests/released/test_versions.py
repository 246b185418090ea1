"""`pip install -U` sees every change: a package that differs from the last release has a higher version."""

import pytest
from packaging.version import Version

import breaklib
from tests.released.versions import ROOT, describe, releases


def is_upgrade_or_same(today, released):
    *earlier, last = released
    return all(
        Version(today["version"]) > Version(each["version"]) for each in (earlier if today == last else released)
    )


def test_a_changed_package_has_a_higher_version():
    today = describe(ROOT)
    assert today["version"] == breaklib.__version__
    assert is_upgrade_or_same(today, releases()), "raise __version__, and add to book/reference/upgrading.md"


@pytest.mark.parametrize(
    ("version", "changed", "accepted"),
    [
        ("0.9.0", "tests/test_new.py", True),
        ("0.9.0", "data/make_study.py", True),
        ("0.9.0", "breaklib/__pycache__/new.pyc", True),
        ("0.9.0", "breaklib/new.py", False),
        ("0.9.0", "data/results/study.json", False),
        ("0.8.0", "breaklib/new.py", False),
        ("0.10.0", "breaklib/new.py", True),
    ],
)
def test_what_calls_for_a_higher_version(tmp_path, version, changed, accepted):
    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    write("breaklib/__init__.py", '__version__ = "0.9.0"')
    released = [describe(tmp_path)]
    write("breaklib/__init__.py", f'__version__ = "{version}"')
    write(changed, "new")
    assert is_upgrade_or_same(describe(tmp_path), released) == accepted


def test_the_page_on_upgrading_covers_every_version():
    page = (ROOT / "book/reference/upgrading.md").read_text()
    earlier = {each["version"] for each in releases()} - {breaklib.__version__}
    assert [version for version in earlier if f"\n## From {version}" not in page] == []
    assert breaklib.__version__ in page
