"""Any pure 0-1 model as an auction: rows that an item can stand for are items, and the others `constraints`."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from setpack.auction.fields import MAX_PRICE, MAX_UNITS
from setpack.auction.prices import as_fraction
from setpack.errors import InputError
from setpack.formats.models.demands import INFINITE_BOUND, Demand, demand_of
from setpack.formats.models.linear import Row, Variable


def is_binary(variable: Variable) -> bool:
    return variable.integer and -1 < variable.lower <= 1 and 0 <= variable.upper < 2


def take_out_fallbacks(rows: list[Row], variables: dict[str, Variable]) -> dict[str, tuple[Demand, float]] | None:
    """By its name, each row whose shortfall one continuous variable makes up: the row as an item, and that price.

    Such a row keeps only its upper side, and the variable goes. None if some variable is neither that nor binary.
    """
    places: dict[str, list[Row]] = {name: [] for name, variable in variables.items() if not is_binary(variable)}
    for row in rows if places else ():
        for name in filter(row.terms.get, row.terms.keys() & places.keys()):
            places[name].append(row)
    fallbacks = {}
    for name, holders in places.items():
        variable = variables.pop(name)
        if len(holders) != 1 or (row := holders[0]).terms.pop(name) != 1 or row.name in fallbacks:
            return None
        terms = {at: factor for at, factor in row.terms.items() if factor}
        is_item = all(0 <= one <= MAX_UNITS and float(one).is_integer() for one in (row.lower, *terms.values()))
        is_free = variable.lower == 0 and row.lower <= min(variable.upper, row.upper)
        if not (is_item and is_free and 0 <= variable.price <= MAX_PRICE and terms.keys() <= variables.keys()):
            return None
        demand = Demand(
            str(row.name), row.line, list(terms), [int(one) for one in terms.values()], int(row.lower), None
        )
        fallbacks[str(row.name)], row.lower = (demand, variable.price), -math.inf
    return fallbacks


def split_rows(
    rows: list[Row], fixed: Mapping[str, float], *, maximise: bool
) -> tuple[dict[str, Demand], dict[str, Any]]:
    """A sale's items are the rows that only set a limit, and a tender's those that only demand something."""
    items, constraints = {}, {}
    for number, row in enumerate(rows, 1):
        name = str(row.name)
        with suppress(InputError):
            demand = demand_of(row, number, fixed)
            if (demand.most is not None and not demand.least) if maximise else (demand.least and demand.most is None):
                items[name] = demand
                continue
        constant = sum(as_fraction(factor) * as_fraction(fixed[at]) for at, factor in row.terms.items() if at in fixed)
        sides = {"at_least": row.lower, "at_most": row.upper}
        limits = {
            side: float(as_fraction(limit) - constant) if abs(limit) < INFINITE_BOUND else limit
            for side, limit in sides.items()
            if (limit > -INFINITE_BOUND if side == "at_least" else limit < INFINITE_BOUND)
        }
        if limits:
            constraints[name] = {"bids": {at: one for at, one in row.terms.items() if one and at not in fixed}} | limits
    return items, constraints


def bounds_as_rows(variables: Mapping[str, Variable]) -> Iterator[Row]:
    for name, variable in variables.items():
        if is_binary(variable) and (variable.lower > 0 or variable.upper < 1):
            yield Row(f"bounds of {name}", variable.line, {name: 1.0}, variable.lower, variable.upper)
