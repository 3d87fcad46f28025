"""The methods by name.

A method is a module that is quick to import, with:

- `Options`, a dataclass whose fields all have defaults, and which raises `InputError` for a bad value;
- `prepare()`, which imports its solver and compiles its kernels before the clock starts;
- `solve(run, options)`, which reports to the `Run` and returns why it stopped, or None for a proof or a time-out;
- optionally `NEEDS`, the cached artifacts that it reads: "graph", "cliques".
"""

import dataclasses
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from setpack.errors import unknown_name

METHODS = {
    "lp": "setpack.methods.lp",
    "lagrangian": "setpack.methods.lagrangian",
    "branch-and-bound": "setpack.methods.branch_and_bound",
    "branch-and-cut": "setpack.methods.branch_and_cut",
    "highs": "setpack.methods.highs",
    "scip": "setpack.methods.scip",
    "cbc": "setpack.methods.cbc",
    "gurobi": "setpack.methods.gurobi",
    "bitset": "setpack.methods.bitset",
    "local-search": "setpack.methods.local_search",
    "auto": "setpack.methods.auto",
}


def load_method(name: str) -> ModuleType:
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return import_module(METHODS[name])


def method_options(name: str, given: Mapping[str, Any] | None = None) -> Any:
    """The method's `Options`, with these values in place of the defaults."""
    options = load_method(name).Options
    valid = [field.name for field in dataclasses.fields(options)]
    for key in given or {}:
        if key not in valid:
            raise unknown_name(f"{name} option", key, valid)
    return options(**(given or {}))
