"""The flags that the commands share."""

import argparse

import pytest
from pandas.testing import assert_series_equal

from breaklib.cli.columns import variables
from breaklib.cli.model import MODEL_OPTIONS, add_command, add_term_options, given
from breaklib.design import build_design


def parse(flags, *trends, **options):
    parser = add_command(argparse.ArgumentParser().add_subparsers(), "any", "", "", "")
    add_term_options(parser, *trends, **options)
    return parser.parse_args(["file.csv", *flags.split()], argparse.Namespace(date=None))


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", {}),
        ("--trend --seasons", {"trend": True, "seasons": True}),
        ("--trend no --period 4", {"trend": False, "period": 4}),
        ("--trend Fixed --seasons breaking", {"trend": "fixed", "seasons": "breaking"}),
    ],
)
def test_flags_become_arguments(flags, expected):
    assert given(parse(flags), MODEL_OPTIONS) == expected


def test_each_command_has_its_own_trends(capsys):
    assert parse("--trend kinked", ["auto", "kinked"]).trend == "kinked"
    with pytest.raises(SystemExit):
        parse("--trend kinked")
    assert "not one of: no, yes, fixed" in capsys.readouterr().err


def test_the_weights_are_neither_y_nor_turned_into_growth(frame):
    levels = frame[["oil", "rate"]].abs()
    found = variables(levels, parse("--weights RATE --growth", weights=True))
    assert (found["y"], found["weights"]) == ("oil growth", "rate")
    assert_series_equal(found["data"].rate, levels.rate)


@pytest.mark.parametrize("flags", ["--y oil --x year", "--formula oil~year", "--formula oil~trend --growth"])
def test_the_dates_may_be_a_regressor(frame, flags):
    levels = frame.abs().rename_axis("year")
    assert build_design(**variables(levels, parse(flags))).regression.trend_column == 1
