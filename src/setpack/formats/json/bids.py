"""The bids of a JSON document, gathered as the parser finishes each, so that a million never exist as dictionaries."""

import re
from array import array
from collections import defaultdict
from itertools import count
from typing import Any

from setpack.auction.fields import MAX_PRICE, MAX_UNITS
from setpack.auction.instance import Label
from setpack.errors import InputError
from setpack.formats.messages import line_at, nearest, quote

LABEL_TYPES = {int, str}
# What stands in the parsed document for a bid that was gathered.
TAKEN = object()
_OF_RATES = {"divisible", "capacity", "min_quantity", "bands"}
_KEYS = {"id", "bidder", "price", "items", "units", "xor_group", *_OF_RATES}
_TOKEN = re.compile(rb'"(?:[^"\\]|\\.)*+"|[\[\]{},]')


class Repeating(dict[str, Any]):
    """An object that gives a key twice."""


class Bids:
    def __init__(self, text: bytes) -> None:
        self.text = text
        self.prices, self.sizes, self.codes = array("d"), array("q"), array("i")
        # For each bid that has units, its position among `codes` and its units.
        self.units: dict[int, tuple[int, list[float]]] = {}
        # For each bid that has any of the keys of rates, those that are not null.
        self.offers: dict[int, dict[str, Any]] = {}
        self.item_codes: dict[Label, int] = defaultdict(count().__next__)
        self.labels: dict[str, list[Any]] = {"id": [], "bidder": [], "xor_group": []}
        self.has_groups = False

    def take(self, pairs: list[tuple[str, Any]]) -> object:
        """Any object that is no sound bid stays in the document."""
        bid = dict(pairs)
        if len(bid) < len(pairs):
            return Repeating(bid)
        if not ("price" in bid or "bands" in bid) or fault_of(bid):
            return bid
        items = bid["items"]
        if (units := list(items.values()) if type(items) is dict else bid.get("units")) is not None:
            self.units[len(self.prices)] = len(self.codes), units
        if not _OF_RATES.isdisjoint(bid):
            self.offers[len(self.prices)] = {key: bid[key] for key in _OF_RATES if bid.get(key) is not None}
        self.prices.append(bid.get("price") or 0)
        self.sizes.append(len(items))
        self.codes.extend(map(self.item_codes.__getitem__, items))
        for key, labels in self.labels.items():
            labels.append(bid.get(key))
        self.has_groups |= "xor_group" in bid
        return TAKEN

    def refusal(self, bid: int, cause: str) -> InputError:
        return InputError(f"bid {bid + 1} {cause}", line=line_at(self.text, self._offset(bid)))

    def _offset(self, bid: int) -> int:
        depth, list_depth, position, previous = 0, 0, 0, b""
        for token in _TOKEN.finditer(self.text):
            if list_depth and depth == list_depth and position == bid:
                return token.start()
            if token[0] == b"[" and (depth == 0 or (depth == 1 and previous == b'"bids"')):
                list_depth = depth + 1
            depth += (token[0] in (b"[", b"{")) - (token[0] in (b"]", b"}"))
            position += bool(list_depth) and depth == list_depth and token[0] == b","
            previous = token[0]
        return 0

    def all_or_none(self, key: str) -> Any:
        labels = self.labels[key]
        if labels.count(None) == len(labels):
            return None
        if None in labels:
            raise self.refusal(labels.index(None), f"has no {key!r}, though others have")
        return labels


def fault_of(bid: dict[str, Any]) -> str | None:
    price, items, units = bid.get("price"), bid.get("items"), bid.get("units")
    if type(bid) is Repeating:
        return "gives a key twice"
    if not bid.keys() <= _KEYS:
        key = min(bid.keys() - _KEYS)
        return f"has an unknown key {quote(key)}{nearest(key, _KEYS)}"
    if not _OF_RATES.isdisjoint(bid) and (fault := _fault_of_rate(bid)):
        return fault
    if not is_amount(price) and bid.get("bands") is None:
        return "has no price" if price is None else f"has the price {quote(price)}, which is not a finite number"
    if type(items) is dict and units is None:
        units, items = list(items.values()), list(items)
    if type(items) is not Repeating and (type(items) is not list or not LABEL_TYPES.issuperset(map(type, items))):
        return "needs 'items': a list of names or whole numbers"
    if type(items) is Repeating or len(set(items)) < len(items):
        return "asks for an item twice; name it once, and give its 'units'"
    if units is not None and not (are_units(units) and all(units) and len(units) == len(items)):
        return f"needs a number of units above 0 and up to {MAX_UNITS:,} for each of its items"
    for key in ("id", "bidder", "xor_group"):
        if key in bid and bid[key] is not None and type(bid[key]) not in LABEL_TYPES:
            return f"has {quote(bid[key])} as its {key!r}, where text or a whole number is needed"
    return None


def _fault_of_rate(bid: dict[str, Any]) -> str | None:
    if type(bid.get("divisible")) not in (bool, type(None)):
        return "needs true or false as 'divisible'"
    for key in ("capacity", "min_quantity"):
        if not _is_limit(bid.get(key)):
            return f"needs a number of at least 0 as {key!r}"
    if (bands := bid.get("bands")) is None:
        return None
    if type(bands) is not list or not bands or not all(map(_is_band, bands)):
        return """needs 'bands' as a list such as [{"up_to": 99, "price": 5}, {"up_to": null, "price": 4}]"""
    return None if bid.get("price") is None else "has both 'price' and 'bands', and each band has a price of its own"


def _is_band(band: Any) -> bool:
    has_keys = type(band) is dict and band.keys() <= {"up_to", "price"}
    return has_keys and is_amount(band.get("price")) and _is_limit(band.get("up_to"))


def _is_limit(value: Any) -> bool:
    return value is None or (is_amount(value) and value >= 0)


def is_amount(value: object) -> bool:
    return (type(value) is float or type(value) is int) and abs(value) <= MAX_PRICE


def are_units(values: object) -> bool:
    return type(values) is list and all(is_amount(n) and 0 <= n <= MAX_UNITS for n in values)
