"""Which bidders or items a rule is about: a list of names, or the values of some of their attributes."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from setpack.auction.terms.values import as_name, as_number
from setpack.auction.view import Attribute, Auction
from setpack.auction.wording import rule_value
from setpack.errors import InputError, unknown_name
from setpack.support.arrays import Flags

Scope = list[str] | dict[str, Any] | None
_TRUTHS = {"true": "yes", "false": "no"}


def parse_scope(kind: str, given: Any) -> Scope:
    if given is None:
        return None
    if isinstance(given, Collection) and not len(given):
        raise InputError(f"`{kind}` is empty, and so selects nothing; leave it out to mean all")
    if not isinstance(given, Mapping):
        return sorted({as_name(f"`{kind}`", name, kind) for name in _as_list(given)})
    for column, values in given.items():
        if not _as_list(values) or not all(
            isinstance(one, str | bool) or as_number(one) < math.inf for one in _as_list(values)
        ):
            raise InputError(f"`{kind}` must give {column!r} a value or a list of values, not {values!r}")
    plain = {
        str(column): [one.item() if isinstance(one, np.generic) else one for one in _as_list(values)]
        for column, values in given.items()
    }
    return {column: values if len(values) > 1 else values[0] for column, values in sorted(plain.items())}


def scope_in_words(scope: list[str] | dict[str, Any]) -> str:
    if isinstance(scope, list):
        return ", ".join(scope)
    return " and ".join(
        f"{column} {' or '.join(map(rule_value, _as_list(values)))}" for column, values in scope.items()
    )


def bidders_in(auction: Auction, scope: Scope) -> Flags:
    return _selected("bidder", auction.bidder_names, scope, _bidder_columns(auction) if isinstance(scope, dict) else {})


def items_in(auction: Auction, scope: Scope) -> Flags:
    if scope is None:
        return np.ones(auction.n_items, np.bool_)
    names = [str(auction.item_name(item)) for item in range(auction.n_items)]
    return _selected("item", names, scope, auction.item_attributes or {})


def bidder_column(auction: Auction, column: str) -> Sequence[Attribute]:
    """The attribute of each of `bidder_names`."""
    return _column("bidder", _bidder_columns(auction), column)


def bids_within(auction: Auction, items: Flags, bids: Flags, *, apart: bool = False) -> Flags:
    """Which of these bids have their price in these items. A bundle's price cannot be split, so one that lies partly
    outside them is refused, as is any bundle if the items count `apart`.
    """
    sizes = np.diff(auction.bid_starts)
    inside = np.diff(np.append(0, np.cumsum(items[auction.bid_items]))[auction.bid_starts])
    for bid in np.flatnonzero(bids & (inside > 0) & ((inside < sizes) | (apart & (sizes > 1)))).tolist():
        why = "each item counts apart" if apart else "only some of them are among these items"
        raise InputError(f"bid {auction.bid_id(bid)!r} has one price for several items, and {why}")
    return bids & ((inside > 0) | (items.all() and not apart))


def _bidder_columns(auction: Auction) -> dict[str, list[Attribute]]:
    columns = auction.bidder_attributes or {}
    return {column: [values.get(name) for name in auction.bidder_names] for column, values in columns.items()}


def _selected(kind: str, names: list[str], scope: Scope, columns: Mapping[str, Sequence[Attribute]]) -> Flags:
    if isinstance(scope, list):
        for name in sorted((wanted := set(scope)).difference(names)):
            raise unknown_name(kind, name, names)
        return np.array([name in wanted for name in names], np.bool_)
    selected = np.ones(len(names), np.bool_)
    for column, values in (scope or {}).items():
        cells = _column(kind, columns, column)
        keys, sought = [_key(cell) for cell in cells], {_key(value): value for value in _as_list(values)}
        for key in (key for key in sought if key not in keys):
            known = {rule_value(cell) for cell in cells if cell is not None}
            raise InputError(f"no {kind} has this {column}: {unknown_name('value', rule_value(sought[key]), known)}")
        selected &= [key in sought for key in keys]
    if scope and not selected.any():
        raise InputError(f"no {kind} has {scope_in_words(scope)}")
    return selected


def _column(kind: str, columns: Mapping[str, Sequence[Attribute]], name: str) -> Sequence[Attribute]:
    if not columns:
        raise InputError(f"{name!r} is no attribute of the {kind}s, which have none; give a table with --{kind}s")
    alike = [column for column in columns if _heading(column) == _heading(name)]
    if name not in columns and len(alike) != 1:
        raise unknown_name(f"attribute of the {kind}s", name, columns)
    return columns[name if name in columns else alike[0]]


def _heading(name: str) -> list[str]:
    return name.casefold().replace("_", " ").split()


def _key(value: Attribute) -> str | None:
    """Cells and rules spell one value in several ways: 7 and "7", True and "Yes", "Small" and "small"."""
    text = None if value is None else " ".join(rule_value(value).casefold().split())
    return _TRUTHS.get(text or "", text)


def _as_list(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | set | frozenset) else [given]
