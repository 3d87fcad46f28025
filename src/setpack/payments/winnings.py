"""Each winning bidder's totals, in exact arithmetic."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.instance import Instance, Label
from setpack.auction.prices import exact_sum
from setpack.support.arrays import entries_of


class Undefined(Exception):
    """The rule gives some winner no payment. The argument says why."""


class Winnings(NamedTuple):
    """What a bidder bid for all that they win, and the sum of its reserve prices: None in a tender with no ceiling."""

    bidder: Label
    offered: Fraction
    reserve: Fraction | None


class Payments(NamedTuple):
    """`basis` is the result's `payment_basis`."""

    by_bidder: dict[Label, float]
    revenue: float
    basis: dict[str, Any] | None = None


def winnings_of(instance: Instance, winners: Iterable[int]) -> dict[str, Winnings]:
    """By the bidder's name as text, in the order of `winners`."""
    bids_won = defaultdict(list)
    for bid in winners:
        bids_won[str(instance.bidder(bid))].append(bid)
    winnings = {}
    for name, bids in bids_won.items():
        offered, reserve = exact_sum(instance.prices[bids]), _reserve(instance, bids)
        if instance.sense == "sell" and offered < 0:  # a rule can make such bids win
            reserve = offered
        winnings[name] = Winnings(instance.bidder(bids[0]), offered, reserve)
    return winnings


def settle(winnings: dict[str, Winnings], due: dict[str, Fraction]) -> Payments:
    by_bidder = {won.bidder: float(due[name]) for name, won in winnings.items()}
    return Payments(by_bidder, float(sum(due.values())))


def _reserve(instance: Instance, bids: list[int]) -> Fraction | None:
    if instance.reserves is None:
        return Fraction(0) if instance.sense == "sell" else None
    entries = entries_of(instance.bid_starts, np.array(bids))[1]
    reserves = instance.reserves[instance.bid_items[entries]]
    return None if np.isinf(reserves).any() else exact_sum(reserves, instance.entry_units[entries].tolist())
