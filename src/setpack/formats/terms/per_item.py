"""The items' quantities, reserve prices and fallback prices, from a table or a mapping."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.formats.messages import first, first_repeat, loosely, naming, nearest, quote
from setpack.formats.notes import Notes
from setpack.formats.options import FilePath, ReadOptions
from setpack.formats.tables.cells.amounts import currencies_of, parse_amounts, parse_units
from setpack.formats.tables.table import Cell, Column, is_missing, text_of
from setpack.formats.terms.items_file import TERMS, item_columns
from setpack.support.arrays import Floats


@dataclass(frozen=True)
class ItemTerms:
    """For each term that is given, a value for each of `items`, or NaN. `is_complete` says that there are no others."""

    items: Column
    values: dict[str, Floats]
    path: FilePath | None
    is_complete: bool

    def quantities(self) -> dict[str, int | None]:
        given = self.values.get("quantity", np.full(len(self.items.codes), np.nan)).tolist()
        return {self.items.cell(row): None if math.isnan(count) else int(count) for row, count in enumerate(given)}


def listed_terms(options: ReadOptions, notes: Notes) -> ItemTerms:
    """What `--items` gives."""
    given = options.items
    if isinstance(given, str | PathLike):
        return _from_table(given, options, notes, is_complete=True)
    if hasattr(given, "columns"):
        raise InputError("items takes a path or a mapping; pass frame.set_index('item').to_dict('index')")
    if given is None or not hasattr(given, "items"):
        raise InputError("items must map each item to its quantity or its terms, or be the path of a table")
    rows = {item: terms if hasattr(terms, "keys") else {"quantity": terms} for item, terms in given.items()}
    return _from_mapping(rows, options, notes, is_complete=True)


def reserve_terms(options: ReadOptions, notes: Notes) -> ItemTerms:
    """What `--reserves` or `--reserve` gives."""
    given = options.reserves
    if isinstance(given, str | PathLike):
        return _from_table(given, options, notes, is_complete=False)
    if given is None or not hasattr(given, "items"):
        raise InputError("reserves must map each item to its price, or be the path of a table")
    return _from_mapping({item: {"reserve": price} for item, price in given.items()}, options, notes, is_complete=False)


@contextmanager
def _placed(path: FilePath | None) -> Iterator[None]:
    """A mapping has no name and no lines."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.path or path, error.line if path else None) from None


def _from_table(path: FilePath, options: ReadOptions, notes: Notes, is_complete: bool) -> ItemTerms:
    with naming(path):
        items, columns, comma_delimited = item_columns(path, options, notes, only_reserves=not is_complete)
        values = _parsed(items, columns, options, comma_delimited, notes, Path(path).name)
        return ItemTerms(items.as_text(), values, path, is_complete)


def _from_mapping(rows: dict[Any, Any], options: ReadOptions, notes: Notes, is_complete: bool) -> ItemTerms:
    given = {term for terms in rows.values() for term in terms.keys()}  # noqa: SIM118
    for term in given - set(TERMS):
        raise unknown_name("term of an item", str(term), TERMS)
    items = Column.of(["" if is_missing(item) else str(item) for item in rows], range(len(rows)))
    columns = {term: Column.of([_cell(row.get(term)) for row in rows.values()], range(len(rows))) for term in given}
    with _placed(None):
        values = _parsed(items, columns, options, False, notes, "the given prices")
        return ItemTerms(items.as_text(), values, None, is_complete)


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if is_missing(value) or value == math.inf else float(value)
    return "" if is_missing(value) else str(value)


def _parsed(
    items: Column, columns: dict[str, Column], options: ReadOptions, comma: bool, notes: Notes, file: str
) -> dict[str, Floats]:
    values = {}
    for term, column in columns.items():
        stated = ~column.blanks()
        values[term] = np.full(len(stated), np.nan)
        if term == "quantity":
            values[term][stated] = parse_units(column.take(stated), options.decimal, least=0)
        else:
            prices = column.take(stated)
            values[term][stated] = parse_amounts(prices, options.decimal, f"{term} price", comma)
            notes.note_currencies(currencies_of(prices), file)
        if (row := first(values[term] < 0)) is not None:
            cause = f"the {term} price of item {quote(text_of(items.cell(row)))} is negative"
            raise InputError(cause, line=int(items.lines[row]))
    return values


def with_item_terms(instance: Instance, terms: ItemTerms, notes: Notes) -> Instance:
    """A table may list items that nobody bid on, and they join the auction."""
    names = [instance.item_name(item) for item in range(instance.n_items)]
    positions = {text_of(str(name)): position for position, name in enumerate(names)}
    if terms.is_complete:
        listed = set(terms.items.cells)
        for name in (name for name in positions if name not in listed):
            where = "the given items" if terms.path is None else str(terms.path)
            raise InputError(f"item {quote(name)} is not in {where}{nearest(name, listed)}")
    with _placed(terms.path):
        new = _new_items(terms, positions, may_add=instance.item_names is not None)
        positions.update((name, position) for position, name in enumerate(new, len(names)))
        rows = np.array([positions[name] for name in terms.items.cells], np.int64)[terms.items.codes]
        changes: dict[str, Any] = {"n_items": len(names) + len(new)}
        absent = {"quantity": 1, "reserve": 0 if instance.sense == "sell" else np.inf, "fallback": np.inf}
        for term, field in TERMS.items():
            own, given = getattr(instance, field), terms.values.get(term)
            if own is None and given is None:
                continue
            changes[field] = values = np.full(changes["n_items"], absent[term], np.float64)
            values[: len(names)] = absent[term] if own is None else own
            if given is not None:
                values[rows[~np.isnan(given)]] = given[~np.isnan(given)]
        if new:
            changes["item_names"] = np.array([*names, *new], object)
        return replace(instance, **changes)


def _new_items(terms: ItemTerms, known: dict[str, int], may_add: bool) -> list[str]:
    items = terms.items
    if (row := first_repeat(items.codes)) is not None:
        what = "is listed twice" if terms.is_complete else "has a second reserve price"
        raise InputError(f"item {quote(items.cell(row))} {what}", line=int(items.lines[row]))
    if "" in items.cells:
        raise InputError("the item's name is missing", line=items.line_of(items.cells.index("")))
    new = [name for name in items.cells if name not in known]
    if terms.is_complete and may_add:
        return new
    may_add = may_add and terms.path is not None and len(new) < len(items.cells)
    lookalikes = set(map(loosely, known)) if new else set()
    for name in new:
        if not may_add or loosely(name) in lookalikes:
            what = "a row" if terms.is_complete else "a reserve price"
            cause = f"there is {what} for item {quote(name)}, which no bid asks for{nearest(name, known)}"
            raise InputError(cause, line=items.line_of(items.cells.index(name)))
    return new
