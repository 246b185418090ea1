"""Install breaklib as a user would, in a new environment outside the checkout, and use it there.

    python scripts/check_install.py wheel                  from a built wheel
    python scripts/check_install.py git                    from the last commit, by a git URL, as an upgrade
    python scripts/check_install.py oldest --tests         with the oldest dependencies that pyproject.toml allows
    python3.13 scripts/check_install.py pinned --tests     with all of requirements.txt, under another Python

Each but `pinned` starts with the core dependencies alone.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "requirements.txt"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OLD_RELEASE = "5ba07b0"  # It has no `breaklib find`, so nothing below works unless it is replaced.
# Old libraries differ most in the memory that they need.
LONG_SAMPLE = """
import numpy as np, breaklib
rows = 250_000
y = np.random.default_rng(0).normal(size=rows) + (np.arange(rows) >= 100_000)
result = breaklib.find_breaks(y, max_breaks=1, draws=19)
assert str(result) and result.to_latex() and result.count == 1
"""
CONTENTS = """
import importlib.resources, importlib.util, sys
import breaklib
from breaklib.paper import book
assert breaklib.__file__.startswith(sys.prefix), f"breaklib was imported from {breaklib.__file__}"
package = importlib.resources.files("breaklib")
missing = [name for name in ["py.typed", *sys.argv[1:]] if not package.joinpath(name).is_file()]
assert not missing, f"the installed package lacks {missing}"
assert len(book.printed(4)) == 96
"""


def run(*command, cwd, **options):
    print("$", *(str(part).strip().split("\n")[0] for part in command), flush=True)
    return subprocess.run([str(part) for part in command], cwd=cwd, check=True, text=True, **options)


def oldest(requirements):
    return [re.sub(r">=([^,]+).*", r"==\1", requirement) for requirement in requirements]


def use(tools, folder):
    """Run the command on a CSV file and the README's example, and look for the shipped files."""
    (folder / "gdp.csv").write_bytes((ROOT / "data/series/GDPC1.csv").read_bytes())
    command = tools / "breaklib", "test", "gdp.csv", "--growth", "--ar", "4", "--start", "1949Q1", "--end", "2019Q4"
    run(command[0], "find", *command[2:], cwd=folder)
    result = json.loads(run(*command, "--json", cwd=folder, stdout=subprocess.PIPE).stdout)
    if (result["nobs"], result["p"]) != (284, 5) or not 0 < result["pvalue"] <= 1:
        raise SystemExit(f"breaklib test gave {result}")
    example = re.search(r"^```python\n(.*?)^```", (ROOT / "README.md").read_text(), re.DOTALL | re.MULTILINE)
    if not example:
        raise SystemExit("README.md has no Python example.")
    (folder / "example.py").write_text(example[1])
    run(tools / "python", "example.py", cwd=folder)
    tracked = run("git", "ls-files", "data", cwd=ROOT, stdout=subprocess.PIPE).stdout.splitlines()
    run(
        tools / "python", "-", *(f"_{name}" for name in tracked if not name.endswith(".py")), cwd=folder, input=CONTENTS
    )


def check(way, folder, tests):
    tools = folder / "env/bin"
    pip = tools / "python", "-m", "pip", "-q", "--disable-pip-version-check"
    run(sys.executable, "-m", "venv", tools.parent, cwd=folder)
    if way == "git":
        run(*pip, "install", "--no-deps", f"git+{ROOT.as_uri()}@{OLD_RELEASE}", cwd=folder)
        run(*pip, "install", "--upgrade", f"git+{ROOT.as_uri()}", cwd=folder)
    else:
        run(*pip, "wheel", "--no-deps", ROOT, cwd=folder)
        versions = {"wheel": ["-c", PINS], "pinned": ["-r", PINS], "oldest": oldest(PROJECT["dependencies"])}[way]
        run(*pip, "install", *folder.glob("*.whl"), *versions, cwd=folder)
    use(tools, folder)
    if way == "oldest":
        run(tools / "python", "-", cwd=folder, input=LONG_SAMPLE)
    if tests:
        extras = [name for extra, names in PROJECT["optional-dependencies"].items() for name in names]
        if way == "oldest":  # The tools that build and test the book may be of any version.
            used = [
                name
                for extra in ("excel", "parquet", "fred", "r", "dask")
                for name in PROJECT["optional-dependencies"][extra]
            ]
            extras += oldest(PROJECT["dependencies"] + used)
        run(*pip, "install", *extras, cwd=folder)
        run(tools / "python", "-m", "pytest", "-q", "-m", "not book", "-p", "no:cacheprovider", cwd=ROOT)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("way", choices=["wheel", "git", "oldest", "pinned"])
    parser.add_argument("--tests", action="store_true", help="then add the extras and run the tests")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("BREAKLIB_DATA", "PYTHONPATH"):
            os.environ.pop(name, None)
        os.environ |= {"BREAKLIB_CACHE": f"{folder}/cache", "MPLBACKEND": "agg"}
        try:
            check(arguments.way, Path(folder), arguments.tests)
        except subprocess.CalledProcessError as error:
            raise SystemExit(f"The last command failed with status {error.returncode}.") from None
    print(f"The {arguments.way} installation works under Python {sys.version.split()[0]}.")


if __name__ == "__main__":
    main()
