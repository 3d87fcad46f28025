"""Compiled choice of the bids that a step of the neighbourhood search decides anew."""

import numpy as np

from setpack.engine.local_search.moves import UNSOLD
from setpack.support.arrays import Flags, Floats, Ints, Longs
from setpack.support.compiled.jit import inlined, kernel


@inlined
def _mark_items(bid_starts: Longs, bid_items: Ints, bid: int, marked: Flags, items: Longs, n_items: int) -> int:
    for entry in range(bid_starts[bid], bid_starts[bid + 1]):
        if not marked[bid_items[entry]]:
            marked[bid_items[entry]], items[n_items] = True, bid_items[entry]
            n_items += 1
    return n_items


@kernel(
    "(int64[::1], int32[::1], int64[::1], int32[::1], int64[::1], float64[::1], float64[::1], int64[::1], int64, int64,"
    " boolean[::1], boolean[::1], int64[::1], int64[::1])",
    allocates=False,
)
def gather_neighbourhood(
    bid_starts: Longs,
    bid_items: Ints,
    item_starts: Longs,
    item_bids: Ints,
    weights: Longs,
    reduced_costs: Floats,
    noise: Floats,
    owners: Longs,
    start: int,
    size: int,
    item_marked: Flags,
    bid_marked: Flags,
    items: Longs,
    bids: Longs,
) -> int:
    """List in `bids` those that fit once about `size` winners near item `start` are freed, and count them.

    Each item reached in turn adds its losing bid of best noisy reduced cost, and frees the winners in that bid's way.
    """
    items[0], n_items, n_bids, n_freed, draw = start, 1, 0, 0, 0
    item_marked[start] = True
    for turn in range(20 * size):
        item, chosen, best = items[turn % n_items], -1, -np.inf
        for entry in range(item_starts[item], item_starts[item + 1]):
            bid = item_bids[entry]
            draw += 1
            score = reduced_costs[bid] + weights[bid] * noise[draw % len(noise)]
            if score > best and bid != owners[item] and not bid_marked[bid]:
                chosen, best = bid, score
        if chosen < 0:
            continue
        bid_marked[chosen], bids[n_bids] = True, chosen
        n_bids += 1
        n_items = _mark_items(bid_starts, bid_items, chosen, item_marked, items, n_items)
        for entry in range(bid_starts[chosen], bid_starts[chosen + 1]):
            owner = owners[bid_items[entry]]
            if owner != UNSOLD and not bid_marked[owner]:
                bid_marked[owner], bids[n_bids] = True, owner
                n_bids, n_freed = n_bids + 1, n_freed + 1
                n_items = _mark_items(bid_starts, bid_items, owner, item_marked, items, n_items)
        if n_freed >= size:
            break
    for item in items[:n_items]:
        for entry in range(item_starts[item], item_starts[item + 1]):
            bid = item_bids[entry]
            cursor, end = bid_starts[bid], bid_starts[bid + 1]
            while cursor < end and (owners[bid_items[cursor]] == UNSOLD or bid_marked[owners[bid_items[cursor]]]):
                cursor += 1
            if cursor == end and not bid_marked[bid]:
                bid_marked[bid], bids[n_bids] = True, bid
                n_bids += 1
        item_marked[item] = False
    for bid in bids[:n_bids]:
        bid_marked[bid] = False
    return n_bids
