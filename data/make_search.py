"""Study `find_breaks` by simulation, and store each study as results/search_NAME.json.

Run `python data/make_search.py [NAME ...]`. It needs R and tsecon, and about an hour and a half of processor time. With
`--own` it needs neither, and keeps the rivals' stored results. If it is stopped, the same command resumes it.
"""

import argparse
import json
import shutil
import zlib
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from search import designs, measures, unseen

import breaklib
from breaklib.core.files import cache_folder, write_whole
from breaklib.core.stored import strict
from breaklib.paper import cells
from breaklib.paper.stress import OilRegressors, PartialBreak
from breaklib.simulation.engine import run_replications

FOLDER = Path(__file__).parent / "results"
LEVEL = 0.05
SAMPLES, SIZE_SAMPLES = 400, 300  # of each stable design; the study of size has many
PEERS = 100  # of a cell's samples, the first that the slower peers see
RIVALS = ("bic_", "supF_", "tsecon_", "exph_", "bai_", "test_")  # how their columns begin
KEPT = 2  # replications stored whole, which a test computes again


@dataclass(frozen=True)
class Cell:
    group: str
    name: str
    design: Any
    replications: int
    seed: int

    @classmethod
    def each(cls, group: str, named: dict[str, Any], replications: int) -> Iterator["Cell"]:
        for name, design in named.items():
            yield cls(group, name, design, replications, zlib.crc32(f"{group}: {name}".encode()))


Run = Callable[..., pd.DataFrame]


def share(flags: Any) -> float:
    return round(float(np.mean(flags)), 4)


def verdicts(counts: pd.Series, truth: int, prefix: str) -> dict[str, float]:
    """How often any break is found, the right number, and too many. Samples that were refused do not count."""
    if (counts := counts.dropna()).empty:
        return {}
    found = {"rejects": counts > 0, "right": counts == truth, "too_many": counts > truth}
    return {prefix + key: share(flags) for key, flags in found.items()}


def tests(cell: Cell, run: Run, rivals: bool) -> dict[str, Any]:
    truth = len(getattr(cell.design, "at", ()))
    own = run(measures.search if truth else measures.null_search)
    row = {"p": own["p"][0], "breaks": truth, **verdicts(own["count"], truth, "")}
    row |= {key: share(own[key]) for key in ("weighted", "filtered")}
    whole = None if cell.group == "power" else PEERS
    if rivals and not isinstance(cell.design, PartialBreak):  # the peers let every coefficient break
        fits = run(measures.strucchange, 500 if cell.group == "counts" else whole)
        row |= verdicts(fits["count"], truth, "bic_")
        row["supF_rejects"] = share(breaklib.hansen_pvalue(fits["supF"], p=int(row["p"])) <= LEVEL)
        if row["p"] <= measures.TSECON_MOST_P:
            row |= verdicts(run(measures.tsecon, PEERS)["count"], truth, "tsecon_")
    if rivals and cell.group in ("power", "own", "unseen"):  # the paper's cells and the hard ones are in ExpH's studies
        row["exph_rejects"] = share(run(measures.exph, whole)["pvalue"] <= LEVEL)
    if cell.group in ("power", "own"):
        row["plain_rejects"] = share(run(measures.plain_search, whole)["pvalue"] <= LEVEL)
    if cell.group == "walks":
        flags = run(measures.warned)
        row |= {"warned": share(flags["warned"]), "unwarned": share((flags["pvalue"] <= LEVEL) & ~flags["warned"])}
    return row


def with_count(design: designs.Scenario) -> Callable:
    return lambda rng: design(rng) | {"breaks": len(design.splits)}


def dates(cell: Cell, run: Run, rivals: bool) -> dict[str, Any]:
    splits = cell.design.splits
    found = run(measures.dates, design=with_count(cell.design))
    row = {
        "covers": [share([split in sets[i] for sets in found["sets"]]) for i, split in enumerate(splits)],
        "size": [np.median([len(sets[i]) for sets in found["sets"]]) for i in range(len(splits))],
    }
    if rivals and len(splits) == 1:
        found = run(measures.test_dates, 2 * PEERS)
        first, last = np.array(found["bai"].tolist()).T
        row |= {
            "bai_covers": share((first <= splits[0]) & (splits[0] <= last)),
            "bai_size": np.median(last - first + 1),
        }
        row["test_covers"] = share([splits[0] in each for each in found["set"]])
        row["test_size"] = found["set"].map(len).median()
    return row


def changes(cell: Cell, run: Run, rivals: bool) -> dict[str, Any]:
    return {name: share(flags) for name, flags in run(measures.changes).items()}


