"""Reading setpack's own JSON."""

import json
from itertools import chain
from typing import Any

import numpy as np

from setpack.auction.instance import Instance, Sense
from setpack.errors import InputError
from setpack.formats.json import sats
from setpack.formats.json.bids import LABEL_TYPES, TAKEN, Bids, Repeating, are_counts, fault_of, is_amount
from setpack.formats.limits import MAX_BIDS, check_cell, check_counts
from setpack.formats.messages import first, first_repeat, nearest, quote
from setpack.formats.options import ReadOptions
from setpack.formats.source import Source
from setpack.formats.tables.doubts.lookalikes import doubt_lookalikes
from setpack.support.arrays import Floats, Ints, Longs, starts_of

FORMAT_VERSION = 2
_FIRST_KEYS = {"format_version", "name", "items", "reserves", "bids"}
_KEYS = _FIRST_KEYS | {"sense", "allow_surplus", "quantities", "fallbacks", "rules"}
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
    terms = _terms(document, source.options)
    terms.update(bid_units=_units(bids), xor_groups=_groups(bids), name=name)
    instance = Instance(
        np.array(bids.prices), starts_of(np.array(bids.sizes)), items, n_items, ids, names, bidders, **terms
    )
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
    if type(version) not in (int, float) or version not in (1, FORMAT_VERSION):
        raise InputError(f"its format_version is {quote(version)}, and this setpack reads 1 and {FORMAT_VERSION}")
    _refuse_repeats(document)
    for key in sorted(document.keys() - _KEYS):
        raise InputError(f"unknown key {quote(key)}{nearest(key, _KEYS)}")
    for key in sorted(document.keys() - _FIRST_KEYS) if version == 1 else ():
        raise InputError(f'{key!r} needs "format_version": {FORMAT_VERSION}')
    listed = document.get("bids")
    if type(listed) is not list or not all(bid is TAKEN or isinstance(bid, dict) for bid in listed):
        raise InputError("'bids' must be a list of objects")
    if any(isinstance(document.get(key), dict) for key in _KEYS - {"rules"}):
        raise InputError("'items' and 'reserves' must be lists, as must 'quantities' and 'fallbacks', and 'name' text")
    if listed.count(TAKEN) < len(listed):
        position = next(position for position, bid in enumerate(listed) if bid is not TAKEN)
        raise bids.refusal(position, str(fault_of(listed[position])))
    if len(listed) < len(bids.prices):
        raise InputError("a bid stands outside the list of 'bids'")
    for bid in bids.units if version == 1 else ():
        raise bids.refusal(bid, f"needs 'items' as a list without units, or \"format_version\": {FORMAT_VERSION}")
    return document


def _refuse_repeats(*values: Any) -> None:
    for value in values:
        if type(value) is Repeating:
            raise InputError("a key of the document is given twice")
        if type(value) is dict:
            _refuse_repeats(*value.values())


def _terms(document: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    sense = _sense(document, options)
    if document.get("quantities") is not None and not are_counts(document["quantities"], least=0):
        raise InputError("'quantities' must be a list of whole numbers, one for each item")
    if type(allow_surplus := document.get("allow_surplus", False)) is not bool:
        raise InputError("'allow_surplus' must be true or false")
    if options.allow_surplus and document.get("allow_surplus") is False:
        raise InputError('--allow-surplus contradicts the file, which says "allow_surplus": false; drop the flag')
    return {
        "sense": sense,
        "allow_surplus": allow_surplus,
        "quantities": document.get("quantities"),
        "reserves": _item_prices(document, "reserves", 0 if sense == "sell" else np.inf),
        "fallbacks": _item_prices(document, "fallbacks", np.inf),
        "rules": document.get("rules"),
    }


def _sense(document: dict[str, Any], options: ReadOptions) -> Sense:
    stated = document.get("sense")
    if stated is None:
        if options.buy and document.get("format_version") == 1 and document.get("reserves") is not None:
            raise InputError(
                "--buy contradicts the file, whose reserves are a sale's floors; if they are ceilings, "
                f'write "format_version": {FORMAT_VERSION} and "sense": "buy"'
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


def _units(bids: Bids) -> Longs | None:
    if not bids.units:
        return None
    units = np.ones(len(bids.codes), np.int64)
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
