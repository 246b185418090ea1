import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from scripts import browser

HTML = Path(os.environ.get("BOOK_HTML") or Path(__file__).parents[2] / "_build" / "html").resolve()


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def html():
    """The folder of the built book."""
    if not (HTML / "searchindex.js").exists():
        missing("the book is not built: run `make book`")
    return HTML


@pytest.fixture(scope="module")
def chromium():
    if not browser.find_chromium():
        missing("no Chromium is on the PATH or named in CHROMIUM")
    with browser.launch() as running:
        yield running


@pytest.fixture(scope="session")
def site(html):
    with browser.serve(html) as address:
        yield address


@pytest.fixture
def open_page(chromium, site):
    """Open a path such as "book/index.html" as a Playwright page.

    A console error or a request to another host, at any time, fails the test.
    """
    logs = []
    with ExitStack() as stack:

        def opened(path, viewport=browser.DESKTOP, color_scheme="light"):
            page, errors = stack.enter_context(browser.visit(chromium, site, path, viewport, color_scheme))
            logs.append(errors)
            return page

        yield opened
    assert sum(logs, []) == []
