"""What every entry function does about its caller: it refuses misspelt options, and warns."""

import difflib
import functools
import inspect
import warnings
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

from breaklib.errors import BreakTestError, BreakTestWarning

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def refusing_unknown_keywords(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    valid = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        for name in keywords:
            if name not in valid:
                guess = "".join(
                    f" Did you mean {match}?" for match in difflib.get_close_matches(name.lower(), valid, 1)
                )
                raise BreakTestError(
                    f"{function.__name__} has no option {name!r}.{guess} Choose from: {', '.join(valid)}."
                )
        return function(*args, **keywords)

    return checked


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, BreakTestWarning, stacklevel=4)
