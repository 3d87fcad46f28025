"""Vickrey-Clarke-Groves: a winner keeps, as a discount on their bids, what they add to the auction's value.

Once the best award without a bid is known, every better award holds that bid. So the winners who seem to add most go
first, and their bids are forced into the solves for the others, which soon leaves little to search.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from setpack.model.reduction import NO_BIDS
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs

# Where solves take longer than this in the mean, it pays to find a good award without each winner before proving any.
SLOW_SECONDS = 0.05
# Setting up the searches counts as this many solves.
SETTING_UP = 4
# Those awards are looked for with these shares of the winning bids kept, one after the other.
KEPT_SHARES = (0.5, 0.25)


class Absence(NamedTuple):
    """The best award without any bid of one bidder, and how far it falls short of the optimum."""

    award: Longs
    shortfall: int


def absences(market: Market) -> dict[int, Absence | None]:
    """By winning bidder. None where there is no award without them."""
    market.expected_subproblems, started = len(market.winning_bidders), market.budget.clock()
    known, found, has_incumbents = _BestKnown(market), dict[int, Absence | None](), False
    while waiting := [bidder for bidder in market.winning_bidders if bidder not in found]:
        bidder = min(waiting, key=known.values.__getitem__)
        sure = [each for each in found if known.values[each] <= known.values[bidder]]
        known.search(bidder, known.only_bids(sure))
        award = known.awards.get(bidder)
        found[bidder] = None if award is None else Absence(award, max(0, market.value - int(known.values[bidder])))
        if not has_incumbents and market.budget.clock() - started > SLOW_SECONDS * (len(found) + SETTING_UP):
            known.find_incumbents([each for each in waiting if each != bidder])
            has_incumbents = True
    return found


class _BestKnown:
    """For each winner, the best award without them that any search has come to."""

    def __init__(self, market: Market) -> None:
        self._market, problem = market, market.problem
        self.values, self.awards = dict.fromkeys(market.winning_bidders, -math.inf), dict[int, Longs]()
        n_bids = np.bincount(problem.owners[problem.eligible], minlength=problem.n_bidders)
        self._only_bid = {int(problem.owners[bid]): bid for bid in market.winners if n_bids[problem.owners[bid]] == 1}

    def only_bids(self, bidders: list[int]) -> Longs:
        """Of those who have no other bid to win with."""
        bids = [self._only_bid[bidder] for bidder in bidders if bidder in self._only_bid]
        return np.sort(bids) if bids else NO_BIDS

    def search(self, bidder: int, forced: Longs) -> None:
        market, problem = self._market, self._market.problem
        variation = replace(problem, eligible=problem.eligible & (problem.owners != bidder))
        subproblem = Subproblem(market, variation, forced, market.value, to_beat=self.values[bidder])
        if (award := subproblem.settle()) is not None:
            for absent in self.values.keys() - problem.owners[award].tolist():
                if subproblem.value > self.values[absent]:
                    self.values[absent], self.awards[absent] = subproblem.value, award

    def find_incumbents(self, bidders: list[int]) -> None:
        if len(self._only_bid) < max(KEPT_SHARES) * len(self.values):
            return
        for share in KEPT_SHARES:
            for bidder in bidders:
                others = sorted(self._only_bid.keys() - {bidder}, key=self.values.__getitem__)
                self.search(bidder, self.only_bids(others[: round(share * len(self.values))]))
