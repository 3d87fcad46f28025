"""Quick ways to refute or confirm a proof, from the auction alone."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from setpack.auction.checks import beats, exact_total
from setpack.auction.instance import Instance
from setpack.award.verification.claim import Claim
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.model.program import Award
from setpack.support.arrays import Longs, row_of_each

MOST_EXCHANGES = 20


def check_against(instance: Instance, claim: Claim, other: Fraction, how: str) -> None:
    """Hold the claimed proof or bound against the total of another award."""
    value = exact_total(instance, claim.award_in(instance)) if claim.has_award else None
    if claim.status == "infeasible":
        raise VerificationError(f"the auction is not infeasible: {how} gives an award for {spell(float(other))}")
    if claim.status == "optimal" and value is not None and beats(other, value, instance.sense):
        raise VerificationError(f"the winners are not optimal: {how} gives {spell(float(other))}")
    if claim.bound is not None and beats(other, claim.bound, instance.sense):
        raise VerificationError(f"{spell(claim.bound)} is not a bound: {how} gives {spell(float(other))}")


def check_exchanges(instance: Instance, claim: Claim, award: Award, value: float | None) -> None:
    """Try the award without the bids that only worsen it, and with one more bid in place of those in its way."""
    sign = 1 if instance.sense == "sell" else -1
    kept = {bid: count for bid, count in award.items() if sign * instance.prices[bid] > 0}
    tries = {"leaving out the bids that worsen it" if award else "letting no bid win": kept}
    gains, pairs = _gains(instance, award)
    for bid in np.argsort(-gains, kind="stable")[:MOST_EXCHANGES].tolist():
        if gains[bid] > 0 or value is None:
            ousted = set((pairs[pairs >> 32 == bid] & 0xFFFFFFFF).tolist())
            tries[f"letting bid {quote(instance.bid_id(bid))} win"] = _exchanged(instance, award, bid, ousted)
    totals = {}
    for how, other in tries.items():
        with suppress(VerificationError):
            totals[how] = exact_total(instance, other)
    if totals:
        how = max(totals, key=lambda how: sign * totals[how])
        check_against(instance, claim, totals[how], how)


def _exchanged(instance: Instance, award: Award, bid: int, ousted: set[int]) -> dict[int, int]:
    """A rate takes as much as it can of what is then left, and a rate in its way gives up no more than that."""
    other = {winner: count for winner, count in award.items() if winner not in ousted}
    if not instance.divisible[bid]:
        return other | {bid: 1}
    item = int(instance.items_of(bid)[0])
    taken = (n * int(instance.units_of(each)[instance.items_of(each) == item].sum()) for each, n in other.items())
    left = int(instance.item_quantities[item]) - sum(taken)
    other[bid] = min(left, instance.most_count(bid))
    rates = [each for each in ousted if instance.divisible[each] and instance.items_of(each)[0] == item]
    return other | dict.fromkeys(rates[: left > other[bid]], left - other[bid])


def _gains(instance: Instance, award: Award) -> tuple[np.ndarray, Longs]:
    """A guess of what letting in each bid would gain; and each bid, in the high bits, with each winner in its way."""
    sign, bids, units = 1 if instance.sense == "sell" else -1, row_of_each(instance.bid_starts), instance.entry_units
    holders, left = np.full(instance.n_items, -1, np.int64), instance.item_quantities.copy()
    for bid in sorted(award, key=lambda bid: -sign * instance.prices[bid]):
        holders[instance.items_of(bid)] = bid
        left[instance.items_of(bid)] -= instance.units_of(bid) * award[bid]
    fits = units <= left[instance.bid_items]
    rivals, owners = np.where(fits, -1, holders[instance.bid_items]), bids.astype(np.int64)
    if instance.xor_groups is not None:
        groups = instance.xor_groups.tolist()
        taken = {groups[bid]: bid for bid in award if groups[bid] >= 0}
        rivals = np.append(rivals, np.array([taken.get(group, -1) for group in groups], np.int64))
        owners = np.append(owners, np.arange(instance.n_bids))
    pairs = np.unique((owners << 32 | rivals)[rivals >= 0])

    def of_rivals(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(pairs >> 32, amounts[pairs & 0xFFFFFFFF], instance.n_bids)

    worth = sign * instance.prices
    if instance.sense == "buy":  # a unit is worth its fallback price, or more than any bid if it has none
        dear = 2 * np.abs(instance.prices).max(initial=0) + 1
        spared = np.full(instance.n_items, dear) if instance.fallbacks is None else instance.fallbacks
        worth = worth + np.bincount(
            bids, np.where(np.isinf(spared), dear, spared)[instance.bid_items] * units, len(worth)
        )
    gains = np.where(instance.meets_reserve(), worth - of_rivals(worth), -np.inf)
    gains[list(award)] = -np.inf
    return gains, pairs


def item_beyond_reach(instance: Instance) -> int | None:
    """An item of a tender with no fallback price, of which all bids within their reserves supply too little."""
    if instance.sense == "sell":
        return None
    usable = instance.entry_units * (instance.most_counts * instance.meets_reserve())[row_of_each(instance.bid_starts)]
    short = np.bincount(instance.bid_items, usable, instance.n_items) < instance.item_quantities
    if instance.fallbacks is not None:
        short &= np.isinf(instance.fallbacks)
    return int(short.argmax()) if short.any() else None
