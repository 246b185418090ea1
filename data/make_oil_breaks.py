"""Write results/oil_breaks.json: `find_breaks` on the oil regressions, on the paper's own series.

The specifications below were fixed, and committed, before any was run. All use the defaults of `find_breaks` but for
the number of draws. The script needs the paper's series (`make data`), and takes about four minutes.

1. The two primary regressions are those on the change in the oil price over 1949-2019, with a year of lags.
2. How many breaks, when and in what: all 48 regressions ("all").
3. Is it the effect of oil? The 36 with oil, with only the oil coefficients free to break ("oil").
4. Is it the fall in variance? The breaks in variance of each, and the 48 again without weights ("unweighted").
5. Is it the flat price before 1973? The 16 models from 1974, and the 12 with only oil free ("1974", "1974 oil").
6. Does anything break after 1984? The same from 1985 ("1985", "1985 oil").

Each of these families is adjusted for its number of tests by Holm's rule, at 5%.
"""

import json
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from make_table4 import describe

import breaklib
from breaklib.core.files import write_whole
from breaklib.core.progress import progress_bar
from breaklib.core.stored import strict
from breaklib.paper.oil import CELLS, Cell, cell_arguments

TARGET = Path(__file__).parent / "results" / "oil_breaks.json"
DRAWS = 999
PRIMARY = (Cell("full", "gdp", "change", 4), Cell("full", "ip", "change", 12))
OIL_ALONE = {"fixed": ["const", "ar"]}


def runs() -> Iterator[tuple[str, Cell, dict[str, Any]]]:
    for cell in CELLS:
        yield "all", cell, {}
        yield "unweighted", cell, {"weighting": "none"}
        if cell.oil != "none":
            yield "oil", cell, OIL_ALONE
        for year in ("1974", "1985") if cell.sample == "full" else ():
            yield year, cell, {"start": year}
            if cell.oil != "none":
                yield f"{year} oil", cell, {"start": year} | OIL_ALONE


def run(family: str, cell: Cell, options: dict[str, Any]) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", breaklib.BreakTestWarning)  # the row keeps them
        result = breaklib.find_breaks(**cell_arguments(*cell) | options, draws=DRAWS)
    changes, spread = result.changes, result.variance_breaks()
    row = cell._asdict() | {"family": family, "p": result.p, "pvalue": result.pvalue, "count": result.count}
    row |= {
        "last_before": [*map(str, result.last_before)],
        "sets": [[str(s[0]), str(s[-1])] for s in result.date_sets()],
    }
    row |= {"moved": changes.index[changes["pvalue"] <= 0.05].tolist(), "warnings": list(result.warnings)}
    row["oil_sums"] = result.effects.query("variable.str.startswith('oil')")[["sum", "se"]].round(4).to_numpy()
    row |= {"variance_pvalue": spread.pvalue, "variance_last_before": [*map(str, spread.last_before)]}
    return strict(row | ({"summary": str(result)} if cell in PRIMARY and family == "all" else {}))


def main() -> None:
    if breaklib.load_series("oil").attrs["stand_in"]:
        print(f"{TARGET.name} is left as it is: it needs the paper's oil series. Run `make data`.")
        return
    started, planned, rows = time.process_time(), list(runs()), []
    with progress_bar(len(planned), "Oil regressions") as bar:
        for each in planned:
            rows.append(json.dumps(run(*each)))
            bar.update()
    header = {"format_version": 1, "package_version": breaklib.__version__, "draws": DRAWS}
    header |= {"inputs": {name: describe(name) for name in ("gdp", "ip", "oil")}}
    header |= {"seconds": round(time.process_time() - started)}
    write_whole(TARGET, f'{json.dumps(header)[:-1]}, "rows": [\n' + ",\n".join(rows) + "\n]}\n")


if __name__ == "__main__":
    main()
