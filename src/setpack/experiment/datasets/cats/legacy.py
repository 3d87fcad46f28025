"""The older distributions that CATS calls L2 to L7: a number of items, which items, and a price, each drawn apart."""

import math
from collections import defaultdict
from collections.abc import Callable

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.experiment.datasets.cats.bidders import PRICE_DECIMALS
from setpack.experiment.datasets.draws import Draws

TOP_PRICE = 1000
DECAY, EXPONENTIAL_SCALE, BINOMIAL_CHANCE = 0.55, 5, 0.2
DRAWS_PER_BID = 200


def _geometric(draws: Draws, ratio: float) -> int:
    return 1 + int(math.log(1 - draws.real()) / math.log(ratio))


SIZES: dict[str, Callable[[Draws, int], int]] = {
    "L2": lambda draws, items: draws.whole(1, items),
    "L3": lambda draws, items: 3,
    "L4": lambda draws, items: _geometric(draws, DECAY),
    "L6": lambda draws, items: _geometric(draws, math.exp(-1 / EXPONENTIAL_SCALE)),
    "L7": lambda draws, items: int((draws.reals(items) < BINOMIAL_CHANCE).sum()),
}


def legacy(kind: str, items: int, bids: int, draws: Draws) -> Instance:
    """As in CATS, bids are drawn until there are enough of which none dominates another."""
    kept = _Undominated()
    for _ in range(DRAWS_PER_BID * bids):
        if 1 <= (size := SIZES[kind](draws, items)) <= items:
            price = draws.real(0, TOP_PRICE * (1 if kind == "L3" else size))
            kept.offer(round(price, PRICE_DECIMALS), tuple(draws.distinct(size, items)))
        if len(kept.prices) == bids:
            return Instance.from_bundles(list(kept.prices.values()), kept.prices, items)
    raise InputError(f"{items} items are too few for {bids} {kind} bids of which none dominates another")


class _Undominated:
    """A bid dominates those that ask for all of its items, and offer no more."""

    def __init__(self) -> None:
        self.prices: dict[tuple[int, ...], float] = {}
        self._with_item: dict[int, set[tuple[int, ...]]] = defaultdict(set)
        self._by_first_item: dict[int, dict[tuple[int, ...], tuple[int, float]]] = defaultdict(dict)

    def offer(self, price: float, bundle: tuple[int, ...]) -> None:
        mask = sum(1 << item for item in bundle)
        rivals = (rival for item in bundle for rival in self._by_first_item[item].values())
        if any(other >= price and other_mask & mask == other_mask for other_mask, other in rivals):
            return
        rarest = min(bundle, key=lambda item: len(self._with_item[item]))
        for other in list(self._with_item[rarest]):
            other_mask, other_price = self._by_first_item[other[0]][other]
            if other_price <= price and other_mask & mask == mask:
                del self.prices[other], self._by_first_item[other[0]][other]
                for item in other:
                    self._with_item[item].remove(other)
        self.prices[bundle], self._by_first_item[bundle[0]][bundle] = price, (mask, price)
        for item in bundle:
            self._with_item[item].add(bundle)
