"""Winning levels where a total is more than a sum of whole bids. The auction is solved with the bid forced in.

What that award falls short by, for each unit that the bid wins in it, is enough to make it tie. At a better rate the
bid may win more units and so need less, which is found by solving again, as in Dinkelbach's method (1967).
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

import numpy as np

from setpack.auction.checks import exact_total
from setpack.auction.instance import Instance
from setpack.auction.prices import MONEY_DECIMALS, as_fraction
from setpack.auction.result import Result
from setpack.auction.wording import decimals_of
from setpack.award.levels import Level
from setpack.model.program import Award
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.variants import best_award, constrained, prices_of, sign_of
from setpack.support.arrays import Flags

UNKNOWN = Level(-math.inf, math.inf)


def has_level(instance: Instance) -> Flags:
    """Not where a bid's price also decides what it may win or earn, since a better price can then do worse."""
    flags = np.ones(instance.n_bids, np.bool_)
    for term in instance.terms:
        flags &= ~np.asarray(term.reads_prices(instance))
    for bid in np.flatnonzero(flags & instance.divisible).tolist() if instance.reserves is not None else []:
        flags[bid] = len(prices_of(instance, bid)) == 1 or not _beyond_reserve(instance, bid)
    return flags


def repriced_levels(result: Result, budget: SolveBudget) -> dict[int, Level]:
    """By the position of each losing bid. That of a rate is for its first band, with the others moved as much."""
    instance, award = result.instance, result.award
    levels = {bid: UNKNOWN for bid in range(instance.n_bids) if bid not in award}
    if result.status == "optimal":
        search, sound = _Search(result, budget), has_level(instance)
        ranges = {bid: search.narrowing(bid) for bid in levels if sound[bid]}
        levels |= {bid: next(each) for bid, each in ranges.items()}
        for bid in takewhile(lambda _: budget.remaining, ranges):
            with suppress(Unproved):
                for level in ranges[bid]:
                    levels[bid] = level
    return levels


def _beyond_reserve(instance: Instance, bid: int) -> Fraction:
    """How far the bid's worst price is on the wrong side of its reserve."""
    reserve = math.inf if instance.reserves is None else instance.reserve_of(bid)
    prices = prices_of(instance, bid) if math.isfinite(reserve) else []
    return max([Fraction(0), *(sign_of(instance) * (as_fraction(reserve) - as_fraction(each)) for each in prices)])


class _Search:
    """A *concession* is how much better a price is made: higher in a sale, and lower in a tender."""

    def __init__(self, result: Result, budget: SolveBudget) -> None:
        self._instance, self._budget, self._sign = result.instance, budget, sign_of(result.instance)
        self._total, rates = exact_total(result.instance, result.award), result.instance.rates
        decimals = 0 if rates is None else decimals_of(np.unique(rates.prices))
        self._tick = Fraction(1, 10 ** min(max(decimals, 2), MONEY_DECIMALS))

    def narrowing(self, bid: int) -> Iterator[Level]:
        """Ranges that hold the bid's level, down to the level itself. Raises `Unproved`."""
        instance, tick = self._instance, self._tick
        least = concession = _beyond_reserve(instance, bid)
        enough: Fraction | float = math.inf
        known: list[Award] = []
        while concession >= least:
            yield Level(*sorted([self._price(bid, least), self._price(bid, enough)]))
            best = best_award(constrained(self._repriced(bid, concession), ({bid: 1}, 1)), self._budget, known)
            if best is None:
                break
            known, shortfall = [best.award], self._sign * (self._total - best.total)
            if not instance.divisible[bid] or (concession == least and shortfall <= 0):
                enough = least + max(shortfall, Fraction(0))
                break
            if concession > least and shortfall > 0:
                break
            units = best.award[bid] * instance.step(instance.items_of(bid)[0])
            enough = math.ceil((concession + shortfall / units) / tick) * tick
            if (concession := enough - tick) == least:
                break
        yield Level(*[self._price(bid, enough)] * 2)

    def _price(self, bid: int, concession: Fraction | float) -> float:
        price = float(self._instance.prices[bid])
        return float((as_fraction(price) if 0 < concession < math.inf else price) + self._sign * concession)

    def _repriced(self, bid: int, concession: Fraction) -> Instance:
        instance, rates = self._instance, self._instance.rates
        if not concession:
            return instance
        moved = [float(as_fraction(each) + self._sign * concession) for each in prices_of(instance, bid)]
        prices = instance.prices.copy()
        prices[bid] = moved[0]
        if rates is not None and instance.divisible[bid]:
            bands = rates.prices.copy()
            bands[rates.band_starts[bid] : rates.band_starts[bid + 1]] = moved
            rates = replace(rates, prices=bands)
        return replace(instance, prices=prices, rates=rates)
