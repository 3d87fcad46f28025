"""What SATS, the Spectrum Auction Test Suite, exports: for each bidder, bids of which one wins at most."""

import math
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.json.bids import LABEL_TYPES
from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.tables.table import numbering


def is_export(document: object) -> bool:
    is_list = type(document) is list and len(document) > 0 and isinstance(document[0], dict)
    return is_list and bool(document[0].keys() & {"bids", "licenses"})  # type: ignore[index]


def auction_of(document: list[Any], notes: Notes) -> Instance:
    if "licenses" in document[0]:  # the file of one bidder
        document = [{"bidder": 0, "bids": document}]
    prices, bundles, bidders = [], [], []
    items, groups = numbering(), numbering()
    for position, entry in enumerate(document, 1):
        is_sound = type(entry) is dict and entry.keys() == {"bidder", "bids"} and type(entry["bids"]) is list
        if not is_sound or type(entry["bidder"]) not in LABEL_TYPES:
            raise InputError(f"entry {position} of a SATS export needs 'bidder' and a list of 'bids', and no more")
        for number, bid in enumerate(entry["bids"], 1):
            price, licenses = _bid(bid, f"bid {number} of bidder {quote(entry['bidder'])}")
            prices.append(price)
            bundles.append([items[name] for name in licenses])
            bidders.append(entry["bidder"])
    notes.use("each bidder's list of bids", "alternatives (XOR), as SATS means them")
    xor_groups = np.array([groups[str(bidder)] for bidder in bidders], np.int32)
    names = list(items)
    return Instance.from_bundles(prices, bundles, len(names), item_names=names, bidders=bidders, xor_groups=xor_groups)


def _bid(bid: Any, which: str) -> tuple[float, list[Any]]:
    if type(bid) is dict and "quantities" in bid:
        raise InputError(f"{which} is in SATS's XOR-Q language, which does not say what is on sale; export XOR bids")
    is_sound = type(bid) is dict and bid.keys() == {"licenses", "value"} and type(bid["licenses"]) is list
    if not is_sound or not LABEL_TYPES.issuperset(map(type, bid["licenses"])):
        raise InputError(f"{which} needs a list of 'licenses' and a 'value', and no more")
    try:
        price = float(str(bid["value"]))
    except ValueError:
        price = math.nan
    if not math.isfinite(price):
        raise InputError(f"{which} has the value {quote(bid['value'])}, which is not a finite number")
    return price, bid["licenses"]
