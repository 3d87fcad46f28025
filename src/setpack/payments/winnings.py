"""Each winning bidder's totals, in exact arithmetic."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from setpack.auction.costing import as_award, totals_of
from setpack.auction.instance import Instance, Label
from setpack.auction.prices import exact_sum
from setpack.model.program import Award


class Undefined(Exception):
    """The rule gives some winner no payment. The argument says why."""


class Winnings(NamedTuple):
    """What a bidder bid for all that they win, less their discount, and its reserve: None if it has no ceiling."""

    bidder: Label
    offered: Fraction
    reserve: Fraction | None


class Payments(NamedTuple):
    """`basis` is the result's `payment_basis`."""

    by_bidder: dict[Label, float]
    revenue: float
    basis: dict[str, Any] | None = None


def winnings_of(instance: Instance, winners: Award | Iterable[int]) -> dict[str, Winnings]:
    """By the bidder's name as text, in the order of the award."""
    award, bids_won = as_award(winners), defaultdict[str, dict[int, int]](dict)
    for bid, count in award.items():
        bids_won[str(instance.bidder(bid))][bid] = count
    winnings, totals = {}, totals_of(instance, award)
    for name, won in bids_won.items():
        offered, reserve = totals[name].amount - totals[name].discount, _reserve(instance, won)
        if instance.sense == "sell" and reserve is not None:  # a negative price or a discount can take them below it
            reserve = min(reserve, offered)
        winnings[name] = Winnings(instance.bidder(next(iter(won))), offered, reserve)
    return winnings


def sum_of(amounts: Iterable[Fraction]) -> Fraction:
    """Over one denominator, since `sum` reduces each partial sum."""
    ratios = [amount.as_integer_ratio() for amount in amounts]
    parts = math.lcm(*{bottom for _, bottom in ratios})
    return Fraction(sum(top * (parts // bottom) for top, bottom in ratios), parts)


def settle(winnings: dict[str, Winnings], due: dict[str, Fraction]) -> Payments:
    by_bidder = {won.bidder: float(due[name]) for name, won in winnings.items()}
    return Payments(by_bidder, float(sum(due.values())))


def _reserve(instance: Instance, won: Award) -> Fraction | None:
    if instance.reserves is None:
        return Fraction(0) if instance.sense == "sell" else None
    reserves, steps, decimals = list[float](), list[tuple[int, int]](), instance.item_decimals
    for bid, count in won.items():
        items = instance.items_of(bid)
        reserves += instance.reserves[items].tolist()
        steps += zip((instance.units_of(bid) * count).tolist(), decimals[items].tolist(), strict=True)
    if math.inf in reserves:
        return None
    finest = max((places for _, places in steps), default=0)
    return exact_sum(reserves, (count * 10 ** (finest - places) for count, places in steps)) / 10**finest
