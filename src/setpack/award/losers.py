"""Why each losing bid lost."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from setpack.auction.checks import check_allocation, exceeds
from setpack.auction.prices import as_fraction
from setpack.auction.result import Result
from setpack.award.levels import Level, winning_levels
from setpack.award.wording import amount, listed, rule_in_words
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
    rules = {rule: value for rule, value in instance.rules.to_dict().items() if rule != "scenarios"}
    share = budget.share(RULES_SHARE)
    for lifted in [[rule] for rule in rules] + [list(rules)] * (len(rules) > 1):
        freer = replace(instance, rules={rule: rules[rule] for rule in rules if rule not in lifted})  # type: ignore[arg-type]
        # Only a rule lets a bid of nothing win a sale.
        needless = instance.sense == "sell" and not {"require", "min_winners"} & (rules.keys() - lifted)
        start = tuple(bid for bid in result.winner_positions if not needless or instance.prices[bid] > 0)
        with suppress(Unproved):
            market = Market.of(freer, start, share)
            subproblem = Subproblem(market, market.problem)
            award = subproblem.settle()
            if award is not None and subproblem.value > market.value + market.slack:
                words = listed([rule_in_words(rule, rules[rule]) for rule in lifted], len(lifted))
                kept_out = dict.fromkeys(award.tolist(), f"{KEPT_OUT} {words}") | kept_out
    budget.solves += share.solves
    return kept_out


class _Reasons:
    def __init__(self, result: Result, kept_out: dict[int, str]) -> None:
        self._result, self._instance, self._kept_out = result, result.instance, kept_out
        instance = result.instance
        self._meets_reserve, self._quantities = instance.meets_reserve(), instance.item_quantities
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
        if level.proved and not exceeds(level.low, price) and not exceeds(price, level.low):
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
        instance, rules, bidder = self._instance, self._instance.rules, str(self._instance.bidder(bid))
        items, units, selling = instance.items_of(bid), instance.units_of(bid), instance.sense == "sell"
        if rules is not None and bidder in rules.exclude:
            return "a rule: the bidder is excluded"
        if not self._meets_reserve[bid]:
            return f"{'below' if selling else 'above'} its reserve of {amount(instance.reserve_of(bid))}"
        if selling and instance.prices[bid] <= 0 and not (rules and (rules.require or rules.min_winners)):
            return "a bid of zero or less never wins"
        if not instance.allow_surplus and len(over := items[units > self._quantities[items]]):
            return f"it names more of {instance.item_name(over[0])} than its quantity of {self._quantities[over[0]]:,}"
        if rules is not None:
            size, all_units = int(units.sum()), max(1, int(self._quantities.sum()))
            uses = {"max_units": Fraction(size), "max_share": Fraction(size, all_units)}
            # A negative price of the same bidder could make room.
            uses |= {} if instance.prices.min() < 0 else {"max_amount": as_fraction(instance.prices[bid])}
            for rule, use in uses.items():
                if (cap := rules.cap(rule, bidder)) is not None and use > as_fraction(cap):
                    return f"a rule: this bid alone passes {rule_in_words(rule, cap)}"
        return None

    def _outbid(self, bid: int) -> str | None:
        instance, items = self._instance, self._instance.items_of(bid)
        if instance.sense == "sell":
            items = items[instance.units_of(bid) > self._left[items]]
        takers: dict[str, dict[Any, None]] = defaultdict(dict)
        for item in items.tolist():
            for holder in self._holders[item]:
                is_own = instance.owners[holder] == instance.owners[bid]
                taker = f"{'their own ' * bool(is_own)}bid {instance.bid_id(holder)}"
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
