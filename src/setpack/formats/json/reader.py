"""Reading setpack's own JSON."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from setpack.auction.fields import MAX_DECIMALS, MAX_UNITS
from setpack.auction.instance import Instance, Sense
from setpack.auction.rules import Rules
from setpack.errors import InputError
from setpack.formats.json import sats
from setpack.formats.json.bids import LABEL_TYPES, TAKEN, Bids, Repeating, are_units, fault_of, is_amount
from setpack.formats.json.rates import read_rates
from setpack.formats.limits import MAX_BIDS, check_cell, check_counts
from setpack.formats.messages import first, first_repeat, nearest, quote
from setpack.formats.options import ReadOptions
from setpack.formats.rates.bands import opening_prices
from setpack.formats.rates.steps import are_countable, bid_steps, decimals_of, listed_quantities, to_steps
from setpack.formats.source import Source
from setpack.formats.tables.doubts.lookalikes import doubt_lookalikes
from setpack.formats.tables.table import text_of
from setpack.formats.versions import FORMAT_VERSION, TABLES
from setpack.support.arrays import Floats, Ints, Longs, starts_of

# Each key, and the first version to have it.
_KEYS = {
    **dict.fromkeys(("format_version", "name", "items", "reserves", "bids"), 1),
    **dict.fromkeys(("sense", "allow_surplus", "quantities", "fallbacks", "rules"), 2),
    **dict.fromkeys(("breaks", "quantity_decimals", "baselines", *TABLES), 3),
}
_KINDS = {"sell": "a sale", "buy": "a tender"}


def read(source: Source) -> Instance:
    source.check_code_page()
    _check_size(source.utf8)
    bids = Bids(source.utf8)
    parsed = _parse(bids)
    if sats.is_export(parsed):
        return sats.auction_of(parsed, source.notes)
    document = _document(parsed, bids)
    n_items, names, items = _items(document.get("items", list(bids.item_codes)), bids)
    check_counts(len(bids.prices), n_items)
    ids, bidders, name = bids.all_or_none("id"), bids.all_or_none("bidder"), str(document.get("name") or "")
    check_cell(max(len(label) for label in chain([name], ids or (), bidders or (), names or ()) if type(label) is str))
    if ids and (bid := first_repeat(np.array([str(label) for label in ids], object))) is not None:
        raise bids.refusal(bid, f"repeats the id {quote(ids[bid])}")
    starts, terms = starts_of(np.array(bids.sizes)), _terms(document, source.options) | _tables(document, bidders)
    quantities, decimals = _quantities(document, names or range(1, n_items + 1), source)
    rates = read_rates(bids, np.append(decimals[items], 0)[starts[:-1]], _breaks(document, source.options), source)
    units = bid_steps(starts, _units(bids), decimals[items], rates, bids.refusal)
    terms.update(bid_units=units, quantities=quantities, quantity_decimals=decimals, rates=rates)
    prices = np.array(bids.prices) if rates is None else opening_prices(rates, np.array(bids.prices))
    instance = Instance(prices, starts, items, n_items, ids, names, bidders, _groups(bids), name=name, **terms)
    source.rules = None if document.get("rules") is None else Rules.of(document["rules"])
    doubt_lookalikes(instance, source.notes, "items" in document or source.listed_items is not None, are_typed=False)
    return instance


def _check_size(text: bytes) -> None:
    """Estimates the bids before any is parsed: by their prices, or by the objects and lists that are no whole bids."""
    if len(text) > 2 * MAX_BIDS:
        prices, objects, lists = map(text.count, (b'"price"', b"{", b"["))
        check_counts(max(prices, objects - prices - 1, lists - 2 * prices - 1), 0)


def _parse(bids: Bids) -> Any:
    try:
        return json.loads(bids.text.decode(), object_pairs_hook=bids.take)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg} at column {error.colno}", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or a number in it is too long") from None


def _document(parsed: Any, bids: Bids) -> dict[str, Any]:
    """A document without a version is taken for the newest, and a bare list for its bids."""
    document = {"bids": parsed} if type(parsed) is list else parsed
    if not isinstance(document, dict) or not document.keys() & {"bids", "format_version"}:
        raise InputError('an auction in JSON is an object with "format_version" and a list of "bids"')
    version = document.get("format_version", FORMAT_VERSION)
    if type(version) not in (int, float) or version not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"its format_version is {quote(version)}, and this setpack reads 1 to {FORMAT_VERSION}")
    _refuse_repeats(document)
    for key in sorted(document.keys() - _KEYS.keys()):
        raise InputError(f"unknown key {quote(key)}{nearest(key, _KEYS)}")
    for key in sorted(key for key in document if _KEYS[key] > version):
        raise InputError(f'{key!r} needs "format_version": {_KEYS[key]}')
    listed = document.get("bids")
    if type(listed) is not list or not all(bid is TAKEN or isinstance(bid, dict) for bid in listed):
        raise InputError("'bids' must be a list of objects")
    if any(isinstance(document.get(key), dict) for key in _KEYS.keys() - {"rules", *TABLES}):
        raise InputError("'items' and 'reserves' must be lists, as must 'quantities' and 'fallbacks', and 'name' text")
    if listed.count(TAKEN) < len(listed):
        position = next(position for position, bid in enumerate(listed) if bid is not TAKEN)
        raise bids.refusal(position, str(fault_of(listed[position])))
    if len(listed) < len(bids.prices):
        raise InputError("a bid stands outside the list of 'bids'")
    for bid in bids.units if version == 1 else ():
        raise bids.refusal(bid, "needs 'items' as a list without units, or \"format_version\": 2")
    for bid in bids.offers if version < 3 else ():
        raise bids.refusal(bid, 'has the keys of a rate, which need "format_version": 3')
    return document


def _refuse_repeats(*values: Any) -> None:
    for value in values:
        if type(value) is Repeating:
            raise InputError("a key of the document is given twice")
        if type(value) is dict:
            _refuse_repeats(*value.values())


def _terms(document: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    sense = _sense(document, options)
    if type(allow_surplus := document.get("allow_surplus", False)) is not bool:
        raise InputError("'allow_surplus' must be true or false")
    if options.allow_surplus and document.get("allow_surplus") is False:
        raise InputError('--allow-surplus contradicts the file, which says "allow_surplus": false; drop the flag')
    return {
        "sense": sense,
        "allow_surplus": allow_surplus,
        "reserves": _item_prices(document, "reserves", 0 if sense == "sell" else np.inf),
        "fallbacks": _item_prices(document, "fallbacks", np.inf),
        "baselines": _item_prices(document, "baselines", np.inf),
    }


def _tables(document: dict[str, Any], bidders: list[Any] | None) -> dict[str, Any]:
    tables: list[Any] = [{} if document.get(key) is None else document[key] for key in TABLES]
    costs, of_bidders, of_items = tables
    for key, table, kind, shape in (
        ("fixed_costs", {"": costs}, dict, "bidder to a number"),
        ("bidder_attributes", of_bidders, dict, "column to a map from bidders to values"),
        ("item_attributes", of_items, list, "column to a list with a value for each item"),
    ):
        is_sound = type(table) is dict and all(type(column) is kind for column in table.values())
        columns = [column.values() if kind is dict else column for column in table.values()] if is_sound else []
        if not is_sound or not all(
            cell is None or type(cell) in (str, bool) or is_amount(cell) for cell in chain(*columns)
        ):
            raise InputError(f"{key!r} must map each {shape}")
    if named := set(chain(costs, *of_bidders.values())):
        known = set(map(str, bidders or ()))
        for name in sorted(named - known):
            raise InputError(f"{quote(name)} has a fixed cost or an attribute, and made no bid{nearest(name, known)}")
    return dict(zip(TABLES, tables, strict=True))


def _quantities(document: dict[str, Any], names: Sequence[Any], source: Source) -> tuple[Floats | None, Longs]:
    """In steps, and their decimals. Those of `--items` count already, since the rates are put into their steps."""
    own, stated = document.get("quantities"), document.get("quantity_decimals")
    if own is not None and not (are_units(own) and are_countable(np.array(own, np.float64)).all()):
        raise InputError(
            f"'quantities' must be a list of numbers, each from 0 to {MAX_UNITS:,} steps of its last decimal"
        )
    if stated is not None and not (are_units(stated) and all(n in range(MAX_DECIMALS + 1) for n in stated)):
        raise InputError(f"'quantity_decimals' must be a list of whole numbers up to {MAX_DECIMALS}")
    for key, values in (("quantities", own), ("quantity_decimals", stated)):
        if values is not None and len(values) != len(names):
            raise InputError(f"{key} has {len(values)} entries where {len(names)} are needed")
    if own is None and stated is None and source.listed_items is None:
        return None, np.zeros(len(names), np.int64)
    listed = listed_quantities((text_of(str(name)) for name in names), source.listed_items)
    quantities = np.where(np.isnan(listed), 1 if own is None else own, listed)
    decimals = np.maximum(decimals_of(quantities), np.isnan(listed) * np.array(stated or 0, np.int64))
    return to_steps(quantities, decimals), decimals


def _breaks(document: dict[str, Any], options: ReadOptions) -> str | None:
    if (stated := document.get("breaks")) not in (None, "all-units", "incremental"):
        raise InputError(f'\'breaks\' must be "all-units" or "incremental", not {quote(stated)}')
    if stated and options.breaks not in (None, stated):
        raise InputError(f"--breaks {options.breaks} contradicts the file, whose breaks are {stated}; drop the flag")
    return stated or options.breaks


def _sense(document: dict[str, Any], options: ReadOptions) -> Sense:
    stated = document.get("sense")
    if stated is None:
        if options.buy and document.get("format_version") == 1 and document.get("reserves") is not None:
            raise InputError(
                "--buy contradicts the file, whose reserves are a sale's floors; if they are ceilings, "
                'write "format_version": 2 and "sense": "buy"'
            )
        return options.sense or "sell"
    if stated not in ("sell", "buy"):
        raise InputError(f'\'sense\' must be "sell" or "buy", not {quote(stated)}')
    if options.sense not in (None, stated):
        raise InputError(f"--{options.sense} contradicts the file, which is {_KINDS[stated]}; drop the flag")
    return "buy" if stated == "buy" else "sell"


def _item_prices(document: dict[str, Any], key: str, absent: float) -> Floats | None:
    if (listed := document.get(key)) is None:
        return None
    if not isinstance(listed, list) or not all(price is None or is_amount(price) for price in listed):
        raise InputError(f"{key!r} must be a list of finite numbers, one for each item, with null for none")
    return np.array([absent if price is None else price for price in listed], np.float64)


def _units(bids: Bids) -> Floats | None:
    if not bids.units:
        return None
    units = np.ones(len(bids.codes))
    for start, own in bids.units.values():
        units[start : start + len(own)] = own
    return units


def _items(declared: Any, bids: Bids) -> tuple[int, Any, Ints]:
    """How many items there are, their names, and the items of all bids by number."""
    if type(declared) is int and declared >= 0:
        check_counts(0, declared)
        n_items, names = declared, None
        numbers = [item - 1 if isinstance(item, int) and 1 <= item <= declared else -1 for item in bids.item_codes]
    elif type(declared) is list and LABEL_TYPES.issuperset(map(type, declared)):
        n_items, names = len(declared), declared
        positions = {name: position for position, name in enumerate(declared)}
        numbers = [positions.get(item, -1) for item in bids.item_codes]
    else:
        raise InputError("'items' must be a list of names, or how many items there are")
    items = np.array(numbers, np.int32)[np.array(bids.codes)]
    if (wrong := first(items < 0)) is not None:
        bid = int(np.searchsorted(np.cumsum(bids.sizes), wrong, "right"))
        item = list(bids.item_codes)[bids.codes[wrong]]
        raise bids.refusal(bid, f"asks for item {quote(item)}, which is not among the {n_items} of 'items'")
    return n_items, names, items


def _groups(bids: Bids) -> Ints | None:
    if not bids.has_groups:
        return None
    labels = bids.labels["xor_group"]
    distinct = [label for label in dict.fromkeys(labels) if label is not None]
    are_numbers = all(type(label) is int and 0 <= label < 2**31 for label in distinct)
    numbers = {label: label if are_numbers else number for number, label in enumerate(distinct)}
    return np.array([numbers.get(label, -1) for label in labels], np.int32)
