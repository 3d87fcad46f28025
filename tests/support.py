"""Random auctions, and an oracle that shares no code with the methods."""

from decimal import Decimal
from functools import cache

import numpy as np

from setpack import Instance

PRICE_KINDS = ("whole", "decimal", "tied", "signed", "real")


def random_prices(rng, n_bids, kind):
    return {
        "whole": lambda: rng.integers(1, 50, n_bids),
        "decimal": lambda: rng.integers(1, 5000, n_bids) / 100,
        "tied": lambda: rng.integers(1, 3, n_bids),
        "signed": lambda: rng.integers(-5, 10, n_bids),
        "real": lambda: rng.random(n_bids) * 100,
    }[kind]()


def random_auction(seed, n_bids=None, n_items=None, kind=None, bundle=3.0):
    """Up to 14 bids unless told otherwise. Some bids ask for nothing and some items get no bid."""
    rng = np.random.default_rng(seed)
    n_bids = int(rng.integers(0, 15)) if n_bids is None else n_bids
    n_items = int(rng.integers(1, 16)) if n_items is None else n_items
    sizes = np.minimum(rng.poisson(bundle, n_bids), n_items)
    bundles = [rng.choice(n_items, size, replace=False) for size in sizes]
    prices = random_prices(rng, n_bids, kind or PRICE_KINDS[seed % len(PRICE_KINDS)])
    return Instance.from_bundles(prices, bundles, n_items)


def brute_force(instance):
    """The optimum of an auction without XOR groups or reserves, by trying each bid in and out."""
    bundles = [sum(1 << item for item in instance.items_of(bid).tolist()) for bid in range(instance.n_bids)]
    prices = [Decimal(repr(price)) for price in instance.prices.tolist()]

    @cache
    def best(bid, sold):
        if bid == len(bundles):
            return Decimal(0)
        without = best(bid + 1, sold)
        return without if bundles[bid] & sold else max(without, prices[bid] + best(bid + 1, sold | bundles[bid]))

    return float(best(0, 0))
