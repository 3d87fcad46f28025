"""Winning levels: the price at which a losing bid would tie for winning, all else equal."""

import math
from contextlib import suppress
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from setpack.auction.checks import exact_total
from setpack.auction.instance import Instance
from setpack.auction.prices import HELD_DIGITS, as_fraction, to_weights
from setpack.auction.result import Result
from setpack.model.reduction import NO_BIDS
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.market import Market, problem_with_bidders
from setpack.reoptimise.side_by_side import side_by_side
from setpack.reoptimise.subproblem import Subproblem

# The share of the time for exact levels. Ranges for the others get the rest, and this many seconds at least.
EXACT_SHARE, RANGE_SECONDS = 0.9, 0.5


class Level(NamedTuple):
    """It lies from `low` to `high`. An open end is infinite, and so is the level of a bid that wins at no price."""

    low: float
    high: float

    @property
    def proved(self) -> bool:
        return self.low == self.high


def winning_levels(result: Result, budget: SolveBudget) -> dict[int, Level]:
    """By the position of each losing bid."""
    exact = budget.share(EXACT_SHARE)
    finder, levels = _Finder(result, exact), {}
    losers = np.flatnonzero(~finder.market.wins).tolist()
    waiting = iter(finder.worst_first(losers) if result.status == "optimal" else [])

    def work(share: SolveBudget) -> None:
        own = copy(finder)
        own.market = finder.market.under(share)
        for bid in waiting:
            with suppress(Unproved):
                levels[bid] = own.level(bid)

    side_by_side(exact, work, len(losers))
    budget.solves += exact.solves
    if len(levels) < len(losers):
        end = budget.clock() + (RANGE_SECONDS if budget.remaining == math.inf else max(budget.remaining, RANGE_SECONDS))
        finder.price_items(budget)
        levels |= {bid: finder.range(bid, budget.clock() < end) for bid in losers if bid not in levels}
    return {bid: levels[bid] for bid in losers}


def _repriced(instance: Instance, prices: dict[int, float]) -> Instance:
    changed = instance.prices.copy()
    changed[list(prices)] = list(prices.values())
    return replace(instance, prices=changed) if prices else instance


