"""The entry function for studies of either analysis."""

import os
from collections.abc import Mapping
from typing import Any, Literal

from breaklib.errors import BreakTestError
from breaklib.options import check_count, choose
from breaklib.simulation.engine import named_options, run_replications
from breaklib.simulation.replication import Sampler
from breaklib.simulation.search import SearchSimulation, SearchVariant
from breaklib.simulation.wald.result import Simulation
from breaklib.simulation.wald.variant import Variant

AnalysisName = Literal["break_test", "find_breaks"]


def simulate(
    design: Sampler,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    replications: int = 1000,
    draws: int = 99,
    seed: int = 0,
    step: int = 1,
    jobs: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    analysis: AnalysisName = "break_test",
) -> Any:
    """Find how often an analysis rejects on samples from a design.

    Parameters
    ----------
    design : callable
        Takes a `numpy.random.Generator`, and returns one sample as a dict of the model arguments of
        `breaklib.break_test` (``y``, ``x``, ``ar``, ``trim``, ...). It must take all its random numbers from that
        generator. `breaklib.paper.designs` has ready ones.
    variants : dict of dicts, optional
        Named ways to run the test, each with any of ``cov``, ``c``, ``method``, ``kernel``, ``bandwidth``,
        ``omega_residuals``, ``draws``, ``step`` and ``bootstrap_lags`` (``"regenerated"`` or ``"fixed"``). For
        `find_breaks` they are ``trim``, ``max_breaks``, ``alpha``, ``errors``, ``weighting`` and ``draws``.
        All see the same samples and the same bootstrap signs. The default is the default test.
    replications : int
        Number of samples, at most 1,000,000.
    draws : int
        Bootstrap draws for each sample. ``method="repaired"`` makes none.
    seed : int
        Replication ``i`` takes its random numbers from `seed` and ``i`` alone.
    step : int
        Use every `step`-th split, to save time in `break_test`.
    jobs : int, optional
        Processes to run on; all cores by default.
    client : distributed.Client, optional
        A Dask cluster to run on instead.
    checkpoint : path, optional
        A file to which progress is saved every few seconds. A run that finds it goes on from there, also
        to a larger number of replications.
    analysis : "break_test" or "find_breaks"
        What to study. The function itself will also do.

    Returns
    -------
    Simulation, or SearchSimulation for `find_breaks`
        The same whatever the workers are, and however often the run was interrupted.

    Examples
    --------
    >>> import breaklib
    >>> def noise(rng):
    ...     return {"y": rng.standard_normal(120), "ar": 2}
    >>> rates = breaklib.simulate(noise, replications=200, jobs=1).rejection_rates()
    >>> bool(rates.loc[("default", "ExpH"), "bootstrap"] < 0.1)
    True
    """
    chosen = choose("analysis", getattr(analysis, "__name__", analysis), AnalysisName)
    given, seed = named_options(variants), check_count("seed", seed, 0)
    ways: dict[str, Any]
    if chosen == "break_test":
        ways = {name: Variant.from_options(options, draws, step) for name, options in given.items()}
    elif step != 1:
        raise BreakTestError("step (--step) thins the splits of break_test. find_breaks has no use for it.")
    else:
        ways = {name: SearchVariant.from_options(options, draws) for name, options in given.items()}
    records, seconds = run_replications(
        design, ways, replications=replications, seed=seed, jobs=jobs, client=client, checkpoint=checkpoint
    )
    return (Simulation if chosen == "break_test" else SearchSimulation)(ways, seed, records, seconds)
