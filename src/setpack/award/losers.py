"""Why each losing bid lost."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from setpack.auction.breakdown import states_units
from setpack.auction.checks import check_allocation, differs, exact_total
from setpack.auction.result import Result
from setpack.auction.wording import listed
from setpack.award.exchanges import Exchanges
from setpack.award.levels import Level, winning_levels
from setpack.award.lifting import Liftings
from setpack.award.repriced_levels import repriced_levels
from setpack.errors import VerificationError
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.variants import best_award, constrained, is_worthless, steps_left

# The share of the time for lifting rules. Where no market makes levels quick, few of them would fit in any case.
RULES_SHARE, RULES_SHARE_WITHOUT_MARKET = 0.25, 0.8
MOST_NAMED = 6
KEPT_OUT = "a rule: it would win without"


def liftings_of(result: Result, budget: SolveBudget) -> Liftings:
    share = budget.share(RULES_SHARE if result.instance.sums_whole_bids else RULES_SHARE_WITHOUT_MARKET)
    liftings = Liftings(result, share)
    budget.solves += share.solves
    return liftings


def losing_bids(result: Result, budget: SolveBudget, liftings: Liftings | None = None) -> list[dict[str, Any]]:
    """The result's `losing_bids`, in the order of the file."""
    instance, reasons = result.instance, _Reasons(result, liftings or liftings_of(result, budget))
    if instance.sums_whole_bids:
        levels = winning_levels(result, budget)
    else:
        reasons.try_exchanges(budget.share(0.5))
        reasons.find_ties(budget.share(0.5))
        levels = repriced_levels(result, budget)
    rows = []
    for bid, level in levels.items():
        row = {
            "bid": instance.bid_id(bid),
            "bidder": instance.bidder(bid),
            "items": [instance.item_name(item) for item in instance.items_of(bid).tolist()],
            **_units(result, bid),
            "price": float(instance.prices[bid]),
            "reason": reasons.of(bid, level),
            "winning_level": _finite(level.low) if level.proved else None,
            "winning_level_range": None if level.proved else [_finite(level.low), _finite(level.high)],
        }
        rows.append(row)
    return rows


def _units(result: Result, bid: int) -> dict[str, Any]:
    instance = result.instance
    if instance.divisible[bid]:
        return {"divisible": True}
    if not states_units(instance):
        return {}
    return {"units": list(map(instance.in_units, instance.items_of(bid).tolist(), instance.units_of(bid).tolist()))}


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


