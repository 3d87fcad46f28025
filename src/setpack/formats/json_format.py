"""setpack's own JSON, which holds all of an instance."""

import json
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from setpack.auction.fields import MAX_PRICE
from setpack.auction.instance import Instance, Label
from setpack.errors import InputError, unknown_name
from setpack.formats.limits import check_counts
from setpack.formats.lowering import Written, bundles
from setpack.formats.messages import first, first_repeat, line_at, quote
from setpack.formats.source import Source
from setpack.support.arrays import Floats, Ints, starts_of

FORMAT_VERSION = 1
_KEYS = {"format_version", "name", "items", "reserves", "bids"}
_BID_KEYS = {"id", "bidder", "price", "items", "xor_group"}
_LABEL_TYPES = {int, str}
_TAKEN = object()


class _Bids:
    """Gathers each bid as the parser finishes it, so that a million of them never exist as dictionaries."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.prices, self.sizes, self.codes = array("d"), array("q"), array("i")
        self.item_codes: dict[Label, int] = defaultdict(count().__next__)
        self.labels: dict[str, list[Any]] = {"id": [], "bidder": [], "xor_group": []}
        self.has_groups = False
        # Held back, because a newer format_version is the better explanation.
        self.first_fault: str | None = None

    def take(self, pairs: list[tuple[str, Any]]) -> object:
        bid = dict(pairs)
        if "bids" in bid or "format_version" in bid:
            if len(bid) < len(pairs):
                raise InputError("a key of the document is given twice")
            return bid
        if self.first_fault is None:
            self.first_fault = "gives a key twice" if len(bid) < len(pairs) else _bid_fault(bid)
        if self.first_fault is None:
            self.prices.append(bid["price"])
            self.sizes.append(len(bid["items"]))
            self.codes.extend(map(self.item_codes.__getitem__, bid["items"]))
            for key, labels in self.labels.items():
                labels.append(bid.get(key))
            self.has_groups |= "xor_group" in bid
        return _TAKEN

    def refusal(self, bid: int, cause: str) -> InputError:
        braces = (found.start() for found in re.finditer(rb'"(?:[^"\\]|\\.)*+"|\{', self.text) if found[0] == b"{")
        return InputError(f"bid {bid + 1} {cause}", line=line_at(self.text, next(islice(braces, bid + 1, None), 0)))

    def all_or_none(self, key: str) -> Any:
        labels = self.labels[key]
        if labels.count(None) == len(labels):
            return None
        if None in labels:
            raise self.refusal(labels.index(None), f"has no {key!r}, though others have")
        return labels


def _bid_fault(bid: dict[str, Any]) -> str | None:
    price, items = bid.get("price"), bid.get("items")
    if _BID_KEYS.isdisjoint(bid):
        return "needs 'items', which is a list and not an object, and a 'price'"
    if not bid.keys() <= _BID_KEYS:
        return f"has an {unknown_name('key', min(bid.keys() - _BID_KEYS), _BID_KEYS)}"
    if not _is_amount(price):
        return "has no price" if price is None else f"has the price {quote(price)}, which is not a finite number"
    if type(items) is not list or not _LABEL_TYPES.issuperset(map(type, items)):
        return "needs 'items': a list of names or whole numbers"
    if len(set(items)) < len(items):
        return "asks for an item twice; a multi-unit auction is not set packing"
    for key in ("id", "bidder", "xor_group"):
        if key in bid and bid[key] is not None and type(bid[key]) not in _LABEL_TYPES:
            return f"has {quote(bid[key])} as its {key!r}, where text or a whole number is needed"
    return None


def _is_amount(value: object) -> bool:
    return (type(value) is float or type(value) is int) and abs(value) <= MAX_PRICE


def read(source: Source) -> Instance:
    source.check_code_page()
    bids = _Bids(source.utf8)
    document = _document(bids)
    n_items, names, items = _items(document.get("items", list(bids.item_codes)), bids)
    check_counts(len(bids.prices), n_items)
    ids = bids.all_or_none("id")
    if ids and (bid := first_repeat(np.array([str(label) for label in ids], object))) is not None:
        raise bids.refusal(bid, f"repeats the id {quote(ids[bid])}")
    starts, bidders, groups = starts_of(np.array(bids.sizes)), bids.all_or_none("bidder"), _groups(bids)
    reserves, name = _reserves(document.get("reserves")), str(document.get("name") or "")
    return Instance(np.array(bids.prices), starts, items, n_items, ids, names, bidders, groups, reserves, name)


def _reserves(listed: object) -> Floats | None:
    if listed is None:
        return None
    if not isinstance(listed, list) or not all(map(_is_amount, listed)):
        raise InputError("'reserves' must be a list of finite numbers, one for each item")
    return np.array(listed, np.float64)


def _document(bids: _Bids) -> dict[str, Any]:
    try:
        document = json.loads(bids.text.decode(), object_pairs_hook=bids.take)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg} at column {error.colno}", line=error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or a number in it is too long") from None
    version = document.get("format_version") if type(document) is dict else None
    if type(version) not in (int, float):
        raise InputError(f'an auction in JSON is an object with "format_version": {FORMAT_VERSION} and "bids"')
    if version != FORMAT_VERSION:
        raise InputError(f"its format_version is {quote(version)}, and this setpack reads {FORMAT_VERSION}")
    if unknown := document.keys() - _KEYS:
        raise unknown_name("key", min(unknown), _KEYS)
    listed = document.get("bids")
    if type(listed) is not list or listed.count(_TAKEN) != len(listed):
        raise InputError("'bids' must be a list of objects")
    if any(document.get(key) is _TAKEN for key in _KEYS):
        raise InputError("'items' and 'reserves' must be lists, and 'name' text")
    if bids.first_fault:
        raise bids.refusal(len(bids.prices), bids.first_fault)
    return document


def _items(declared: Any, bids: _Bids) -> tuple[int, Any, Ints]:
    """How many items there are, their names, and the items of all bids by number."""
    if type(declared) is int and declared >= 0:
        check_counts(0, declared)
        n_items, names = declared, None
        numbers = [item - 1 if isinstance(item, int) and 1 <= item <= declared else -1 for item in bids.item_codes]
    elif type(declared) is list and _LABEL_TYPES.issuperset(map(type, declared)):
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


def _groups(bids: _Bids) -> Ints | None:
    if not bids.has_groups:
        return None
    labels = bids.labels["xor_group"]
    distinct = [label for label in dict.fromkeys(labels) if label is not None]
    are_numbers = all(type(label) is int and 0 <= label < 2**31 for label in distinct)
    numbers = {label: label if are_numbers else number for number, label in enumerate(distinct)}
    return np.array([numbers.get(label, -1) for label in labels], np.int32)


def write(instance: Instance) -> Written:
    return _lines(instance), []


def _lines(instance: Instance) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    names = range(1, instance.n_items + 1) if instance.item_names is None else instance.item_names.tolist()
    yield f'{{\n  "format_version": {FORMAT_VERSION},\n  "name": {encode(instance.name)},'
    yield f'  "items": {encode(instance.n_items if instance.item_names is None else names)},'
    if instance.reserves is not None:
        yield f'  "reserves": {encode(instance.reserves.tolist())},'
    yield '  "bids": ['
    labelled = (("id", instance.bid_ids), ("bidder", instance.bidders))
    columns = [(key, labels.tolist()) for key, labels in labelled if labels is not None]
    for position, (price, items) in enumerate(zip(instance.prices.tolist(), bundles(instance), strict=True)):
        bid = {key: labels[position] for key, labels in columns}
        bid.update(price=price, items=[names[item] for item in items])
        if instance.xor_groups is not None:
            group = instance.xor_groups.item(position)
            bid["xor_group"] = group if group >= 0 else None
        yield f"    {encode(bid)}{',' if position + 1 < instance.n_bids else ''}"
    yield "  ]\n}"
