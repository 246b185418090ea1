import warnings

import pytest

from breaklib import BreakTestWarning, read_data


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name that says nothing of the format, and read it."""

    def save_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_data(path, **options)

    return save_and_read


@pytest.fixture(autouse=True)
def _no_unexpected_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", BreakTestWarning)
        yield
