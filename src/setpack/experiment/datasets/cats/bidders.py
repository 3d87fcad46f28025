"""What CATS's five economically motivated distributions share: bidders are drawn one by one, each with XOR bids."""

from collections.abc import Callable, Sequence

import numpy as np

from setpack.auction.instance import Instance

Bid = tuple[float, Sequence[int]]
PRICE_DECIMALS = 4


def auction_of(next_bidder: Callable[[], list[Bid]], items: int, bids: int) -> Instance:
    """The last bidder's bids are cut short at the number asked for."""
    made: list[Bid] = []
    groups: list[int] = []
    group = 0
    while len(made) < bids:
        alternatives = next_bidder()[: bids - len(made)]
        made += alternatives
        groups += [group if len(alternatives) > 1 else -1] * len(alternatives)
        group += len(alternatives) > 1
    prices = np.round([price for price, _ in made], PRICE_DECIMALS)
    return Instance.from_bundles(prices, (bundle for _, bundle in made), items, xor_groups=groups if group else None)
