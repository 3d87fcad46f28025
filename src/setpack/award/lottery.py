"""The order in which bids are served in a tie, drawn from a seed and from what the bids say."""

import hashlib
import json
from collections import defaultdict
from typing import Any

from setpack.auction.instance import Instance


def in_drawn_order(instance: Instance, bids: list[int], seed: int) -> list[int]:
    """Ids may come from the order of rows, so they only part bids that are alike in all else."""
    groups: dict[int, list[int]] = defaultdict(list)
    group_of = [-1] * instance.n_bids if instance.xor_groups is None else instance.xor_groups.tolist()
    for bid, group in enumerate(group_of):
        groups[group].append(bid)
    alternatives = {
        group: _digest(sorted(ticket(instance, bid, seed) for bid in groups[group])) if group >= 0 else ""
        for group in {group_of[bid] for bid in bids}
    }
    return sorted(
        bids,
        key=lambda bid: (
            ticket(instance, bid, seed),
            alternatives[group_of[bid]],
            _digest([seed, str(instance.bid_id(bid))]),
        ),
    )


def ticket(instance: Instance, bid: int, seed: int) -> str:
    """Stored results are verified by this recipe, and the manual states it."""
    names = [str(instance.item_name(item)) for item in instance.items_of(bid).tolist()]
    bundle = sorted(zip(names, instance.units_of(bid).tolist(), strict=True))
    bidder = None if instance.bidders is None else str(instance.bidder(bid))
    offer = None if instance.rates is None else instance.rates.offer(bid)
    bands = [] if offer is None else [offer.bands, offer.min_units]
    return _digest([seed, bidder, float(instance.prices[bid]) + 0.0, bundle, *bands])


def _digest(content: list[Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
