"""One subproblem, by the cheapest means that proves it: the solution pool, the warm tree, the LP, the method."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from setpack.model.fixing import fix_variables, open_bids
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rounding import rounded
from setpack.reoptimise.budget import Listener, Unproved, is_tiny
from setpack.reoptimise.market import Market
from setpack.reoptimise.packing import with_fees_in_weights
from setpack.support.arrays import Floats, Longs

if TYPE_CHECKING:
    from setpack.reoptimise.warm_tree import Sighting

FEW_BIDS = 100


class Subproblem:
    """The best award of a variation that holds the `forced` bids, and that is known not to exceed `bound`.

    A variation is the market's problem with other weights, penalties or fees, or with fewer eligible bids. Until there
    is an `award` its `value` is the one `to_beat`, and once there can be none the `bound` is no more than that. The
    award to `start` from must hold the forced bids. `bid_bounds` say, for each bid, what no award with it exceeds.
    """

    def __init__(
        self,
        market: Market,
        variation: GeneralProblem,
        forced: Longs = NO_BIDS,
        bound: float = math.inf,
        start: Longs | None = None,
        to_beat: float = -math.inf,
        bid_bounds: Floats | None = None,
    ) -> None:
        self._market, self._forced, self._clock = market, forced, market.budget.clock
        self._variation = with_fees_in_weights(variation, market.wins_once) if variation.fees.any() else variation
        self._scale = int(market.problem.unit / variation.unit)
        self.award: Longs | None = None
        self.value, self.bound = to_beat, bound
        self._bid_bounds = np.full(variation.n_bids, np.inf) if bid_bounds is None else bid_bounds
        self._hint, self._called_off = NO_BIDS, False
        self._enough: Listener | None = None
        if (usable := open_bids(self._variation, forced)) is None:
            self.bound = -math.inf
            return
        self._open, self._has_recalled = usable, False
        if start is not None:
            self.offer(start)
        if to_beat == -math.inf:  # the pool seldom beats a value that came from the same searches
            self._recall()

    def _recall(self) -> None:
        if not self._has_recalled:
            usable, self._has_recalled = self._open.copy(), True
            usable[self._forced] = True
            for award in self._market.known_awards(self._variation, usable, self._forced):
                self._hint = award
                self.offer(award)

    @property
    def proved(self) -> bool:
        return self.bound == -math.inf or self.bound < self.value + 1

    def offer(self, award: Longs) -> None:
        value = self._variation.value_of(award)
        if value is not None and value > self.value:
            self.award, self.value = award, value

    def guess(self) -> None:
        """Find some award, without a search."""
        if not self.proved and (rest := fix_variables(self._variation, self._forced)) is not None:
            self._complete_greedily(rest, np.isin(rest.bids, self._hint).astype(np.float64))

    def settle(self, enough: Listener | None = None) -> Longs | None:
        """A proved best award, or None where there is none that beats the given value. Raises `Unproved`.

        `enough` hears of awards on the way, good or not, and may call off the search.
        """
        market, self._enough = self._market, enough
        market.budget.check()
        market.budget.solves += 1
        market.subproblems += 1
        self._tell(self.award)
        if market.problem.is_wide and market.is_packing and enough is None:
            self._challenge_in_worst_case()
        if not self._over:
            self._search_warm_tree()
        if not self._over:
            self._recall()
        rest = None if self._over else self._with_fixed_variables()
        if rest is not None and not is_tiny(rest.problem):
            self._complete_greedily(rest, np.isin(rest.bids, self._hint).astype(np.float64))
            if not self._over:
                rest = self._fixed_by_reduced_cost(rest)
        if rest is not None and not self._over:
            self._search(rest)
        if self.award is not None:
            market.pool.append(self.award)
        return self.award

    @property
    def _over(self) -> bool:
        return self._called_off or self.proved

    def _tell(self, award: Longs | None) -> bool:
        if self._enough is not None and award is not None:
            self._called_off |= self._enough(award)
        return self._called_off

    def _with_fixed_variables(self) -> Reduction[GeneralProblem] | None:
        """Where a packing keeps most of its bids, zeroing the others' weights is quicker than removing them."""
        variation = self._variation
        keeps_most = 2 * self._open.sum() > variation.n_bids > FEW_BIDS
        if not (self._market.is_packing and keeps_most) or len(self._forced) or variation.fees.any():
            return fix_variables(variation, self._forced)
        return Reduction.keeping(replace(variation, weights=variation.weights * self._open), np.arange(len(self._open)))

    def _challenge_in_worst_case(self) -> None:
        """As `engine/exact/wide.py` does, but on the narrow market's warm tree. A near tie is left unproved."""
        narrow = self._market.narrow
        step = int(narrow.problem.unit / self._variation.unit)
        while not self._over:
            variation, value = rounded(self._variation, step, against=self.award), self.value
            to_beat = -math.inf if self.award is not None or value == -math.inf else value // step
            defended = None if self.award is None else variation.value_of(self.award)
            subproblem = Subproblem(narrow, variation, self._forced, start=self.award, to_beat=to_beat)
            if (award := subproblem.settle()) is None or subproblem.value == defended:
                self.bound = value
            else:
                self.offer(award)
            if self.value == value:
                return

    def _search_warm_tree(self) -> None:
        market = self._market
        if (tree := market.tree_for(self._variation)) is None:
            return
        is_heard = self._enough is not None
        started, seconds = self._clock(), market.tree_seconds(tree.gap, is_heard)

        def has_had_enough(sighting: "Sighting") -> bool:
            self.bound = min(self.bound, sighting.bound)
            if sighting.award is not None and sighting.is_best:
                self.offer(sighting.award)
            self._tell(sighting.award)
            return self._over or market.budget.stop.is_set() or self._clock() > started + seconds

        given = self._variation, self._scale, self._forced, self._open, self.value, self._bid_bounds
        tree.search(*given, market.budget, has_had_enough, aims_high=not is_heard)
        market.tree.add(self._clock() - started, helped=self._over)

    def _complete_greedily(self, rest: Reduction[GeneralProblem], preference: Floats) -> None:
        if (award := self._market.budget.greedy(rest.problem, preference)) is not None:
            self.offer(award := rest.lift(award))
            self._tell(award)

    def _fixed_by_reduced_cost(self, rest: Reduction[GeneralProblem]) -> Reduction[GeneralProblem] | None:
        """Only the bids that, by the LP's duals, a better award may hold or lack."""
        started, before = self._clock(), len(rest.bids)
        relaxed, smaller = self._market.relax(self._variation, self._forced), rest
        if relaxed is not None:
            self.bound = min(self.bound, math.floor(relaxed.bound))
            self._complete_greedily(rest, relaxed.fractions[rest.bids])
            if self._over:
                return None
            if self.award is not None:
                decided = np.abs(relaxed.reduced_costs) > float(math.ceil(relaxed.bound) - self.value - 1)
                held = np.isin(np.arange(len(decided)), self.award)
                eligible = self._variation.eligible & (held | ~decided | (relaxed.reduced_costs > 0))
                forced = np.union1d(self._forced, np.flatnonzero(held & decided & (relaxed.reduced_costs > 0)))
                smaller = fix_variables(replace(self._variation, eligible=eligible), forced) or rest
        self._market.lp.add(self._clock() - started, helped=2 * len(smaller.bids) <= before)
        return smaller

    def _search(self, rest: Reduction[GeneralProblem]) -> None:
        started, start = self._clock(), None if self.award is None else rest.project(self.award)
        listener = self._enough and (lambda award: self._tell(rest.lift(award)))
        award, bound, unproved = self._market.budget.search(rest.problem, start, self.bound - rest.offset, listener)
        self._market.method.add(self._clock() - started)
        if award is not None:
            self.offer(award := rest.lift(award))
            self._tell(award)
        self.bound = self.value if unproved is None else min(self.bound, bound + rest.offset)
        if not self._over:
            raise Unproved(unproved)
