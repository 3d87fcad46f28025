"""A greedy allocation, the conflict graph and clique rows in plain Python, where a set of bids is an integer's bits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from setpack.model.packing import Problem
from setpack.support.arrays import Ints, Longs, pack, transpose

# More entries than this would slow the LP more than they tighten it.
MOST_ADDED = 100_000


def _lists(starts: Longs, members: Ints) -> Iterator[list[int]]:
    listed = members.tolist()
    return (listed[start:end] for start, end in pairwise(starts.tolist()))


def greedy_allocation(problem: Problem) -> Longs:
    """By falling price per item."""
    order = np.argsort(-problem.weights / np.maximum(np.diff(problem.bid_starts), 1))
    in_order, sold, winners = problem.restricted_to(order), set[int](), []
    for place, items in enumerate(_lists(in_order.bid_starts, in_order.bid_items)):
        if sold.isdisjoint(items):
            sold.update(items)
            winners.append(place)
    return order[winners]


def rivals_of(problem: Problem) -> list[int]:
    rivals, bits = [0] * problem.n_bids, [1 << bid for bid in range(problem.n_bids)]
    for bids in _lists(*problem.by_item):
        clique = sum(map(bits.__getitem__, bids))
        for bid in bids:
            rivals[bid] |= clique
    return [others & ~own for others, own in zip(rivals, bits, strict=True)]


def with_clique_items(problem: Problem) -> Problem:
    """Each item grows into a maximal clique, unless it is one conflict that an earlier clique covers."""
    covered, cliques, everyone = [0] * problem.n_bids, dict[int, list[int]](), (1 << problem.n_bids) - 1
    rivals, room = rivals_of(problem), min(4 * len(problem.bid_items), MOST_ADDED)
    for bids in sorted(_lists(*problem.by_item), key=len, reverse=True):
        if len(bids) < 2 or (len(bids) == 2 and covered[bids[0]] >> bids[1] & 1):
            continue
        joinable, clique, entry = everyone, 0, 0
        while entry < len(bids):
            joinable, clique, entry = joinable & rivals[bids[entry]], clique | 1 << bids[entry], entry + 1
            if entry == len(bids) and joinable and room > 0:
                bids.append((joinable & ~covered[bids[0]] or joinable).bit_length() - 1)
                room -= 1
        cliques[clique] = bids
        for bid in bids:
            covered[bid] |= clique
    bid_starts, bid_items = transpose(*pack(cliques.values()), problem.n_bids)
    return replace(problem, bid_starts=bid_starts, bid_items=bid_items, n_items=len(cliques))
