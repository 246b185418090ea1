"""The exception and the warning that breaklib raises."""


class BreakTestError(ValueError):
    """Input that breaklib refuses. The message names the cause and, where there is one, the remedy."""


class BreakTestWarning(UserWarning):
    """The test ran, but something about the data should be known before the result is used."""
