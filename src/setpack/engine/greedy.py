"""Greedy allocation: go through the bids in some order, and take each whose items are all unsold."""

import numpy as np

from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import kernel


def greedy_allocation(problem: Problem, preference: Floats | None = None) -> Longs:
    """The winners when bids are taken by falling `preference`, and then by falling price per item."""
    per_item = problem.weights / np.maximum(np.diff(problem.bid_starts), 1)
    order = np.argsort(-per_item) if preference is None else np.lexsort((-per_item, -preference))
    return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_items, problem.n_items)


@kernel("(int64[::1], int64[::1], int64[::1], int32[::1], int64)")
def take_in_order(order: Longs, weights: Longs, bid_starts: Longs, bid_items: Ints, n_items: int) -> Longs:
    sold = np.zeros(n_items, np.bool_)
    winners, n_winners = np.empty(len(order), np.int64), 0
    for bid in order:
        entry, end = bid_starts[bid], bid_starts[bid + 1]
        while entry < end and not sold[bid_items[entry]]:
            entry += 1
        if entry == end and weights[bid] > 0:
            for entry in range(bid_starts[bid], end):
                sold[bid_items[entry]] = True
            winners[n_winners] = bid
            n_winners += 1
    return winners[:n_winners]
