"""The names that a release made public, how each could be called, and the flags of its command."""

import argparse
import dataclasses
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import breaklib
from breaklib.cli import build_parser

DOCUMENTED_WHOLE = ("results.style", "paper.book", "paper.cells", "paper.designs", "paper.hlv", "paper.oil")
DOCUMENTED_WHOLE += ("paper.stress", "paper.studies", "paper.table4", "paper.theory")


def resolve(name):
    """The object with a dotted name, as `from ... import` and attributes would reach it."""
    found = breaklib
    for part in name.split(".")[1:]:
        found = getattr(found, part) if hasattr(found, part) else import_module(f"{found.__name__}.{part}")
    return found


def _exists(name):
    try:
        resolve(name)
    except (AttributeError, ImportError):
        return False
    return True


def _named_in(page):
    """The dotted names on a page, those that it imports, and what it takes from an imported module."""
    names = set(re.findall(r"\bbreaklib(?:\.\w+)+", page))
    for module, listed in re.findall(r"^\s*from (breaklib[\w.]*) import (.+)", page, re.MULTILINE):
        for entry in listed.split(", "):
            name, alias = entry.split()[0], entry.split()[-1]
            names |= {f"{module}.{name}"} | {
                f"{module}.{name}.{used}" for used in re.findall(rf"\b{alias}\.(\w+)", page)
            }
    return set(filter(_exists, names))


def _defined_in(module):
    source = inspect.getsource(import_module(module))
    return {
        f"{module}.{name}" for name in re.findall(r"^(?:def |class |(?=\w+(?::.*)? = ))([A-Za-z]\w*)", source, re.M)
    }


def _gathered(package):
    functions = [name for name, found in vars(package).items() if inspect.isfunction(found) and _is_ours(found)]
    return [name for name in (*getattr(package, "__all__", ()), *functions) if name[0] != "_"]


def public_names(root):
    """What each package gathers, the modules that are public as a whole, and all that the book in `root` names."""
    packages = ["breaklib", *(each.name for each in pkgutil.iter_modules(breaklib.__path__, "breaklib.") if each.ispkg)]
    names = {f"{each}.{name}" for each in packages for name in _gathered(import_module(each))}
    for module in DOCUMENTED_WHOLE:
        names |= _defined_in(f"breaklib.{module}")
    for page in [Path(root, "README.md"), *Path(root, "book").rglob("*.md")]:
        names |= _named_in(page.read_text())
    return sorted(names)


def parameters(function):
    """A signature as one word for each parameter. `name=` has a default, and `/` and `*` are as in Python."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))[1:-1].replace("Ellipsis", "").replace(",", "")


def members(cls):
    """The public attributes and methods of a class, its fields among them."""
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return sorted({name for name in [*dir(cls), *fields] if name[0] != "_"} - set(dir(Exception)) - set(dir(tuple)))


def _is_ours(found):
    return (inspect.isfunction(found) or inspect.ismethod(found) or inspect.isclass(found)) and (
        found.__module__.startswith("breaklib")
    )


def signatures(root):
    """For each public name, and each member of a public class, its `parameters`; None if it is not to be called."""
    reference = "".join(page.read_text() for page in Path(root, "book/reference").glob("*.md"))
    only_returned = set(map(resolve, re.findall(r"autoclass:: ([\w.]+)\(\)", reference)))
    described = {}
    for name in public_names(root):
        found = resolve(name)
        called = _is_ours(found) and found not in only_returned and Exception not in getattr(found, "__mro__", ())
        described[name] = parameters(found) if called else None
        if _is_ours(found) and inspect.isclass(found):
            for member in members(found):
                method = getattr(found, member, None)
                described[f"{name}.{member}"] = parameters(method) if _is_ours(method) else None
    return described


def flags():
    """For each command, its flags and positional arguments: the values taken, the choices, and if it is required."""
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    return {
        command: {
            flag: [action.nargs, list(action.choices) if action.choices else None, action.required]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for command, parser in commands.choices.items()
    }
