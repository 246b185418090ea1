"""The files that repeat something from pyproject.toml keep in step with it."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import breaklib
from scripts.check_install import oldest
from scripts.setup_env import EXTRAS, NEWEST_PINNED, R_PACKAGES

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PINS = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")]


def test_pins_are_names_and_versions_only():
    assert [line for line in PINS if not re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/@]+)?", line)] == []


@pytest.mark.parametrize("python", [f"3.{minor}" for minor in range(11, NEWEST_PINNED[1] + 1)])
def test_every_dependency_has_one_pin_within_its_range(python):
    platform = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = [pin for pin in map(Requirement, PINS) if not pin.marker or pin.marker.evaluate(platform)]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    for needed in map(Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])):
        assert versions[canonicalize_name(needed.name)] in needed.specifier


def test_conda_gets_the_same_environment():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    versions = {name: version for name, _, version in (entry.partition("=") for entry in conda)}
    assert versions["python"] in SpecifierSet(PROJECT["requires-python"])
    assert {"pip", "r-base", *(name.replace("-cran", "") for name in R_PACKAGES if "-cran-" in name)} <= set(versions)
    assert pip["pip"] == ["-c requirements.txt", f"-e .[{','.join(sorted(PROJECT['optional-dependencies']))}]"]


def test_set_up_without_the_pins_takes_every_extra():
    assert {*EXTRAS.split(","), "r"} == set(PROJECT["optional-dependencies"])


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (breaklib.__version__, PROJECT["license"])


def test_every_library_that_the_package_imports_is_declared():
    imported = set()
    for file in ROOT.glob("breaklib/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {(getattr(node, "module", None) or alias.name).split(".")[0] for alias in node.names}
    listed = sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
    declared = {canonicalize_name(Requirement(each).name) for each in listed}
    sources = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"breaklib"}
    assert {"numba", "llvmlite"} <= libraries
    assert [name for name in libraries if not declared & set(map(canonicalize_name, sources.get(name, [name])))] == []


def test_every_dependency_has_a_lowest_version_to_try():
    assert [pin for pin in oldest(PROJECT["dependencies"]) if not re.fullmatch(r"[\w-]+==[\d.]+", pin)] == []
    assert "check_install.py oldest" in (ROOT / ".ci/run").read_text()
