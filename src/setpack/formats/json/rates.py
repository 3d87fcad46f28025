"""The rates of a JSON document, both ways. Its figures are in real units."""

from dataclasses import replace
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.rates import Rates
from setpack.errors import InputError
from setpack.formats.json.bids import Bids
from setpack.formats.rates.bands import Bands, rates_of
from setpack.formats.source import Source
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Longs


def read_rates(bids: Bids, decimals: Longs, breaks: str | None, source: Source) -> Rates | None:
    """`decimals` are those of each bid's first item. Bands imply that a bid is divisible."""
    rows = []
    for bid in range(len(bids.prices)) if source.options.divisible else bids.offers:
        own, is_single = bids.offers.get(bid, {}), bids.sizes[bid] == 1
        if not own.get("divisible", "bands" in own or (source.options.divisible and is_single)):
            for key in sorted(own.keys() - {"divisible"}):
                raise bids.refusal(bid, f'wins whole, so {key!r} has no meaning for it; a rate has "divisible": true')
            continue
        if not is_single or bids.units.get(bid, (0, [1]))[1] != [1]:
            raise bids.refusal(bid, "is a rate, which names one item and no 'units'; its limit is its 'capacity'")
        limits = own.get("capacity"), own.get("min_quantity")
        listed = own.get("bands", [{"price": bids.prices[bid]}])
        rows += [(bid, band["price"], None, band.get("up_to"), *limits) for band in listed]
    if not rows:
        return None
    owners, *figures = np.array(rows, np.float64).T
    owners = owners.astype(np.int64)
    # Bids stand in for lines, which take a search of the text to find.
    notes = replace(source.notes, unit="bid")
    bands = Bands(owners, owners + 1, decimals[owners], *figures)
    try:
        return rates_of(bands, len(bids.prices), breaks, notes, are_typed=False)
    except InputError as error:
        cause = error.cause.removesuffix(f" on line {error.line}")
        raise bids.refusal((error.line or 1) - 1, f"cannot be read: {cause}") from None


def written_rate(instance: Instance, bid: int) -> dict[str, Any]:
    """The keys that take the place of a whole bid's `price`."""
    assert instance.rates is not None
    offer, item = instance.rates.offer(bid), int(instance.items_of(bid)[0])
    assert offer is not None
    bands = [
        {"up_to": instance.in_units(item, last) if last < UNLIMITED else None, "price": price}
        for last, price in offer.bands
    ]
    keys: dict[str, Any] = (
        {"price": bands[0]["price"], "capacity": bands[0]["up_to"]} if len(bands) == 1 else {"bands": bands}
    )
    keys |= {"divisible": True, "min_quantity": instance.in_units(item, offer.min_units) or None}
    return {key: value for key, value in keys.items() if value is not None}
