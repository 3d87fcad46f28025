"""The items' quantities, prices and attributes, from a table or a mapping."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import loosely, nearest, quote
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions, path_of
from setpack.formats.rates.steps import bid_steps, decimals_of, real_units, to_steps, to_units
from setpack.formats.tables.cells.amounts import parse_quantities
from setpack.formats.tables.table import Column, text_of
from setpack.formats.terms.attributes import attributes_of
from setpack.formats.terms.items_file import TERMS, items_table, reserves_table
from setpack.formats.terms.side_table import SideTable, amounts_of, check_names, from_mapping, is_table, placed
from setpack.support.arrays import Floats, Longs


@dataclass(frozen=True)
class ItemTerms:
    """For each term that is given, a value for each of `items`, or NaN. `is_complete` says that there are no others."""

    table: SideTable
    values: dict[str, Floats]
    is_complete: bool

    @property
    def items(self) -> Column:
        return self.table.names

    def quantities(self) -> dict[str, float | None]:
        given = self.values.get("quantity", np.full(len(self.items.codes), np.nan)).tolist()
        return {self.items.cell(row): None if math.isnan(count) else count for row, count in enumerate(given)}


def listed_terms(options: ReadOptions, notes: Notes) -> ItemTerms:
    """What `--items` gives."""
    with placed(given := options.items):
        table = items_table(given, options, notes) if is_table(given) else from_mapping(given, "item", list(TERMS))
        return ItemTerms(table, _parsed(table, options, notes), is_complete=True)


def reserve_terms(options: ReadOptions, notes: Notes) -> ItemTerms:
    """What `--reserves` or `--reserve` gives."""
    given: Any = options.reserves
    with placed(given):
        if is_table(given):
            table = reserves_table(given, options, notes)
        elif hasattr(given, "items"):
            table = from_mapping({item: {"reserve": price} for item, price in given.items()}, "item", ["reserve"])
        else:
            raise InputError("reserves must map each item to its price, or be a table")
        return ItemTerms(table, _parsed(table, options, notes), is_complete=False)


def _parsed(table: SideTable, options: ReadOptions, notes: Notes) -> dict[str, Floats]:
    prices = [term for term in table.terms if term != "quantity"]
    values = {term: amounts_of(table, term, f"{term} price of item", options, notes) for term in prices}
    if (column := table.terms.get("quantity")) is not None:
        values["quantity"] = np.full(len(column.codes), np.nan)
        values["quantity"][~column.blanks()] = parse_quantities(column.take(~column.blanks()), options.decimal)
    return values


def with_item_terms(instance: Instance, terms: ItemTerms, options: ReadOptions) -> Instance:
    """A table may list items that nobody bid on, and they join the auction."""
    names = [instance.item_name(item) for item in range(instance.n_items)]
    positions = {text_of(str(name)): position for position, name in enumerate(names)}
    if terms.is_complete:
        listed = set(terms.items.cells)
        for name in (name for name in positions if name not in listed):
            where = path_of(terms.table.given) or "the given items"
            raise InputError(f"item {quote(name)} is not in {where}{nearest(name, listed)}")
    with placed(terms.table.given):
        new = _new_items(terms, positions, may_add=instance.item_names is not None)
        positions.update((name, position) for position, name in enumerate(new, len(names)))
        rows = np.array([positions[name] for name in terms.items.cells], np.int64)[terms.items.codes]
        n_items = len(names) + len(new)
        changes: dict[str, Any] = {"n_items": n_items} | _quantities(instance, terms, rows, n_items)
        for term, field in list(TERMS.items())[1:]:
            own, given = getattr(instance, field), terms.values.get(term)
            if own is not None or given is not None:
                absent = 0 if (term, instance.sense) == ("reserve", "sell") else np.inf
                changes[field] = _merged(own, given, rows, n_items, absent)
        attributes = {heading: [*own, *[None] * len(new)] for heading, own in (instance.item_attributes or {}).items()}
        for heading, values in attributes_of(terms.table, options.decimal).items():
            attributes[heading] = [values[row] for row in np.argsort(rows).tolist()]
        if new:
            changes["item_names"] = np.array([*names, *new], object)
        return replace(instance, item_attributes=attributes, **changes)


def _merged(own: Any, given: Floats | None, rows: Longs, n_items: int, absent: float) -> Floats:
    values = np.full(n_items, absent, np.float64)
    if own is not None:
        values[: len(own)] = own
    if given is not None:
        values[rows[~np.isnan(given)]] = given[~np.isnan(given)]
    return values


def _quantities(instance: Instance, terms: ItemTerms, rows: Longs, n_items: int) -> dict[str, Any]:
    """A quantity sets its item's steps, in which the bids' units count too. A reader of rates has used them already."""
    own, given = instance.item_decimals, terms.values.get("quantity", np.full(len(rows), np.nan))
    decimals = _merged(own, np.where(np.isnan(given), np.nan, decimals_of(given)), rows, n_items, 0).astype(np.int64)
    quantities = _merged(to_units(instance.item_quantities, own), given, rows, n_items, 1)
    changes: dict[str, Any] = {"quantities": to_steps(quantities, decimals), "quantity_decimals": decimals}

    def refusal(bid: int, cause: str) -> InputError:
        return InputError(f"bid {quote(instance.bid_id(bid))} {cause}")

    if (decimals[: len(own)] != own).any():
        starts, items = instance.bid_starts, instance.bid_items
        changes["bid_units"] = bid_steps(starts, real_units(instance), decimals[items], instance.rates, refusal)
    return changes


def _new_items(terms: ItemTerms, known: dict[str, int], may_add: bool) -> list[str]:
    items = terms.items
    check_names(items, "item", "is listed twice" if terms.is_complete else "has a second reserve price")
    new = [name for name in items.cells if name not in known]
    if terms.is_complete and may_add:
        return new
    may_add = may_add and terms.table.name is not None and len(new) < len(items.cells)
    lookalikes = set(map(loosely, known)) if new else set()
    for name in new:
        if not may_add or loosely(name) in lookalikes:
            what = "a row" if terms.is_complete else "a reserve price"
            cause = f"there is {what} for item {quote(name)}, which no bid asks for{nearest(name, known)}"
            raise InputError(cause, line=items.line_of(items.cells.index(name)))
    return new
