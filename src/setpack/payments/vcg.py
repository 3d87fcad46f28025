"""Vickrey-Clarke-Groves: a winner keeps, as a discount on their bids, what they add to the auction's value.

Once the best award without a bid is known, every better award holds that bid. So the winners who seem to add most go
first, and their bids are forced into the solves for the others, which soon leaves little to search.
"""

import math
import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.in_processes import in_processes
from setpack.reoptimise.market import Market
from setpack.reoptimise.side_by_side import side_by_side
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs

# Where solves take longer than this in the mean, it pays to find a good award without each winner before proving any.
SLOW_SECONDS = 0.015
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
    market.expected_subproblems = len(market.winning_bidders)
    known = _BestKnown(market)
    if market.is_packing:
        side_by_side(market.budget, known.work, len(market.winning_bidders))
    else:
        known.work_in_processes()
    found = {
        bidder: Absence(award, max(0, market.value - int(known.values[bidder])))
        for bidder, award in known.awards.items()
    }
    return {bidder: found.get(bidder) for bidder in market.winning_bidders}


class _BestKnown:
    """For each winner, the best award without them that any search has come to."""

    def __init__(self, market: Market) -> None:
        self._market, problem = market, market.problem
        self.values, self.awards = dict.fromkeys(market.winning_bidders, -math.inf), dict[int, Longs]()
        n_bids = np.bincount(problem.owners[problem.eligible], minlength=problem.n_bidders)
        self._only_bid = {
            int(problem.owners[bid]): bid for bid in market.winners.tolist() if n_bids[problem.owners[bid]] == 1
        }
        self._lock, self._started = threading.Lock(), market.budget.clock()
        self._waiting, self._proved = list(self.values), list[int]()
        # The searches for incumbents that are still to do, the next one last. None until solves turn out slow.
        self._trials: list[tuple[float, int]] | None = None

    def work(self, budget: SolveBudget) -> None:
        market = self._market.under(budget)
        while job := self._next():
            self._solve(market, *job)

    def work_in_processes(self) -> None:
        """Each process learns from its own solves alone."""
        markets: dict[int, Market] = {}

        def best_without(budget: SolveBudget, bidder: int) -> tuple[Longs | None, float]:
            market = markets.setdefault(id(budget), self._market.under(budget))
            self._solve(market, bidder, self._sure_without(bidder), is_trial=False)
            return self.awards.get(bidder), self.values[bidder]

        for award, value in in_processes(self._market.budget, best_without, self._waiting):
            if award is not None:
                self._note(award, value)

    def _solve(self, market: Market, bidder: int, kept: list[int], is_trial: bool) -> None:
        problem = market.problem
        variation = replace(problem, eligible=problem.eligible & (problem.owners != bidder))
        forced = np.array(sorted(self._only_bid[each] for each in kept), np.int64)
        subproblem = Subproblem(market, variation, forced, market.value, to_beat=self.values[bidder])
        award = subproblem.settle()
        with self._lock:
            if award is not None:
                self._note(award, subproblem.value)
            if not is_trial:
                self._proved.append(bidder)

    def _sure_without(self, bidder: int) -> list[int]:
        return [each for each in self._proved if each in self._only_bid and self.values[each] <= self.values[bidder]]

    def _note(self, award: Longs, value: float) -> None:
        for absent in self.values.keys() - self._market.problem.owners[award].tolist():
            if value > self.values[absent]:
                self.values[absent], self.awards[absent] = value, award

    def _next(self) -> tuple[int, list[int], bool] | None:
        """The bidder to leave out, those to keep, and whether it is only a trial for a good award."""
        values = self.values
        with self._lock:
            if self._trials is None and self._are_slow():
                self._trials = [(share, each) for share in KEPT_SHARES for each in self._waiting][::-1]
            if self._trials:
                share, bidder = self._trials.pop()
                others = sorted(self._only_bid.keys() - {bidder}, key=values.__getitem__)
                return bidder, others[: round(share * len(values))], True
            if not self._waiting:
                return None
            self._waiting.remove(bidder := min(self._waiting, key=values.__getitem__))
            return bidder, self._sure_without(bidder), False

    def _are_slow(self) -> bool:
        budget, n_proved = self._market.budget, len(self._proved)
        is_slow = (budget.clock() - self._started) * budget.threads > SLOW_SECONDS * (n_proved + SETTING_UP)
        return is_slow and n_proved > 0 and len(self._only_bid) >= max(KEPT_SHARES) * len(self.values)