def variance(cell: Cell, run: Run, rivals: bool) -> dict[str, Any]:
    truth = int(cell.design.late != 1)
    return {"breaks": truth, **verdicts(run(measures.variance)["count"], truth, "")}


def size_cells() -> Iterator[Cell]:
    """The paper's cells and the hard designs keep their seeds, and so have the samples that ExpH was studied on."""
    for cell in cells.paper():
        if cell.labels["table"] != 3:
            yield Cell("paper", cell.name, cell.design, SIZE_SAMPLES, cell.seed)
    for cell in cells.size():
        yield Cell(
            {"target": "hard", "probe": "probe"}[cell.labels["role"]], cell.name, cell.design, SIZE_SAMPLES, cell.seed
        )
    yield from Cell.each("own", designs.NULLS, SIZE_SAMPLES)
    yield from Cell.each("walks", designs.WALKS, SIZE_SAMPLES)


STUDIES: dict[str, tuple[Callable[[Cell, Run, bool], dict], list[Cell]]] = {
    "size": (tests, [*size_cells()]),
    "power": (tests, [*Cell.each("power", designs.POWER, 500)]),
    "counts": (tests, [*Cell.each("counts", designs.COUNTS, 300)]),
    "unseen": (tests, [*Cell.each("unseen", unseen.NULLS, SAMPLES), *Cell.each("unseen", unseen.BREAKS, 300)]),
    "dates": (dates, [*Cell.each("dates", designs.DATES, 300)]),
    "changes": (changes, [*Cell.each("changes", designs.CHANGES, 300)]),
    "variance": (variance, [*Cell.each("variance", designs.VARIANCE, SAMPLES)]),
}


def measure(study: str, cell: Cell, checkpoints: Path, jobs: int | None, kept: dict[str, Any] | None) -> dict[str, Any]:
    """One cell's row. If a `kept` row is given, the rivals' columns are taken from it."""
    first: dict[str, list] = {}
    seconds = []

    def run(function: Callable, replications: int | None = None, design: Any = None) -> pd.DataFrame:
        if function is measures.strucchange and cell.design.nobs <= 200:
            measures.check_strucchange(cell.design(np.random.default_rng(0)))
        records, spent = run_replications(
            design or cell.design,
            {"": measures.Measure(function)},
            replications=replications or cell.replications,
            seed=cell.seed,
            jobs=jobs,
            checkpoint=checkpoints / f"{cell.seed:08x}-{function.__name__}.json",
        )
        first[function.__name__] = records[:KEPT]
        seconds.append(spent)
        return pd.DataFrame(records)

    row = STUDIES[study][0](cell, run, kept is None)
    row |= {key: value for key, value in (kept or {}).items() if key.startswith(RIVALS)}
    head = {"group": cell.group, "name": cell.name, "nobs": cell.design.nobs, "replications": cell.replications}
    design = {"class": type(cell.design).__name__, **asdict(cell.design)}
    return strict(head | row | {"seconds": round(sum(seconds), 1), "design": design, "first_replications": first})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="NAME", help=f"from {', '.join(STUDIES)}; all by default")
    parser.add_argument("--jobs", type=int, help="processes (default: all cores)")
    parser.add_argument("--own", action="store_true", help="rerun find_breaks alone")
    args = parser.parse_args()
    for study in args.studies or STUDIES:
        path, rows = FOLDER / f"search_{study}.json", []
        stored = {row["name"]: row for row in json.loads(path.read_bytes())["cells"]}
        checkpoints = cache_folder() / "checkpoints" / path.stem
        checkpoints.mkdir(parents=True, exist_ok=True)
        for cell in STUDIES[study][1]:
            if isinstance(cell.design, OilRegressors) and breaklib.load_series("oil").attrs["stand_in"]:
                print(f"{cell.name} needs the paper's oil series (`make data`). Its stored result is carried over.")
                rows.append(stored[cell.name])
                continue
            rows.append(measure(study, cell, checkpoints, args.jobs, stored[cell.name] if args.own else None))
            print({key: value for key, value in rows[-1].items() if not isinstance(value, dict)}, flush=True)
        header = {"format_version": 1, "breaklib_version": breaklib.__version__, "level": LEVEL}
        header |= {"draws": measures.DRAWS, "size_draws": measures.SIZE_DRAWS, "peer_replications": PEERS}
        write_whole(path, f'{json.dumps(header)[:-1]}, "cells": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]}\n")
        shutil.rmtree(checkpoints)


if __name__ == "__main__":
    main()
