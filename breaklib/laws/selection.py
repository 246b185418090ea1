"""Which limit law belongs to a test that was run with given settings."""

from typing import Any

from breaklib.options import Floats, Settings, TestName


def law_options(
    test: TestName, settings: Settings, p: int, window: tuple[float, float], weights: Floats | None = None
) -> dict[str, Any]:
    """The arguments of `pvalue` and `critical_value`. A window of no width is a known date."""
    options: dict[str, Any] = {} if test in ("ExpH", "ExpZ") else {"p": p}
    if test == "ExpH":
        options |= {"kernel": settings.kernel, "bandwidth": settings.bandwidth}
    if window[0] == window[1]:
        return options | {"at": window[0]}
    if test in ("ExpH", "ExpZ", "ExpR"):
        options |= {"c": settings.c, "weights": weights}
    return options | {"trim": window}
