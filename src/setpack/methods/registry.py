"""The methods by name.

A method is a module that is quick to import, with:

- `Options`, a dataclass whose fields all have defaults, and which raises `InputError` for a bad value;
- `prepare()`, which imports its solver and compiles its kernels, off the clock;
- `solve(run, options)`, which reports to the `Run` and returns why it stopped, or None for a proof or a time-out;
- optionally `solve_general(run, options)`, the same for a `GeneralRun`: a tender, quantities or award rules;
- optionally `prepare_general()`, for what only `solve_general` needs;
- optionally `solve_unprepared(run, options)`, a try that comes first, and spares `prepare` if it ends in a proof;
- optionally `backend()`, the MIP back end that checks the option `settings`;
- optionally `NEEDS`, the cached artifacts that it reads: "graph", "cliques";
- optionally `RESUMES = True`, if its exact searches can be stored in a checkpoint and divided into pieces.
"""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, NotApplicable, SolverError, unknown_name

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
    method = load_method(name)
    valid = [field.name for field in dataclasses.fields(method.Options)]
    for key in given or {}:
        if key not in valid:
            raise unknown_name(f"{name} option", key, valid)
    options = method.Options(**(given or {}))
    if getattr(options, "settings", None):
        with suppress(SolverError):  # a solver that is not installed says so when it is to solve
            method.backend().check_settings(options.settings)
    return options


def takes_any_auction(name: str) -> bool:
    """The others take plain set packing only."""
    return hasattr(load_method(name), "solve_general")


def check_applicable(name: str, instance: Instance) -> None:
    if not instance.is_plain and not takes_any_auction(name):
        others = ", ".join(filter(takes_any_auction, METHODS))
        raise NotApplicable(f"{name} takes plain set packing only, and this is {instance.kind}; use one of {others}")


def resumes(name: str) -> bool:
    return getattr(load_method(name), "RESUMES", False)


def check_resumes(name: str, instance: Instance, feature: str) -> None:
    """`feature` is what the user asked for, such as "a checkpoint"."""
    if not resumes(name):
        raise InputError(f"{feature} needs the method {' or '.join(filter(resumes, METHODS))}, not {name}")
    if not instance.is_plain:
        raise NotApplicable(f"{feature} is for plain set packing only, and this is {instance.kind}")
