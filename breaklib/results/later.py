"""A part of a result that is computed only if it is asked for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Later(Generic[Value]):
    """Calls `compute` at most once. A pickle holds the value, so it depends on no function of this version."""

    def __init__(self, compute: Callable[[], Value] | None, value: Any = None) -> None:
        self._compute, self._value = compute, value

    def __call__(self) -> Value:
        if (compute := self._compute) is not None:
            self._value, self._compute = compute(), None
        return self._value

    def kept(self) -> Value:
        """What a pickle or a file holds."""
        return self()

    def __reduce__(self) -> tuple[Any, ...]:
        return Later, (None, self.kept())


class OnRequest(Later[Value | None]):
    """Too slow to compute for a pickle's sake: one holds the value only if it was asked for, and else None."""

    def kept(self) -> Value | None:
        return self._value