class _Reasons:
    def __init__(self, result: Result, liftings: Liftings) -> None:
        self._result, self._instance, self._award = result, result.instance, result.award
        instance, self._kept_out = result.instance, dict[int, str]()
        for lifted, award in liftings.better_awards():
            names = [f"`{term.name}`" if len(term.pieces()) > MOST_NAMED else term for term in lifted]
            self._kept_out = dict.fromkeys(award, f"{KEPT_OUT} {listed(names)}") | self._kept_out
        self._tied, self._exchanged = set[int](), dict[int, str]()
        self._quantities = instance.item_quantities
        self._admitted = [(term, np.broadcast_to(term.admits(instance), instance.n_bids)) for term in instance.terms]
        self._holders: dict[int, list[int]] = defaultdict(list)
        self._left = steps_left(instance, self._award)
        for bid in self._award:
            for item in instance.items_of(bid).tolist():
                self._holders[item].append(bid)
        groups = instance.xor_groups
        self._group_winners = {} if groups is None else {groups[b]: b for b in self._award if groups[b] >= 0}

    def _losers(self) -> list[int]:
        instance = self._instance
        return [bid for bid in range(instance.n_bids) if bid not in self._award and not is_worthless(instance, bid)]

    def find_ties(self, budget: SolveBudget) -> None:
        """The bids of equally good awards, since not every bid gets a level that would tell."""
        if self._result.status != "optimal" or self._result.tied is False:
            return
        total = exact_total(self._instance, self._award)
        with suppress(Unproved):
            while budget.remaining and (others := {bid: 1 for bid in self._losers() if bid not in self._tied}):
                best = best_award(constrained(self._instance, (others, 1)), budget)
                if best is None or best.total != total:
                    break
                self._tied.update(best.award)

    def try_exchanges(self, budget: SolveBudget) -> None:
        """A bid that matches or beats a winner's price was not outbid."""
        exchanges = Exchanges(self._result, self._holders, self._left)
        for bid in self._losers():
            if bid not in self._kept_out and (rival := exchanges.rival_of(bid)) is not None:
                outcome = exchanges.outcome(bid, rival) if budget.remaining else None
                self._exchanged[bid] = f"it matches or beats {self._taker(bid, rival.bid)}, but " + (
                    f"in that place {outcome}" if outcome else "no better award with it was found"
                )

    def of(self, bid: int, level: Level) -> str:
        instance, price = self._instance, float(self._instance.prices[bid])
        if barred := self._barred(bid):
            return barred
        if bid in self._tied or (level.proved and not differs(level.low, price)):
            rule = self._result.tie_break if self._result.tied else None
            chooser = f"the tie-break ({rule})" if rule else "the method"
            return f"tied: an award with it is as good, and {chooser} chose another"
        if instance.xor_groups is not None and (won := self._group_winners.get(instance.xor_groups[bid])) is not None:
            return f"an alternative won: bid {instance.bid_id(won)}"
        if bid in self._kept_out:
            return self._kept_out[bid]
        if level.proved and math.isinf(level.low):
            if instance.rules is not None:
                return "no award that keeps to the quantities and the rules can hold it"
            return "no award can hold it: the other bids cannot supply exactly the rest"
        return self._exchanged.get(bid) or self._outbid(bid) or self._in_nobodys_way(bid)

    def _barred(self, bid: int) -> str | None:
        """What keeps the bid out whatever the others bid."""
        instance = self._instance
        items, units = instance.items_of(bid), instance.units_of(bid) * instance.least_count(bid)
        if excluding := [term for term, admitted in self._admitted if not admitted[bid]]:
            return excluding[-1].bars(instance, bid)
        if is_worthless(instance, bid):
            return "a bid of zero or less never wins"
        if not instance.allow_surplus and len(over := items[units > self._quantities[items]]):
            quantity = instance.in_units(over[0], int(self._quantities[over[0]]))
            needs = "its minimum is" if instance.divisible[bid] else "it names"
            return f"{needs} more of {instance.item_name(over[0])} than its quantity of {quantity:,}"
        return next(filter(None, (term.bars(instance, bid) for term in instance.terms)), None)

    def _taker(self, bid: int, holder: int | None) -> str:
        instance = self._instance
        if holder is None:
            return "the fallback price"
        if instance.owners[holder] == instance.owners[bid]:
            return f"their own bid {instance.bid_id(holder)}"
        return f"bid {instance.bid_id(holder)}" if instance.bidders is None else str(instance.bidder(holder))

    def _outbid(self, bid: int) -> str | None:
        instance, items = self._instance, self._instance.items_of(bid)
        if instance.sense == "sell":
            items = items[instance.units_of(bid) * instance.least_count(bid) > self._left[items]]
        takers: dict[str, dict[Any, None]] = defaultdict(dict)
        for item in items.tolist():
            fallback = [None] if instance.sense == "buy" and self._left[item] > 0 else []
            for holder in [*self._holders[item], *fallback]:
                takers[self._taker(bid, holder)][instance.item_name(item)] = None
        parts = [f"{taker} on {listed(list(names), MOST_NAMED)}" for taker, names in takers.items()]
        more = f"; and by {len(parts) - MOST_NAMED:,} more" if len(parts) > MOST_NAMED else ""
        return f"outbid by {'; by '.join(parts[:MOST_NAMED])}{more}" if parts else None

    def _in_nobodys_way(self, bid: int) -> str:
        instance = self._instance
        try:
            total = check_allocation(instance, {**self._award, bid: instance.least_count(bid)})
        except VerificationError as broken:
            return f"a rule: with it, {broken}"
        if self._result.status != "optimal":
            return "the search ended before it was taken in"
        if instance.sense == "sell" and instance.prices[bid] > 0 and total < (self._result.objective or 0):
            return "it would not make up for the fixed cost or the discount that comes with it"
        return "it is not needed"
