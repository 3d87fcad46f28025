"""`regions` and `arbitrary`: a bundle grows by items that go well with those in it, on a map or by any relation."""

import math
from collections.abc import Callable

import numpy as np

from setpack.auction.instance import Instance
from setpack.experiment.datasets.cats.bidders import Bid, auction_of
from setpack.experiment.datasets.draws import Draws
from setpack.support.arrays import Floats

MAX_ITEM_VALUE, DEVIATION, ADDITIVITY = 100, 0.5, 0.2
ADDITIONAL_ITEM, JUMP, ADDITIONAL_NEIGHBOUR = 0.9, 0.05, 0.2
BUDGET_FACTOR, RESALE_FACTOR, MAX_SUBSTITUTES = 1.5, 0.5, 5
Affinity = Callable[[int], Floats]  # how well each item goes with this one


def regions(items: int, bids: int, draws: Draws) -> Instance:
    neighbours = _map(items, draws)

    def borders(item: int) -> Floats:
        return np.bincount(np.fromiter(neighbours[item], int), minlength=items).astype(float)

    return _auction(borders, JUMP, items, bids, draws)


def arbitrary(items: int, bids: int, draws: Draws) -> Instance:
    ties = np.zeros((items, items))
    for item in range(items):
        ties[item, :item] = ties[:item, item] = draws.reals(item)
    return _auction(ties.__getitem__, 0.0, items, bids, draws)


def _map(items: int, draws: Draws) -> list[set[int]]:
    """A grid in which an inner plot lacks one of its four borders, and some squares have one diagonal."""
    side = math.isqrt(items - 1) + 1
    neighbours: list[set[int]] = [set() for _ in range(items)]
    crossed: set[int] = set()

    def join(plot: int, other: int) -> None:
        if other < items:
            neighbours[plot].add(other)
            neighbours[other].add(plot)

    for plot in range(items):
        row, column = divmod(plot, side)
        steps = [
            (down, right)
            for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0))
            if 0 <= row + down < side > column + right >= 0
        ]
        if len(steps) == 4:
            steps.remove(draws.one_of(steps))
            while draws.chance(ADDITIONAL_NEIGHBOUR):
                down, right = draws.one_of((-1, 1)), draws.one_of((-1, 1))
                if (square := plot + min(down, 0) * side + min(right, 0)) not in crossed:
                    crossed.add(square)
                    steps.append((down, right))
        for down, right in steps:
            join(plot, plot + down * side + right)
    return neighbours


def _auction(affinity: Affinity, jump: float, items: int, bids: int, draws: Draws) -> Instance:
    common = draws.reals(items, 1, MAX_ITEM_VALUE)

    def grown(first: int, size: int, liking: Floats) -> tuple[int, ...]:
        bundle, pull, free = [first], np.zeros(items), np.ones(items)
        while len(bundle) < size:
            pull += affinity(bundle[-1])
            free[bundle[-1]] = 0
            weights = pull * liking * free
            bundle.append(draws.weighted(free if draws.chance(jump) or not weights.any() else weights))
        return tuple(sorted(bundle))

    def next_bidder() -> list[Bid]:
        liking = draws.reals(items)
        worth = common + (2 * liking - 1) * DEVIATION * MAX_ITEM_VALUE
        size = 1
        while size < items and draws.chance(ADDITIONAL_ITEM):
            size += 1

        def value(bundle: tuple[int, ...]) -> float:
            return math.fsum(worth[list(bundle)]) + size ** (1 + ADDITIVITY)

        wanted = grown(draws.weighted(liking), size, liking)
        if value(wanted) <= 0:
            return []
        budget, least_resale = BUDGET_FACTOR * value(wanted), RESALE_FACTOR * common[list(wanted)].sum()
        others = sorted({grown(item, size, liking) for item in wanted} - {wanted})
        fitting = (
            other for other in others if 0 < value(other) <= budget and common[list(other)].sum() >= least_resale
        )
        best = sorted(fitting, key=value, reverse=True)[:MAX_SUBSTITUTES]
        return [(value(bundle), bundle) for bundle in (wanted, *best)]

    return auction_of(next_bidder, items, bids)
