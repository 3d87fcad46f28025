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


def graph_auction(prices, conflicts):
    """One item for each pair of conflicting bids."""
    bundles = [[] for _ in prices]
    for item, pair in enumerate(conflicts):
        for bid in pair:
            bundles[bid].append(item)
    return Instance.from_bundles(prices, bundles)


def sparse_auction(seed, n_bids, degree, kind=None):
    """A random conflict graph with about this many rivals for each bid."""
    rng = np.random.default_rng(seed)
    conflicts = [rng.choice(n_bids, 2, replace=False) for _ in range(int(n_bids * degree / 2))]
    return graph_auction(random_prices(rng, n_bids, kind or PRICE_KINDS[seed % len(PRICE_KINDS)]), conflicts)


def side_by_side(instances):
    """One auction made of several that share no item."""
    offsets = np.cumsum([0] + [instance.n_items for instance in instances])
    bundles = [
        instance.items_of(bid) + offset
        for instance, offset in zip(instances, offsets, strict=False)
        for bid in range(instance.n_bids)
    ]
    return Instance.from_bundles(np.concatenate([instance.prices for instance in instances]), bundles, offsets[-1])


def mip_optimum(instance):
    """The optimum by SciPy's own MIP solver, with none of our code in between."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    shape = instance.n_items, instance.n_bids
    matrix = csc_array((np.ones(len(instance.bid_items)), instance.bid_items, instance.bid_starts), shape)
    answer = milp(
        -instance.prices,
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix, ub=1),
        options={"mip_rel_gap": 0},
    )
    assert answer.success
    return float(instance.prices[answer.x > 0.5].sum())
