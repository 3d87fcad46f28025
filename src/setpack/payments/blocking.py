"""Finding coalitions that would outbid given payments, and the core constraints that follow from them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from setpack.payments.further.inquiry import Inquiry
from setpack.payments.further.market import Market
from setpack.payments.further.narrowing import linked
from setpack.payments.further.scaling import room_to_scale, scaled
from setpack.support.arrays import Longs

# Discounts with no small common denominator are rounded down to this many parts of a price step.
FINEST_SCALE = 2**20
# Up to this value, a MIP solver's tolerances still let it prove an optimum to the last unit.
MAX_SCALED_VALUE = 2**41


class Block(NamedTuple):
    """Winners whom the bids `entering` could replace, and the most discount that they can therefore share."""

    left_out: frozenset[int]
    most: int
    entering: Longs


def challenge(market: Market, discounts: dict[int, Fraction]) -> Inquiry:
    """For the award that offers the auctioneer most, when each winner who joins it must keep their discount."""
    size = max(market.magnitude, math.ceil(sum(discounts.values())))
    room = max(1, min(MAX_SCALED_VALUE // size, room_to_scale(market.problem)))
    scale = min(math.lcm(*(discount.denominator for discount in discounts.values())), FINEST_SCALE, room)
    fees = np.zeros(market.problem.n_bidders, np.int64)
    fees[list(discounts)] = [math.floor(discount * scale) for discount in discounts.values()]
    return Inquiry(market, replace(scaled(market.problem, scale), fees=fees), start=market.winners)


class Exchanges:
    """An award differs from the optimum by independent exchanges.

    Each could be made alone, so each is a constraint, and together they are stronger than their sum.
    """

    def __init__(self, market: Market) -> None:
        self._market, self._has_penalties = market, bool((market.problem.penalties > 0).any())
        self._seen: set[bytes] = set()

    def blocks(self, award: Longs) -> Iterator[Block]:
        """Of the exchanges that no earlier award had."""
        market, problem = self._market, self._market.problem
        moved = market.wins.copy()
        moved[award] ^= True
        joined = set(problem.owners[award].tolist())
        for bids in linked(problem, np.flatnonzero(moved)):
            if (key := bids.tobytes()) in self._seen:
                continue
            self._seen.add(key)
            leaving, entering = bids[market.wins[bids]], bids[~market.wins[bids]]
            if left_out := frozenset(problem.owners[leaving].tolist()) - joined:
                loss = int(problem.weights[leaving].sum() - problem.weights[entering].sum())
                if self._has_penalties:
                    value = problem.value_of(np.setxor1d(market.winners, bids))
                    assert value is not None
                    loss = market.value - value
                yield Block(left_out, max(0, loss), entering)
