"""Run the replications of a study in parallel, with checkpoints."""

import os
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed, parallel_config

from breaklib.core.progress import progress_bar
from breaklib.errors import BreakTestError, BreakTestWarning
from breaklib.options import check_count
from breaklib.simulation.checkpoint import Checkpoint
from breaklib.simulation.replication import Analysis, Replication, Sampler, analysis_of, replicate, same_record

SECONDS_BETWEEN_CHECKPOINTS = 5.0
MOST_REPLICATIONS = 1_000_000


def run_replications(
    design: Sampler,
    variants: Mapping[str, Analysis],
    *,
    replications: int,
    seed: int,
    jobs: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> tuple[list[Replication], float]:
    """The replications, and the processor seconds that they took. The arguments are those of `breaklib.simulate`."""
    if not callable(design):
        raise BreakTestError("design must be a function that takes a numpy Generator and returns one sample.")
    if check_count("replications", replications, 1) > MOST_REPLICATIONS:
        raise BreakTestError(f"{replications:,} replications are past the limit of {MOST_REPLICATIONS:,}. Use fewer.")
    seed, backend = check_count("seed", seed, 0), _backend(jobs, client)
    analysis = analysis_of(variants)
    settings = {"seed": seed, "variants": {name: variant.to_dict() for name, variant in variants.items()}}
    state = Checkpoint.open(
        None if checkpoint is None else Path(checkpoint).expanduser(), settings, analysis.defaults()
    )

    analysis.warm_up()
    if not state.records:
        first, state.seconds = replicate(design, variants, seed, 0)
        state.records.append(first)
        state.save()
    else:
        _recognise(state, design, variants, seed)

    if remaining := range(len(state.records), replications):
        tasks = (delayed(replicate)(design, variants, seed, number) for number in remaining)
        due = time.monotonic() + SECONDS_BETWEEN_CHECKPOINTS
        with parallel_config(**backend), progress_bar(len(remaining), "Replications") as bar:
            try:
                for record, seconds in Parallel(return_as="generator")(tasks):
                    state.records.append(record)
                    state.seconds += seconds
                    bar.update()
                    if (now := time.monotonic()) >= due:
                        state.save()
                        due = now + max(SECONDS_BETWEEN_CHECKPOINTS, 20 * (time.monotonic() - now))
            finally:
                state.save()
    return state.records[:replications], state.seconds * replications / len(state.records)


def _recognise(state: Checkpoint, design: Any, variants: Mapping[str, Any], seed: int) -> None:
    """A function cannot be stored, so the design is recognised by what it gives.

    Searches that release 0.1.0 stored cannot be made again. They are kept if their models have the same size.
    """
    outdated = state.inherited if getattr(analysis_of(variants), "corrected", False) else 0
    for number in {0, len(state.records) - 1}:
        stored, now = state.records[number], replicate(design, variants, seed, number)[0]
        if number < outdated:
            stored, now = ({name: found["p"] for name, found in each["variants"].items()} for each in (stored, now))
        if not same_record(stored, now):
            raise state.refusal("holds replications that this design does not reproduce")
    if outdated:
        warnings.warn(
            f"The first {outdated} replications in {state.path} come from release 0.1.0, whose search has since been "
            "corrected. They are kept as they are. Name another file for a study of today's search alone.",
            BreakTestWarning,
            stacklevel=4,
        )


def named_options(given: Any) -> Mapping[str, Mapping[str, Any]]:
    """The user's `variants`, checked. None is one variant, "default", with no options."""
    given = {"default": {}} if given is None else given
    named = isinstance(given, Mapping) and given and all(isinstance(name, str) for name in given)
    if not named or not all(isinstance(options, Mapping) for options in given.values()):
        raise BreakTestError("variants must map names to options, as in {'robust': {}, 'lm': {'cov': 'lm'}}.")
    return given


def _backend(jobs: int | None, client: Any) -> dict[str, Any]:
    if client is None:
        return {"n_jobs": -1 if jobs in (None, -1) else check_count("jobs", jobs, 1)}
    if jobs is not None:
        raise BreakTestError("Give jobs or client, not both: a Dask cluster decides its own number of workers.")
    if not hasattr(client, "scheduler_info"):
        raise BreakTestError(f"client must be a distributed.Client; got {client!r}.")
    if getattr(client, "status", "running") in ("closing", "closed"):
        raise BreakTestError(
            "The Dask client is closed. Connect a new one, or leave client out to run on this machine."
        )
    return {"backend": "dask", "client": client, "n_jobs": -1}
