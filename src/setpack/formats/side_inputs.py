"""The auction's rules that the user gives beside the bids: alternatives, and reserve prices."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain, islice
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.lowering import groups_span_bidders
from setpack.formats.messages import first, first_repeat, naming, quote
from setpack.formats.options import ReadOptions
from setpack.formats.source import Source
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.amounts import parse_amounts
from setpack.formats.tables.files import delimited, xlsx
from setpack.formats.tables.grid import Column, Row, gather, numbering, text_of
from setpack.formats.tables.shapes import HEAD_ROWS
from setpack.support.arrays import Floats, Ints


def with_rules(instance: Instance, options: ReadOptions) -> Instance:
    if options.xor is not None:
        instance = replace(instance, xor_groups=_groups(instance, options.xor))
    reserves = options.reserves
    if reserves is None:
        return instance
    if isinstance(reserves, str | PathLike):
        with naming(reserves):
            return _with_reserves(instance, *_reserve_table(reserves, options), may_add_items=True)
    if not hasattr(reserves, "items"):
        raise InputError("reserves must map each item to its price, or be the path of a table")
    try:
        return _with_reserves(instance, *_reserve_pairs(reserves, options), may_add_items=False)
    except InputError as error:
        raise InputError(error.cause) from None  # they are on no line


def _groups(instance: Instance, xor: str) -> Ints | None:
    if xor == "none":
        return None
    if xor == "group":
        if instance.xor_groups is None:
            raise InputError("--xor group needs groups: name their column with --group-column")
        return instance.xor_groups
    if instance.bidders is None:
        raise InputError("--xor bidder needs bidders: name their column with --bidder-column")
    if groups_span_bidders(instance):
        raise InputError("--xor bidder cannot be added to XOR groups that span bidders")
    numbers = numbering()
    return np.array([numbers[bidder] for bidder in instance.bidders.tolist()], np.int32)


def _reserve_pairs(reserves: Mapping[Any, Any], options: ReadOptions) -> tuple[Column, Floats]:
    pairs = [(str(item), float(price) if isinstance(price, Real) else str(price)) for item, price in reserves.items()]
    items, prices = (Column.of([pair[side] for pair in pairs], range(len(pairs))) for side in (0, 1))
    return items, parse_amounts(prices, options.decimal, "reserve price")


def _reserve_table(path: str | PathLike[str], options: ReadOptions) -> tuple[Column, Floats]:
    source, delimiter = Source(path, ReadOptions(encoding=options.encoding)), None
    if source.raw.startswith(b"PK\x03\x04"):
        rows = xlsx.rows_of(source, None, lambda rows: _reserve_header(list(islice(rows, HEAD_ROWS))) is not None)
    else:
        delimiter = delimited.find_delimiter(source)
        rows = delimited.rows_of(source, delimiter)
    items, prices, overflow = _reserve_columns(rows)
    if delimiter and (row := first(~overflow.blanks())) is not None:
        raise InputError("the row has more cells than there are headings", line=int(overflow.lines[row]))
    stated = ~prices.blanks()
    return items.take(stated), parse_amounts(prices.take(stated), options.decimal, "reserve price", delimiter == ",")


def _reserve_columns(rows: Iterator[Row]) -> list[Column]:
    head = list(islice(rows, HEAD_ROWS))
    if (found := _reserve_header(head)) is None:
        raise InputError("a table of reserve prices needs the headings 'item' and 'reserve'")
    position, columns = found
    return gather(chain(head[position + 1 :], rows), [*columns, len(head[position][1])])


def _reserve_header(head: list[Row]) -> tuple[int, list[int]] | None:
    """The header's position, and its columns of items and of prices. A table with bidders or ids holds bids."""
    for position, (_, cells) in enumerate(head):
        roles = vocabulary.roles_in(cells, {})
        prices = roles.get("reserve") or (roles.get("price") if roles.keys() == {"items", "price"} else None)
        if "items" in roles and prices:
            return position, [roles["items"][0], prices[0]]
    return None


def _with_reserves(instance: Instance, items: Column, prices: Floats, may_add_items: bool) -> Instance:
    """A table may list items that nobody bid on, and they join the auction unsold."""
    items = items.as_text()
    if (row := first_repeat(items.codes)) is not None:
        raise InputError(f"item {quote(items.cell(row))} has a second reserve price", line=int(items.lines[row]))
    if (row := first(prices < 0)) is not None:
        raise InputError(f"the reserve price of item {quote(items.cell(row))} is negative", line=int(items.lines[row]))
    names = [instance.item_name(item) for item in range(instance.n_items)]
    positions = {text_of(str(name)): position for position, name in enumerate(names)}
    new = [name for name in items.cells if name not in positions]
    may_add_items = may_add_items and instance.item_names is not None and len(new) < len(items.cells)
    lookalikes = set(map(_loosely, positions)) if new else set()
    for name in new:
        if not may_add_items or not name or _loosely(name) in lookalikes:
            nearest = [known for known in positions if _loosely(known) == _loosely(name)] or get_close_matches(
                name, positions, 1
            )
            hint = f"; did you mean {quote(nearest[0])}?" if nearest else ""
            cause = f"there is a reserve price for item {quote(name)}, which no bid asks for{hint}"
            raise InputError(cause, line=items.line_of(items.cells.index(name)))
    positions.update((name, position) for position, name in enumerate(new, len(names)))
    reserves = np.zeros(len(names) + len(new))
    if instance.reserves is not None:
        reserves[: len(names)] = instance.reserves
    reserves[np.array([positions[name] for name in items.cells], np.int64)[items.codes]] = prices
    item_names = np.array([*names, *new], object) if new else instance.item_names
    return replace(instance, n_items=len(reserves), item_names=item_names, reserves=reserves)


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())).lstrip("0")
