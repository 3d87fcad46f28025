"""One further solve, by the cheapest means that settles it: known awards, the warm tree, the LP, the method."""

import math
import time
from dataclasses import replace

import numpy as np

from setpack.auction.general import GeneralProblem
from setpack.payments.further.enumeration import is_tiny
from setpack.payments.further.market import Market
from setpack.payments.further.narrowing import NO_BIDS, Narrowed, narrow, open_bids
from setpack.payments.further.packing import with_fees_in_weights
from setpack.payments.further.prover import Unproved, greedy
from setpack.support.arrays import Floats, Longs


class Inquiry:
    """The best award of a variation that holds the `forced` bids, and that is known not to exceed `bound`.

    A variation is the market's problem with other weights, penalties or fees, or with fewer eligible bids. Until there
    is an `award` its `value` is -inf, and so is the `bound` once there can be none.
    """

    def __init__(
        self,
        market: Market,
        variation: GeneralProblem,
        forced: Longs = NO_BIDS,
        bound: float = math.inf,
        start: Longs | None = None,
    ) -> None:
        self._market, self._forced = market, forced
        self._variation = with_fees_in_weights(variation, market.wins_once) if variation.fees.any() else variation
        self._scale = float(market.problem.unit / variation.unit)
        self._slack = market.slack * self._scale
        self.award: Longs | None = None
        self.value, self.bound = -math.inf, bound + self._slack
        self._hint = NO_BIDS
        if (usable := open_bids(self._variation, forced)) is None:
            self.bound = -math.inf
            return
        self._open = usable.copy()
        usable[forced] = True
        if start is not None:
            self.offer(start)
        for award in market.known_awards(self._variation, usable, forced):
            self._hint = award
            self.offer(award)

    @property
    def proved(self) -> bool:
        return self.bound == -math.inf or self.bound < self.value + 1 + self._slack

    def offer(self, award: Longs) -> None:
        value = self._variation.value_of(award)
        if value is not None and value > self.value:
            self.award, self.value = award, value

    def guess(self) -> None:
        """Find some award, without a search."""
        if not self.proved and (rest := narrow(self._variation, self._forced)) is not None:
            self._complete(rest, np.isin(rest.bids, self._hint).astype(np.float64))

    def settle(self, enough: float = math.inf) -> Longs | None:
        """A proved best award, or any that is worth `enough`, or None where there is none. Raises `Unproved`."""
        market = self._market
        market.prover.check()
        market.prover.solves += 1
        market.inquiries += 1
        if not self.proved and self.value < enough:
            self._descend(enough)
        rest = None if self.proved or self.value >= enough else narrow(self._variation, self._forced)
        if rest is not None and not is_tiny(rest.problem):
            self._complete(rest, np.isin(rest.bids, self._hint).astype(np.float64))
            if not self.proved and self.value < enough:
                rest = self._priced(rest)
        if rest is not None and not self.proved and self.value < enough:
            self._search(rest, enough)
        if self.award is not None:
            market.pool.append(self.award)
        return self.award

    def _descend(self, enough: float) -> None:
        market = self._market
        if (tree := market.tree_for(self._variation)) is None:
            return
        started, seconds = time.perf_counter(), market.tree_seconds
        steps = tree.search(self._variation, self._scale, self._forced, self._open, self.value + self._slack)
        for award, bound in steps:
            self.bound = min(self.bound, bound)
            if award is not None:
                self.offer(award)
            if self.proved or self.value >= enough or market.prover.stop.is_set():
                break
            if time.perf_counter() > started + seconds:
                break
        market.tree.add(started, helped=self.proved or self.value >= enough)

    def _complete(self, rest: Narrowed, preference: Floats) -> None:
        if (award := greedy(rest.problem, preference)) is not None:
            self.offer(rest.lift(award))

    def _priced(self, rest: Narrowed) -> Narrowed | None:
        """Only the bids that, by the LP's prices, a better award may hold or lack."""
        started, before = time.perf_counter(), len(rest.bids)
        relaxed, narrower = self._market.relax(self._variation, self._forced), rest
        if relaxed is not None:
            self.bound = min(self.bound, math.floor(relaxed.bound))
            self._complete(rest, relaxed.fractions[rest.bids])
            if self.proved:
                return None
            if self.award is not None:
                decided = np.abs(relaxed.surplus) > relaxed.bound - self.value - 1
                held = np.isin(np.arange(len(decided)), self.award)
                eligible = self._variation.eligible & (held | ~decided | (relaxed.surplus > 0))
                forced = np.union1d(self._forced, np.flatnonzero(held & decided & (relaxed.surplus > 0)))
                narrower = narrow(replace(self._variation, eligible=eligible), forced) or rest
        self._market.lp.add(started, helped=2 * len(narrower.bids) <= before)
        return narrower

    def _search(self, rest: Narrowed, enough: float) -> None:
        started, start = time.perf_counter(), None if self.award is None else rest.lower(self.award)
        limits = self.bound - rest.earned, enough - rest.earned
        award, bound, unproved = self._market.prover.search(rest.problem, start, *limits)
        self._market.method.add(started)
        if award is not None:
            self.offer(rest.lift(award))
        self.bound = self.value if unproved is None else min(self.bound, bound + rest.earned)
        if not self.proved and self.value < enough:
            raise Unproved(unproved)