class _Finder:
    """Bids whose own price bars them take part at another, and only when it is their level that is asked for."""

    def __init__(self, result: Result, budget: SolveBudget) -> None:
        self._instance = instance = result.instance
        self._sign = 1 if instance.sense == "sell" else -1
        self._never = Level(self._sign * math.inf, self._sign * math.inf)
        self._eligible = problem_with_bidders(instance).eligible
        least_price = instance.prices[instance.prices > 0].min(initial=1)
        barred = np.flatnonzero(~self._eligible).tolist()
        prices = {bid: instance.reserve_of(bid) for bid in barred if instance.reserve_of(bid) < math.inf}
        self._admitted = _repriced(
            instance, {b: p or (least_price if self._sign > 0 else 0) for b, p in prices.items()}
        )
        self.market = market = Market.of(self._admitted, result.winner_positions, budget)
        market.expected_subproblems = instance.n_bids
        self._total = exact_total(instance, result.winner_positions)
        # How much better than the award an unproved optimum could be.
        self._gap: float | Fraction = 0 if result.status == "optimal" else math.inf
        if self._gap and result.bound is not None:
            self._gap = abs(as_fraction(result.bound) - self._total) / abs(market.problem.unit)
        self._bid_bounds = np.full(instance.n_bids, np.inf)

    def worst_first(self, bids: list[int]) -> list[int]:
        """A bid whose best award is known to be poor can be left out of the searches for better ones."""
        self.price_items(self.market.budget)
        return sorted(bids, key=self._bid_bounds.__getitem__)

    def level(self, bid: int) -> Level:
        if not self.market.problem.eligible[bid]:
            return self._never
        self.market.budget.check()
        if (cap := self._cap(bid)) is not None:
            level = (self._raised if self._sign > 0 else self._lowered)(bid, as_fraction(cap))
            return self._never if level is None else Level(*[float(level)] * 2)
        subproblem = self._subproblem(bid)
        subproblem.settle()
        self._bid_bounds[bid] = subproblem.value
        return Level(*[self._at(bid, subproblem.value)] * 2)

    def price_items(self, budget: SolveBudget) -> None:
        """One LP bounds the best award with each bid."""
        self.market.budget = budget
        if relaxed := self.market.relax(self.market.problem, NO_BIDS):
            self._bid_bounds = np.minimum(
                self._bid_bounds, np.floor(relaxed.bound + np.minimum(relaxed.reduced_costs, 0))
            )

    def range(self, bid: int, has_time: bool) -> Level:
        if not self.market.problem.eligible[bid]:
            return self._never
        price, capped = float(self._instance.prices[bid]), self._cap(bid) is not None
        # In a sale under a cap, a lower price can be what lets a bid in.
        must_improve = self._eligible[bid] and not self._gap and not (capped and self._sign > 0)
        near, far = price if must_improve else -self._never.low, self._never.low
        if not capped:
            best = self.market.value + self._gap if self._eligible[bid] else math.inf
            near = self._at(bid, min(best, self._bid_bounds[bid]))
            if has_time:
                subproblem = self._subproblem(bid)
                subproblem.guess()
                if subproblem.bound == -math.inf:
                    return self._never
                far = self._at(bid, subproblem.value - self._gap)
        return Level(min(near, far), max(near, far))

    def _subproblem(self, bid: int) -> Subproblem:
        eligible = self._eligible.copy()
        eligible[bid] = True
        bound = self.market.value if self._eligible[bid] and not self._gap else math.inf
        # The ceilings that searches gave are of awards with no bid that its own price bars.
        bid_bounds = self._bid_bounds if self._eligible[bid] else None
        variation = replace(self.market.problem, eligible=eligible)
        return Subproblem(self.market, variation, np.array([bid]), bound, bid_bounds=bid_bounds)

    def _at(self, bid: int, value: float | Fraction) -> float:
        """The level, where the best award with this bid weighs `value`."""
        if value == -math.inf:
            return self._never.low
        if value == math.inf:
            return self._limit(bid)
        shortfall = (self.market.value - Fraction(value)) * self.market.problem.unit
        level = float(as_fraction(self._admitted.prices[bid]) + shortfall)
        return (max if self._sign > 0 else min)(level, self._limit(bid))

    def _limit(self, bid: int) -> float:
        """The price past which the bid would be left out."""
        instance = self._instance
        may_be_negative = instance.sense == "sell" and instance.reserves is None and instance.admits_any_price
        return -math.inf if may_be_negative else instance.reserve_of(bid)

    def _cap(self, bid: int) -> float | None:
        caps = (term.amount_cap(str(self._instance.bidder(bid))) for term in self._instance.terms)
        return min((cap for cap in caps if cap is not None), default=None)

    # Under a cap on amounts, a bid's price also decides which of the bidder's other bids fit beside it.

    def _raised(self, bid: int, cap: Fraction) -> Fraction | None:
        """In a sale: bid what the best award needs, until that award still fits."""
        limit = self._limit(bid)
        price = self._harmless(bid, cap) if limit == -math.inf else as_fraction(limit) or self._step(bid, cap)
        while found := self._best_at(bid, price):
            needed, own = found
            level = needed if limit == -math.inf else max(needed, as_fraction(limit))
            if level <= price or own + level <= cap:
                return level
            price = level
        return None

    def _lowered(self, bid: int, cap: Fraction) -> Fraction | None:
        """In a tender: from a price at which everything fits, ask more for as long as some award allows it."""
        limit, level = self._limit(bid), None
        ceiling = [] if limit == math.inf else [as_fraction(limit)]
        price = min([self._harmless(bid, cap), *ceiling])
        while price <= min(ceiling, default=price) and (found := self._best_at(bid, price)):
            needed, own = found
            most = min([needed, cap - own, *ceiling])
            if level is not None and most <= level:
                break
            level, price = most, most + self._step(bid, cap)
        return level

    def _best_at(self, bid: int, price: Fraction) -> tuple[Fraction, Fraction] | None:
        """Of the best award with the bid at this price: the price that would tie, and the bidder's other amounts."""
        instance = _repriced(self._instance, {bid: float(price)})
        market = Market.of(instance, tuple(self.market.winners.tolist()), self.market.budget)
        market.pool = self.market.pool
        subproblem = Subproblem(market, market.problem, np.array([bid]))
        if (award := subproblem.settle()) is None:
            return None
        own = award[(instance.owners[award] == instance.owners[bid]) & (award != bid)]
        needed = as_fraction(float(price)) + (market.value - int(subproblem.value)) * market.problem.unit
        return needed, sum(map(as_fraction, instance.prices[own]), Fraction(0))

    def _harmless(self, bid: int, cap: Fraction) -> Fraction:
        """A price so low that the cap bars nothing."""
        own = self._instance.prices[self._instance.owners == self._instance.owners[bid]]
        return Fraction(math.floor(cap - Fraction(np.maximum(own, 0).sum())) - 1)

    def _step(self, bid: int, cap: Fraction) -> Fraction:
        """No level lies between two that are this far apart, and a cap can tell them apart."""
        instance = self._instance
        amounts = np.concatenate([a for a in (instance.prices, instance.reserves, instance.fallbacks) if a is not None])
        size = float(cap) + np.abs(instance.prices[instance.owners == instance.owners[bid]]).sum() or 1.0
        finest = Fraction(10) ** (math.ceil(math.log10(size)) + 1 - HELD_DIGITS)
        return max(finest, to_weights(np.append(amounts[np.isfinite(amounts)], float(cap)))[1])
