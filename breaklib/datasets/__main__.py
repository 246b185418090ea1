"""Download the paper's three series from FRED. From then on breaklib uses them in place of the embedded snapshot."""

import argparse
import os

from breaklib.datasets import data_statement
from breaklib.datasets.fred import download
from breaklib.errors import BreakTestError


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m breaklib.datasets", description=__doc__)
    parser.parse_args(argv)
    try:
        path = download()
    except BreakTestError as error:
        parser.exit(2, f"{error}\n")
    print(data_statement(source="download"))
    print(f"Saved in {path}. Delete that file to return to the embedded snapshot.")
    if os.environ.get("BREAKLIB_DATA"):
        print("BREAKLIB_DATA is set, and its folder is used instead until you unset it.")


if __name__ == "__main__":
    main()
