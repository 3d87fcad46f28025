"""Checks of a claim that need no solver. Each returns or yields what it found true, and raises on what is false."""

import math
from collections.abc import Iterator

import numpy as np

from setpack.auction.checks import check_allocation, check_claim, exceeds
from setpack.auction.instance import Instance
from setpack.auction.problem import Problem
from setpack.auction.result import relative_gap
from setpack.award.claim import Claim
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.payments.accounts import accounts_of
from setpack.support.arrays import row_of_each


def _differs(first: float, second: float) -> bool:
    return exceeds(first, second) or exceeds(second, first)


def check_winners(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    value = check_claim(instance, positions, claim.objective, claim.bound, claim.status)
    yield f"the winning bids ({len(positions):,}) exist and share no item"
    if instance.xor_groups is not None:
        yield "no two of them are alternatives"
    if instance.reserves is not None:
        yield "each of them meets its reserve"
    yield f"their prices add up to {spell(value)}{'' if claim.objective is None else ', as stated'}"
    if claim.gap is not None and claim.bound is not None and abs(claim.gap - relative_gap(value, claim.bound)) > 1e-6:
        raise VerificationError(f"the gap is {relative_gap(value, claim.bound):.6g}, not {claim.gap}")
    if claim.allocation:
        _check_rows(instance, claim, positions)
        yield "what is listed beside each bid (bidder, items, price) is what the auction says"
    if claim.unsold_items is not None:
        sold = {item for bid in positions for item in instance.items_of(bid).tolist()}
        unsold = {str(instance.item_name(item)) for item in range(instance.n_items) if item not in sold}
        if wrong := unsold ^ set(map(str, claim.unsold_items)):
            raise VerificationError(f"the list of unsold items is wrong about item {quote(min(wrong))}")
        yield "the unsold items are as listed"


def _check_rows(instance: Instance, claim: Claim, positions: list[int]) -> None:
    by_id = {str(instance.bid_id(bid)): bid for bid in positions}
    if sorted(str(row["bid"]) for row in claim.allocation) != sorted(by_id):
        raise VerificationError("`allocation` and `winners` name different bids")
    for row in claim.allocation:
        bid = by_id[str(row["bid"])]
        name, price, bidder = f"bid {quote(instance.bid_id(bid))}", instance.prices[bid], str(instance.bidder(bid))
        items = "; ".join(str(instance.item_name(item)) for item in instance.items_of(bid).tolist())
        listed = row.get("items", items)
        listed = listed if isinstance(listed, str) else "; ".join(map(str, listed))
        if _differs(row.get("price", price), price):
            raise VerificationError(f"{name} offers {spell(price)}, not {spell(row['price'])}")
        if str(row.get("bidder", bidder)) != bidder:
            raise VerificationError(f"{name} is by {quote(bidder)}, not by {quote(row['bidder'])}")
        if sorted(map(str.strip, listed.split(";"))) != sorted(map(str.strip, items.split(";"))):
            raise VerificationError(f"{name} asks for {quote(items)}, not for {quote(listed)}")


def check_payments(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    if claim.payments is None:
        return
    accounts = accounts_of(instance, positions)
    if strangers := claim.payments.keys() - accounts.keys():
        raise VerificationError(f"{quote(min(strangers))} has a payment but wins nothing")
    for name, (_, offered, reserve) in accounts.items():
        if name not in claim.payments:
            raise VerificationError(f"{quote(name)} wins but has no payment")
        paid = claim.payments[name]
        pays = f"{quote(name)} pays {spell(paid)}"
        if exceeds(paid, float(offered)):
            raise VerificationError(f"{pays}, more than the {spell(float(offered))} that they bid")
        if exceeds(float(reserve), paid):
            raise VerificationError(f"{pays}, less than their reserve of {spell(float(reserve))}")
        if claim.payment_rule == "pay-as-bid" and _differs(paid, float(offered)):
            raise VerificationError(f"{pays} under pay-as-bid, but bid {spell(float(offered))}")
    yield "winners pay, and no one else; nobody pays more than they bid or less than the reserve"
    if claim.payment_rule == "pay-as-bid":
        yield "each winner pays what they bid"
    if claim.revenue is not None:
        if _differs(total := math.fsum(claim.payments.values()), claim.revenue):
            raise VerificationError(f"the payments add up to {total:.15g}, not to the revenue {spell(claim.revenue)}")
        yield "the payments add up to the revenue"


def check_ceiling(claim: Claim, value: float, better_value: float, how: str) -> None:
    """Hold the claimed proof or bound, of winners worth `value`, against another allocation."""
    if claim.status == "optimal" and exceeds(better_value, value):
        raise VerificationError(f"the winners are not optimal: {how} gives {spell(better_value)}")
    if claim.bound is not None and exceeds(better_value, claim.bound):
        raise VerificationError(f"{spell(claim.bound)} is not a bound: {how} gives {spell(better_value)}")


def check_best_exchange(instance: Instance, claim: Claim, positions: list[int]) -> None:
    """The quick way to refute a proof: one bid that is worth more than the winners in its way."""
    if instance.n_bids == 0:
        return
    problem, kept = Problem.of(instance), [bid for bid in positions if instance.prices[bid] > 0]
    holders = np.full(problem.n_items, -1, np.int64)
    for bid in kept:
        holders[problem.items_of(bid)] = bid
    in_the_way = holders[problem.bid_items]
    pairs = np.unique((row_of_each(problem.bid_starts).astype(np.int64) << 32 | in_the_way)[in_the_way >= 0])
    gains = problem.weights - np.bincount(pairs >> 32, problem.weights[pairs & 0xFFFFFFFF], problem.n_bids)
    gains[kept] = 0
    best, how = int(gains.argmax()), "leaving out the negative prices"
    if gains[best] > 0:
        kept = [*set(kept).difference(holders[problem.items_of(best)].tolist()), best]
        how = f"letting bid {quote(instance.bid_id(best))} win"
    check_ceiling(claim, check_allocation(instance, positions), check_allocation(instance, kept), how)
