"""Each winning bidder's totals, in exact arithmetic."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from setpack.auction.instance import Instance, Label


class Account(NamedTuple):
    """What a bidder offered for all that they win, and the sum of its reserve prices."""

    bidder: Label
    offered: Fraction
    reserve: Fraction


class Payments(NamedTuple):
    by_bidder: dict[Label, float]
    revenue: float


def accounts_of(instance: Instance, winners: Iterable[int]) -> dict[str, Account]:
    """By the bidder's name as text, in the order of `winners`."""
    won = defaultdict(list)
    for bid in winners:
        won[str(instance.bidder(bid))].append(bid)
    return {
        name: Account(instance.bidder(bids[0]), _add(instance.prices[bids]), _add(map(instance.reserve_of, bids)))
        for name, bids in won.items()
    }


def settle(accounts: dict[str, Account], due: dict[str, Fraction], revenue: Fraction | None = None) -> Payments:
    by_bidder = {account.bidder: float(due[name]) for name, account in accounts.items()}
    return Payments(by_bidder, float(sum(due.values()) if revenue is None else revenue))


def _add(amounts: Iterable[float]) -> Fraction:
    return sum((Fraction(repr(float(amount))) for amount in amounts), Fraction(0))
