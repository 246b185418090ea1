import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BREAKLIB_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def fred_files():
    """Made-up series in FRED's layout, 1947 to 2020. Each counts up from 100.5."""

    def text(code, frequency):
        dates = pd.date_range("1947", "2020-12", freq=frequency)
        return f"observation_date,{code}\n" + "".join(f"{d:%Y-%m-%d},{100.5 + i}\n" for i, d in enumerate(dates))

    return {code: text(code, frequency) for code, frequency in [("GDPC1", "QS"), ("INDPRO", "MS"), ("WPU0561", "MS")]}


@pytest.fixture
def folder(tmp_path, fred_files, monkeypatch):
    """A folder of those files that BREAKLIB_DATA names."""
    for code, text in fred_files.items():
        (tmp_path / f"{code}.csv").write_text(text)
    monkeypatch.setenv("BREAKLIB_DATA", str(tmp_path))
    return tmp_path
