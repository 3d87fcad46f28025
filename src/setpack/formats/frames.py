"""Auctions from Python's own data: plain bids, or a DataFrame."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from setpack.auction.fields import MAX_UNITS
from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.errors import InputError, unknown_name
from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.options import Bidders, FilePath, Items, ReadOptions, Reserves, is_frame
from setpack.formats.tables.body import Table
from setpack.formats.tables.context import Context
from setpack.formats.tables.read import layout_for, read_tables
from setpack.formats.tables.table import Cell, Row, is_blank, is_missing, text_of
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
        reserves: A map from items to their reserve prices, or the path of a table of them.
        name: What to call the auction.
        sell: The highest total wins, which is the default.
        buy: This is a tender: the lowest total that meets each item's quantity wins.
        items: The path of a table of items, or a map from each item to its quantity, or to a mapping with any of
            `quantity`, `reserve`, `fallback` and `baseline`. Its other keys are attributes.
        allow_surplus: In a tender, winning bids may bring more of an item than is wanted.
        rules: Award rules, as `Rules`, as a mapping with its keys, or as the path of a YAML file.
        strict: Refuse whatever would be a warning.
        divisible: A bid for one item is a rate per unit, and can win any part of the item's quantity.
        breaks: With "all-units" the price band reached prices every unit; with "incremental" each prices its own.
        bidders: The path of a table of bidders, or a map from each bidder to its fixed cost, or to a mapping with
            `fixed_cost` and attributes.
    """
    terms: dict[str, Any] = {"sell": sell, "buy": buy, "items": items, "allow_surplus": allow_surplus, "rules": rules}
    terms |= {"divisible": divisible, "breaks": breaks, "bidders": bidders}
    options = ReadOptions.of({"xor": xor, "reserves": reserves, "strict": strict, **terms})
    bids = list(bids)
    named = {key for bid in bids for key in (bid if isinstance(bid, Mapping) else getattr(bid, "_fields", ()))}
    keys = _KEYS if named.isdisjoint(_OF_RATES) else _KEYS + _OF_RATES
    rows = ((number, _bid_cells(bid, number, keys)) for number, bid in enumerate(bids, 1))
    return _instance(chain([(0, list(keys))], rows), options, name, Notes("bid"))


def from_frame(frame: "DataFrame", *, name: str = "", **options: Any) -> Instance:
    """An auction from a DataFrame.

    Args:
        frame: A table in any shape that `read` takes. A cell may hold a list of items, or a map from items to units.
        name: What to call the auction.
        **options: The reading options of `read`.
    """
    if not is_frame(frame):
        raise TypeError(f"from_frame needs a pandas DataFrame, not a {type(frame).__name__}")
    return read_frame(frame, ReadOptions.of(options), Notes(), name)


def read_frame(frame: "DataFrame", options: ReadOptions, notes: Notes, name: str = "") -> Instance:
    notes.unit = "row"
    is_unnamed = all(level is None for level in frame.index.names)
    with_index = not (is_unnamed and frame.index.dtype.kind in "iu")
    headings = [*(frame.index.names if with_index else []), *frame.columns]
    columns = [frame.index.get_level_values(level) for level in range(frame.index.nlevels if with_index else 0)]
    columns += [frame.iloc[:, position] for position in range(frame.shape[1])]
    cells = zip(*(_column_cells(column) for column in columns), strict=True)
    rows = ((number, list(row)) for number, row in enumerate(cells, 1) if not all(map(is_blank, row)))
    header: Row = (0, [_cell(heading) for heading in headings])
    return _instance(chain([header] if headings else [], rows), options, name, notes)


def _instance(rows: Iterator[Row], options: ReadOptions, name: str, notes: Notes) -> Instance:
    unit, is_literal = notes.unit, notes.unit == "bid"
    items = listed_items(options, notes)
    layout = replace(options, shape="bids", decimal="point") if is_literal else options
    context = Context(
        layout, notes, None if items is None else items.quantities(), comma_delimited=True, are_literal=is_literal
    )
    try:
        layout_for(context)
        instance = read_tables([Table(rows)], context)
    except InputError as error:
        cause = error.cause.replace("on line ", f"in {unit} ").replace("from line ", f"from {unit} ")
        raise InputError(f"{unit} {error.line}: {cause}" if error.line else cause) from None
    instance = with_terms(instance, options, items, notes)
    return notes.attach(instance, name, options, format="bids" if is_literal else "frame", holds_real_bids=True)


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
    return [_cell(bid.get(key)) for key in keys]


def _column_cells(column: Any) -> list[Cell]:
    # A float32 holds 0.1 as 0.10000000149; its text is what was meant.
    values = column.astype(str).astype(float) if column.dtype == "float32" else column
    return [
        "" if missing else _cell(value) for value, missing in zip(values.tolist(), column.isna().tolist(), strict=True)
    ]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 2**53 else str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return tuple(
            (_item(item), _units(item, units)) for item, units in value.items() if is_missing(units) or units != 0
        )
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        names = [member if isinstance(member, str) else _item(member) for member in value]
        return tuple(sorted(names) if isinstance(value, set | frozenset) else names)
    return str(value)


def _item(name: Any) -> str:
    if is_missing(name):
        raise InputError(f"a bid lists {name} among its items, where a name should be")
    return text_of(_cell(name))


def _units(item: Any, units: Any) -> float:
    """Whether a fraction suits the item is seen once its quantity is known."""
    if isinstance(units, bool) or not isinstance(units, Real | Decimal) or not 0 < float(units) <= MAX_UNITS:
        raise InputError(f"{quote(units)} units of item {quote(item)}: it must be above 0, and up to {MAX_UNITS:,}")
    return float(units) if units % 1 else int(float(units))
