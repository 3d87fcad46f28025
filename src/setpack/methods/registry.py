"""The methods by name. Each module declares a `Method`."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

from setpack.auction.instance import Instance
from setpack.errors import InputError, NotApplicable, SolverError, unknown_name
from setpack.methods.method import Method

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


def load_method(name: str) -> Method:
    if name not in METHODS:
        raise unknown_name("method", name, METHODS)
    return import_module(METHODS[name]).METHOD


def method_options(name: str, given: Mapping[str, Any] | None = None) -> Any:
    """The method's `Options`, with these values in place of the defaults."""
    method = load_method(name)
    valid = [field.name for field in dataclasses.fields(method.options)]
    for key in given or {}:
        if key not in valid:
            raise unknown_name(f"{name} option", key, valid)
    options = method.options(**(given or {}))
    if method.backend is not None and options.settings:
        with suppress(SolverError):  # a solver that is not installed says so when it is to solve
            method.backend().check_settings(options.settings)
    return options


def takes_any_auction(name: str) -> bool:
    """The others take plain set packing only."""
    return load_method(name).solve_general is not None


def takes_programs(name: str) -> bool:
    return load_method(name).solve_program is not None


def check_applicable(name: str, instance: Instance) -> None:
    takes = takes_any_auction if instance.sums_whole_bids else takes_programs
    if not instance.is_plain and not takes(name):
        what = (
            "no part awards, limits, discounts or fixed costs" if takes_any_auction(name) else "plain set packing only"
        )
        others = ", ".join(filter(takes, METHODS))
        raise NotApplicable(f"{name} takes {what}, and this is {instance.kind}; use one of {others}")


def resumes(name: str) -> bool:
    return load_method(name).resumes


def check_resumes(name: str, instance: Instance, feature: str) -> None:
    """`feature` is what the user asked for, such as "a checkpoint"."""
    if not resumes(name):
        raise InputError(f"{feature} needs the method {' or '.join(filter(resumes, METHODS))}, not {name}")
    if not instance.is_plain:
        raise NotApplicable(f"{feature} is for plain set packing only, and this is {instance.kind}")
