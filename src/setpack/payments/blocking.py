"""Finding coalitions that would outbid given payments, and the core constraints that follow from them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from setpack.auction.checks import LARGEST_TOLERANCE
from setpack.model.components import linked
from setpack.model.rounding import narrow_factor, scaled
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs

# Discounts with no small common denominator are rounded down to this many parts of a price step, or to this
# many for each winner at least.
FINEST_SCALE, LEAST_SCALE = 2**20, 16
# Up to this value, a MIP solver's tolerances still let it prove an optimum to the last unit.
MAX_SCALED_VALUE = 2**41


class CoreConstraint(NamedTuple):
    """Winners whom the bids `entering` could replace, and the most discount that they can therefore share."""

    left_out: frozenset[int]
    limit: int
    entering: Longs

    def excess(self, discounts: dict[int, float]) -> float:
        return math.fsum(map(discounts.__getitem__, self.left_out)) - self.limit


def finest_scale(market: Market, total_discount: int) -> int:
    """As fine as keeps the weights narrow, but so fine that all roundings together stay well below a cent."""
    size = max(1, market.problem.size_of(market.winners), total_discount)
    narrow = narrow_factor(market.problem)
    least = LEAST_SCALE * len(market.winning_bidders) if abs(market.problem.unit) >= LARGEST_TOLERANCE else 1
    return max(least, min(FINEST_SCALE, MAX_SCALED_VALUE // size, narrow))


def challenge(market: Market, discounts: Mapping[int, Fraction | float], margin: int = 0) -> Subproblem:
    """For the award that offers the auctioneer most, when each winner who joins it must keep their discount.

    With a `margin`, only for one that offers that many steps more than the winners do.
    """
    parts = math.lcm(*(discount.as_integer_ratio()[1] for discount in discounts.values()))
    total = sum(map(math.ceil, discounts.values()))
    scale = min(parts, finest_scale(market, total))
    variation = scaled(market.problem, scale, room=total * scale)
    fees = [math.floor(discount * scale) for discount in discounts.values()]
    variation.fees[list(discounts)] += np.array(fees, variation.fees.dtype)
    if margin:
        return Subproblem(market, variation, to_beat=(market.value + margin) * scale - sum(fees))
    return Subproblem(market, variation, start=market.winners)


class Exchanges:
    """An award differs from the optimum by independent exchanges.

    Each could be made alone, so each is a constraint, and together they are stronger than their sum.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        self._is_sum_of_weights = not ((market.problem.penalties > 0).any() or market.problem.fees.any())
        self._seen: set[bytes] = set()
        self._strongest: dict[frozenset[int], CoreConstraint] = {}
        self.history: list[CoreConstraint] = []

    @property
    def constraints(self) -> Iterable[CoreConstraint]:
        """The strongest of the `history` for each set of winners."""
        return self._strongest.values()

    def learn(self, award: Longs) -> list[CoreConstraint]:
        """Returns the constraints that say something new."""
        count = len(self.history)
        for constraint in self._constraints_of(award):
            if (
                constraint.left_out not in self._strongest
                or self._strongest[constraint.left_out].limit > constraint.limit
            ):
                self._strongest[constraint.left_out] = constraint
                self.history.append(constraint)
        return self.history[count:]

    def _constraints_of(self, award: Longs) -> Iterator[CoreConstraint]:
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
                if not self._is_sum_of_weights:
                    value = problem.value_of(np.setxor1d(market.winners, bids))
                    assert value is not None
                    loss = market.value - value
                yield CoreConstraint(left_out, max(0, loss), entering)
