"""The `breaklib` command. Results go to standard output, and everything else to standard error."""

import argparse
import difflib
import io
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from breaklib import __version__
from breaklib.errors import BreakTestError, BreakTestWarning

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    """Takes no abbreviated flags, since a later flag could make them ambiguous, and lists the valid ones."""

    def __init__(self, *args: Any, **options: Any) -> None:
        options["allow_abbrev"] = False
        super().__init__(*args, **options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, extra = super().parse_known_args(args, namespace)
        unknown = [word.partition("=")[0] for word in extra if word.startswith("-")]
        if unknown:
            flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
            guess = "".join(f" Did you mean {flag}?" for flag in difflib.get_close_matches(unknown[0], flags, 1))
            self.error(f"{unknown[0]} is not an option.{guess} Choose from: {', '.join(flags)}")
        if extra:
            self.error(f"{extra[0]!r} was not expected. Join a list with commas, and quote what holds spaces")
        return parsed, extra

    def error(self, message: str) -> NoReturn:
        say("Error", f"{message}. See `{self.prog} --help`.")
        self.exit(BAD_INPUT)


def say(kind: str, message: object) -> None:
    """Write a message to standard error, wrapped if a person is reading it."""
    lines = f"{kind}: {message}".splitlines()
    if sys.stderr.isatty():
        lines = [textwrap.fill(line, 80, break_on_hyphens=False, break_long_words=False) for line in lines]
    print(*lines, sep="\n", file=sys.stderr)


def build_parser() -> argparse.ArgumentParser:
    from breaklib.cli import break_test, find, laws, monitor, simulate

    parser = _Parser(
        prog="breaklib",
        description="Find, date and test structural breaks in regressions with few or many coefficients.",
        epilog="Example: breaklib find GDPC1.csv --growth --ar 4",
    )
    parser.add_argument("--version", action="version", version=f"breaklib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (find, monitor, break_test, laws, simulate):
        module.add_parsers(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0, 2 for bad input, 3 or 4 from `monitor`, or 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(argv)
        sys.stdout.flush()
    except BreakTestError as error:
        say("Error", error)
        return BAD_INPUT
    except MemoryError:
        say("Error", "This machine has too little memory for the job. Use fewer rows, regressors or draws.")
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return CLOSED_PIPE
    except OSError as error:  # such as a full disk behind standard output
        _discard_output()
        say("Error", error)
        return 1
    return status


def _run(argv: Sequence[str] | None) -> int:
    parser = build_parser()
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    with warnings.catch_warnings():
        warnings.simplefilter("always", BreakTestWarning)
        warnings.showwarning = lambda message, *_, **__: say("Warning", message)
        return args.run(args) or 0


def _discard_output() -> None:
    """Python flushes standard output again as it exits; let that go nowhere instead of failing."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
