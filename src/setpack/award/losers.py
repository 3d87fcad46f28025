"""Why each losing bid lost."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from setpack.auction.checks import check_allocation, differs
from setpack.auction.result import Result
from setpack.auction.terms.registry import RULES
from setpack.auction.wording import listed
from setpack.award.levels import Level, winning_levels
from setpack.errors import VerificationError
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem

# The share of the time for finding the bids that would win but for a rule.
RULES_SHARE = 0.25
MOST_NAMED = 6
KEPT_OUT = "a rule: it would win without"


def losing_bids(result: Result, budget: SolveBudget) -> list[dict[str, Any]]:
    """The result's `losing_bids`, in the order of the file."""
    instance, reasons = result.instance, _Reasons(result, _kept_out_by_rules(result, budget))
    rows = []
    for bid, level in winning_levels(result, budget).items():
        row = {
            "bid": instance.bid_id(bid),
            "bidder": instance.bidder(bid),
            "items": [instance.item_name(item) for item in instance.items_of(bid).tolist()],
            **({} if instance.bid_units is None else {"units": instance.units_of(bid).tolist()}),
            "price": float(instance.prices[bid]),
            "reason": reasons.of(bid, level),
            "winning_level": _finite(level.low) if level.proved else None,
            "winning_level_range": None if level.proved else [_finite(level.low), _finite(level.high)],
        }
        rows.append(row)
    return rows


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _kept_out_by_rules(result: Result, budget: SolveBudget) -> dict[int, str]:
    """The bids of the better awards that lifting one rule, or else all of them, would give."""
    instance, kept_out = result.instance, dict[int, str]()
    if instance.rules is None or result.status != "optimal":
        return kept_out
    rules, share = [term for term in instance.terms if term.name in RULES], budget.share(RULES_SHARE)
    for lifted in [[rule] for rule in rules] + ([rules] if len(rules) > 1 else []):
        freer = instance.under(term for term in instance.terms if term not in lifted)
        start = tuple(bid for bid in result.winner_positions if freer.admits_any_price or instance.prices[bid] > 0)
        with suppress(Unproved):
            market = Market.of(freer, start, share)
            subproblem = Subproblem(market, market.problem)
            award = subproblem.settle()
            if award is not None and subproblem.value > market.value:
                kept_out = dict.fromkeys(award.tolist(), f"{KEPT_OUT} {listed(lifted)}") | kept_out
    budget.solves += share.solves
    return kept_out


class _Reasons:
    def __init__(self, result: Result, kept_out: dict[int, str]) -> None:
        self._result, self._instance, self._kept_out = result, result.instance, kept_out
        instance = result.instance
        self._quantities = instance.item_quantities
        self._admitted = [(term, np.broadcast_to(term.admits(instance), instance.n_bids)) for term in instance.terms]
        self._holders: dict[int, list[int]] = defaultdict(list)
        self._left = self._quantities.copy()
        for bid in result.winner_positions:
            self._left[instance.items_of(bid)] -= instance.units_of(bid)
            for item in instance.items_of(bid).tolist():
                self._holders[item].append(bid)
        groups = instance.xor_groups
        self._group_winners = (
            {} if groups is None else {groups[b]: b for b in result.winner_positions if groups[b] >= 0}
        )

    def of(self, bid: int, level: Level) -> str:
        instance, price = self._instance, float(self._instance.prices[bid])
        if barred := self._barred(bid):
            return barred
        if level.proved and not differs(level.low, price):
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
        return self._outbid(bid) or self._in_nobodys_way(bid)

    def _barred(self, bid: int) -> str | None:
        """What keeps the bid out whatever the others bid."""
        instance = self._instance
        items, units = instance.items_of(bid), instance.units_of(bid)
        if excluding := [term for term, admitted in self._admitted if not admitted[bid]]:
            return excluding[-1].bars(instance, bid)
        if instance.prices[bid] <= 0 and not instance.admits_any_price:
            return "a bid of zero or less never wins"
        if not instance.allow_surplus and len(over := items[units > self._quantities[items]]):
            return f"it names more of {instance.item_name(over[0])} than its quantity of {self._quantities[over[0]]:,}"
        return next(filter(None, (term.bars(instance, bid) for term in instance.terms)), None)

    def _outbid(self, bid: int) -> str | None:
        instance, items = self._instance, self._instance.items_of(bid)
        if instance.sense == "sell":
            items = items[instance.units_of(bid) > self._left[items]]
        takers: dict[str, dict[Any, None]] = defaultdict(dict)
        for item in items.tolist():
            for holder in self._holders[item]:
                is_own = instance.owners[holder] == instance.owners[bid]
                taker = f"{'their own ' if is_own else ''}bid {instance.bid_id(holder)}"
                takers[taker if is_own or instance.bidders is None else str(instance.bidder(holder))][
                    instance.item_name(item)
                ] = None
            if instance.sense == "buy" and self._left[item] > 0:
                takers["the fallback price"][instance.item_name(item)] = None
        parts = [f"{taker} on {listed(list(names), MOST_NAMED)}" for taker, names in takers.items()]
        more = f"; and by {len(parts) - MOST_NAMED:,} more" if len(parts) > MOST_NAMED else ""
        return f"outbid by {'; by '.join(parts[:MOST_NAMED])}{more}" if parts else None

    def _in_nobodys_way(self, bid: int) -> str:
        try:
            check_allocation(self._instance, np.append(self._result.winner_positions, bid).astype(int).tolist())
        except VerificationError as broken:
            return f"a rule: with it, {broken}"
        return "it is not needed" if self._result.status == "optimal" else "the search ended before it was taken in"
