"""Auctions from Python's own data: plain bids, or a DataFrame."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.errors import InputError, unknown_name
from setpack.formats.frame_index import with_index
from setpack.formats.frame_rows import FrameTable, cell_of
from setpack.formats.messages import by_rows, quote
from setpack.formats.notes import Notes
from setpack.formats.options import Bidders, FilePath, Items, ReadOptions, Reserves, is_frame
from setpack.formats.tables.body import Table
from setpack.formats.tables.context import Context
from setpack.formats.tables.read import layout_for, read_tables
from setpack.formats.tables.table import Cell, Row, is_missing
from setpack.formats.terms.apply import listed_items, with_terms

if TYPE_CHECKING:
    from pandas import DataFrame

_KEYS = ("id", "bidder", "price", "items", "xor_group")
_OF_RATES = ("divisible", "capacity", "min_quantity", "up_to")
_TUPLES = {2: ("price", "items"), 3: ("bidder", "price", "items"), 4: ("bidder", "price", "items", "xor_group")}


def from_bids(
    bids: Iterable[Any],
    *,
    xor: str | None = None,
    reserves: "Reserves | None" = None,
    name: str = "",
    sell: bool = False,
    buy: bool = False,
    items: "Items | None" = None,
    allow_surplus: bool = False,
    rules: Rules | Mapping[str, Any] | FilePath | None = None,
    strict: bool = False,
    divisible: bool = False,
    breaks: str | None = None,
    bidders: "Bidders | None" = None,
) -> Instance:
    """An auction from bids like `("P", 28, ["A", "B"])`.

    Args:
        bids: Each is `(price, items)`, `(bidder, price, items)`, `(bidder, price, items, xor_group)`, or a dictionary
            with those keys and `id`. The items are a list, or a map from each item to its units. A dictionary may
            also have `divisible`, `capacity`, `min_quantity` and `up_to`, as a table's row may.
        xor: With "bidder", each bidder wins one bid at most; with "none", groups are ignored.
        reserves: A map from items to their reserve prices, or a table of them: a path, an open file or a DataFrame.
        name: What to call the auction.
        sell: The highest total wins, which is the default.
        buy: This is a tender: the lowest total that meets each item's quantity wins.
        items: A table of items, or a map from each item to its quantity, or to a mapping with any of
            `quantity`, `reserve`, `fallback` and `baseline`. Its other keys are attributes.
        allow_surplus: In a tender, winning bids may bring more of an item than is wanted.
        rules: Award rules, as `Rules`, as a mapping with its keys, or as the path of a YAML file.
        strict: Refuse whatever would be a warning.
        divisible: A bid for one item is a rate per unit, and can win any part of the item's quantity.
        breaks: With "all-units" the price band reached prices every unit; with "incremental" each prices its own.
        bidders: A table of bidders, or a map from each bidder to its fixed cost, or to a mapping with
            `fixed_cost` and attributes.
    """
    terms: dict[str, Any] = {"sell": sell, "buy": buy, "items": items, "allow_surplus": allow_surplus, "rules": rules}
    terms |= {"divisible": divisible, "breaks": breaks, "bidders": bidders}
    options = ReadOptions.of({"xor": xor, "reserves": reserves, "strict": strict, **terms})
    bids = list(bids)
    named = {key for bid in bids for key in (bid if isinstance(bid, Mapping) else getattr(bid, "_fields", ()))}
    keys = _KEYS if named.isdisjoint(_OF_RATES) else _KEYS + _OF_RATES
    rows = ((number, _bid_cells(bid, number, keys)) for number, bid in enumerate(bids, 1))
    notes = Notes("bid")
    instance, _ = _instance(lambda _: chain([(0, list(keys))], rows), options, notes)
    return notes.attach(instance, name, options, format="bids", holds_real_bids=True)


def from_frame(frame: "DataFrame", *, name: str = "", **options: Any) -> Instance:
    """An auction from a DataFrame.

    Args:
        frame: A table in any shape that `read` takes. A cell may hold a list of items, or a map from items to units.
            Columns with two levels, each bidder's name over its rate and amount, are a tabulation.
        name: What to call the auction.
        **options: The reading options of `read`.
    """
    if not is_frame(frame):
        raise TypeError(f"from_frame needs a pandas DataFrame, not a {type(frame).__name__}")
    return read_frame(frame, ReadOptions.of(options), Notes(), name)


def read_frame(frame: "DataFrame", options: ReadOptions, notes: Notes, name: str = "") -> Instance:
    notes.unit, table, labels = "row", FrameTable.of(frame), frame.index.tolist()
    instance, context = _instance(lambda context: with_index(table, labels, context).rows(), options, notes)
    rows = None if context.layout.transposed else tuple(labels[line - table.first_line] for line in context.bid_lines)
    return notes.attach(instance, name, options, format="frame", holds_real_bids=True, index=rows)


def _instance(rows: Callable[[Context], Iterator[Row]], options: ReadOptions, notes: Notes) -> tuple[Instance, Context]:
    unit, is_literal = notes.unit, notes.unit == "bid"
    items = listed_items(options, notes)
    told = replace(options, shape="bids", decimal="point") if is_literal else options
    listed = None if items is None else items.quantities()
    context = Context(told, notes, listed, comma_delimited=True, are_literal=is_literal)
    layout_for(context)
    with by_rows(unit):
        instance = read_tables([Table(rows(context))], context)
    return with_terms(instance, options, items, notes), context


def _bid_cells(bid: Any, number: int, keys: tuple[str, ...]) -> list[Cell]:
    if not isinstance(bid, Mapping):
        if not isinstance(bid, tuple | list) or len(bid) not in _TUPLES:
            raise InputError(f"{quote(bid)} is not (price, items) or (bidder, price, items)", line=number)
        fields = getattr(bid, "_fields", None)  # a named tuple may have them in any order
        bid = dict(zip(fields if fields and set(fields) <= set(keys) else _TUPLES[len(bid)], bid, strict=True))
    for key in bid:
        if key not in keys:
            raise InputError(unknown_name("key", str(key), _KEYS + _OF_RATES).cause, line=number)
    if is_missing(bid.get("price")):
        raise InputError("the price is missing", line=number)
    return [cell_of(bid.get(key)) for key in keys]
