"""Whether a claim's figures agree with the auction. Each check yields what it found true, and raises otherwise."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from setpack.auction.checks import (
    LARGEST_TOLERANCE,
    RELATIVE_TOLERANCE,
    beats,
    check_claim,
    differs,
    exact_total,
    exceeds,
    positions_of,
)
from setpack.auction.instance import Instance
from setpack.auction.prices import as_decimal, decimal_sum, is_beyond_money
from setpack.auction.result import relative_gap
from setpack.award.verification.claim import Claim
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.payments.winnings import winnings_of

# A coalition is listed if its constraint binds, which a floating-point solver finds to this share of the amounts.
_BINDING = 1e-6


def _adds_up(figures: Iterable[float], total: float) -> bool:
    """Each figure is the nearest double to what it stands for, and one with endless decimals may be cut shorter."""
    figures = [*figures, -total]
    errors = (
        min(RELATIVE_TOLERANCE * abs(each), LARGEST_TOLERANCE) if is_beyond_money(as_decimal(each)) else math.ulp(each)
        for each in figures
    )
    return abs(decimal_sum(figures)) <= sum(errors)


def check_no_award(claim: Claim) -> Iterator[str]:
    if (
        claim.winners
        or claim.allocation
        or claim.payments
        or claim.payment_basis
        or claim.alternatives
        or claim.objective is not None
    ):
        raise VerificationError(f"the status is {claim.status}, but there are winners, payments or a total")
    yield "it names no winners and no payments"


def check_winners(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    value = check_claim(instance, positions, claim.objective, claim.bound, claim.status)
    if instance.sense == "buy":
        supply = f"supply {'at least' if instance.allow_surplus else 'exactly'} what is wanted"
        fit = supply + ("" if instance.fallbacks is None else ", but for what is bought at fallback prices")
    else:
        fit = "share no item" if instance.quantities is None else "take no more of any item than there is"
    yield f"the winning bids ({len(positions):,}) exist and {fit}"
    if instance.xor_groups is not None:
        yield "no two of them are alternatives"
    if instance.reserves is not None:
        yield "each of them meets its reserve"
    if rules := [rule for rule in (instance.rules.to_dict() if instance.rules else {}) if rule != "scenarios"]:
        yield f"they keep to the rules: {', '.join(rules)}"
    prices = "their prices" if instance.fallbacks is None else "their prices and the fallback prices"
    yield f"{prices} add up to {spell(value)}{'' if claim.objective is None else ', as stated'}"
    if claim.gap is not None and claim.bound is not None and abs(claim.gap - relative_gap(value, claim.bound)) > 1e-6:
        raise VerificationError(f"the gap is {relative_gap(value, claim.bound):.6g}, not {claim.gap}")
    if claim.allocation:
        _check_rows(instance, claim.allocation, positions, "`allocation` and `winners` name different bids")
        yield "what is listed beside each bid (bidder, items, price) is what the auction says"
    yield from _check_leftovers(instance, claim, positions)
    if claim.fallback_cost is not None and not _adds_up([*instance.prices[positions], claim.fallback_cost], value):
        raise VerificationError(f"what is bought at fallback prices does not cost {spell(claim.fallback_cost)}")
    if claim.losing_bids is not None:
        losers = sorted(set(range(instance.n_bids)).difference(positions))
        _check_rows(instance, claim.losing_bids, losers, "`losing_bids` are not all the bids that do not win")
        yield "the losing bids are all the others, as the auction has them"


def _check_leftovers(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    left = Counter(dict(enumerate(instance.item_quantities.tolist())))
    for bid in positions:
        left.subtract(dict(zip(instance.items_of(bid).tolist(), instance.units_of(bid).tolist(), strict=True)))
    short = {str(instance.item_name(item)): units for item, units in left.items() if units > 0}
    over = {str(instance.item_name(item)): -units for item, units in left.items() if units < 0}
    unsold, bought = (short, {}) if instance.sense == "sell" else ({}, short)
    if claim.unsold_items is not None and (wrong := unsold.keys() ^ set(map(str, claim.unsold_items))):
        raise VerificationError(f"the list of unsold items is wrong about item {quote(min(wrong))}")
    if claim.unsold_items is not None and instance.sense == "sell":
        yield "the unsold items are as listed"
    for what, truth in {"unsold": unsold, "fallback": bought, "surplus": over}.items():
        if (stated := getattr(claim, f"{what}_units")) is not None:
            for item in sorted(truth.keys() | stated.keys()):
                if str(stated.get(item, 0)) != str(truth.get(item, 0)):
                    number = truth.get(item, 0)
                    raise VerificationError(f"item {quote(item)} has {number} {what} units, not {stated.get(item, 0)}")
            if truth and what != "unsold":
                yield f"the {what} units are as listed"


def _check_rows(instance: Instance, rows: list[dict[str, Any]], positions: list[int], mismatch: str) -> None:
    by_id = {str(instance.bid_id(bid)): bid for bid in positions}
    if sorted(str(row["bid"]) for row in rows) != sorted(by_id):
        raise VerificationError(mismatch)
    for row in rows:
        bid = by_id[str(row["bid"])]
        name, price, bidder = f"bid {quote(instance.bid_id(bid))}", instance.prices[bid], str(instance.bidder(bid))
        names = [str(instance.item_name(item)) for item in instance.items_of(bid).tolist()]
        items, listed = "; ".join(names), _joined(row.get("items", names))
        if differs(row.get("price", price), price):
            raise VerificationError(f"{name} offers {spell(price)}, not {spell(row['price'])}")
        if str(row.get("bidder", bidder)) != bidder:
            raise VerificationError(f"{name} is by {quote(bidder)}, not by {quote(row['bidder'])}")
        if sorted(_split(listed)) != sorted(_split(items)):
            raise VerificationError(f"{name} asks for {quote(items)}, not for {quote(listed)}")
        units = _joined(instance.units_of(bid).tolist())
        pairs = (
            zip(_split(a), _split(b), strict=False)
            for a, b in ((items, units), (listed, _joined(row.get("units", ""))))
        )
        if "units" in row and (
            len(_split(_joined(row["units"]))) != len(_split(units)) or len({frozenset(p) for p in pairs}) > 1
        ):
            raise VerificationError(f"{name} names the units {quote(units)}, not {quote(_joined(row['units']))}")


def _joined(cell: str | list[Any]) -> str:
    return cell if isinstance(cell, str) else "; ".join(map(str, cell))


def _split(cell: str) -> list[str]:
    return [part.strip() for part in cell.split(";")]


def check_alternatives(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    if not claim.alternatives:
        return
    made, seen = frozenset(positions), set[frozenset[int]]()
    best = previous = exact_total(instance, positions)
    for rank, row in enumerate(claim.alternatives, 1):
        try:
            bids = positions_of(instance, row["winners"])
            check_claim(instance, bids, row["objective"])
            total, award = exact_total(instance, bids), frozenset(bids)
            if award in seen or (rank == 1 and award != made):
                raise VerificationError("it is listed twice" if seen else "it is not the award that is made")
            if beats(total, previous, instance.sense):
                raise VerificationError("it is better than the one before it")
            if "difference" in row and differs(row["difference"], total - best):
                raise VerificationError(f"it does not differ from the award by {spell(row['difference'])}")
            for key, truth in {"bids_gained": award - made, "bids_lost": made - award}.items():
                if key in row and set(positions_of(instance, row[key])) != truth:
                    raise VerificationError(f"its `{key}` are wrong")
        except VerificationError as error:
            raise VerificationError(f"alternative {rank}: {error}") from None
        seen.add(award)
        previous = total
    yield f"the alternatives ({len(seen):,}) are distinct awards with the stated totals, in order"


def check_payments(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    if claim.payments is None:
        return
    winnings, selling = winnings_of(instance, positions), instance.sense == "sell"
    if strangers := claim.payments.keys() - winnings.keys():
        raise VerificationError(f"{quote(min(strangers))} has a payment but wins nothing")
    sign, verb, above, below = (1, "pays", "more", "less") if selling else (-1, "is paid", "less", "more")
    for name, (_, offered, reserve) in winnings.items():
        if name not in claim.payments:
            raise VerificationError(f"{quote(name)} wins but has no payment")
        paid = claim.payments[name]
        pays = f"{quote(name)} {verb} {spell(paid)}"
        if exceeds(sign * paid, sign * float(offered)):
            raise VerificationError(f"{pays}, {above} than the {spell(float(offered))} that they bid")
        if reserve is not None and exceeds(sign * float(reserve), sign * paid):
            raise VerificationError(f"{pays}, {below} than their reserve of {spell(float(reserve))}")
        if claim.payment_rule == "pay-as-bid" and differs(paid, float(offered)):
            raise VerificationError(f"{pays} under pay-as-bid, but bid {spell(float(offered))}")
    winners = "winners pay" if selling else "winners are paid"
    yield f"{winners}, and no one else; nobody {verb} {above} than they bid or {below} than the reserve"
    if claim.payment_rule == "pay-as-bid":
        yield f"each winner {verb} what they bid"
    if claim.revenue is not None:
        if not _adds_up(claim.payments.values(), claim.revenue):
            total = decimal_sum(claim.payments.values())
            raise VerificationError(f"the payments add up to {total:.15g}, not to the revenue {spell(claim.revenue)}")
        yield "the payments add up to the revenue" if selling else "the payments add up to their stated total"


def check_basis(instance: Instance, claim: Claim, positions: list[int]) -> Iterator[str]:
    """What `payment_basis` repeats of the auction and of the payments."""
    if not claim.payment_basis:
        return
    if claim.payments is None or claim.payment_rule not in ("vcg", "core"):
        raise VerificationError("there is a `payment_basis`, but there are no vcg or core payments")
    winnings, rows = winnings_of(instance, positions), claim.payment_basis.get("winners", [])
    if sorted(str(row.get("bidder")) for row in rows) != sorted(winnings):
        raise VerificationError("`payment_basis` does not list the winners")
    for row in rows:
        won = winnings[name := str(row.get("bidder"))]
        truth = {"bids": won.offered, "reserve": None if instance.reserves is None else won.reserve}
        for key, value in (truth | ({"vcg": claim.payments[name]} if claim.payment_rule == "vcg" else {})).items():
            stated = row.get(key, value)
            if (stated is None) != (value is None) or differs(float(stated or 0), float(value or 0)):
                raise VerificationError(f"`payment_basis` is wrong about `{key}` of {quote(name)}")
    coalitions = claim.payment_basis.get("coalitions", [])
    losers = {str(instance.bid_id(bid)) for bid in {*range(instance.n_bids)} - {*positions}} if coalitions else set()
    size = math.fsum(map(abs, claim.payments.values())) + math.fsum(abs(won.offered) for won in winnings.values())
    for row in coalitions:
        names = set(map(str, row["winners"]))
        if not names <= winnings.keys() or not losers.issuperset(map(str, row["rival_bids"])):
            raise VerificationError("a coalition in `payment_basis` does not set losing bids against winners")
        if abs((paid := math.fsum(map(claim.payments.__getitem__, names))) - row["together"]) > _BINDING * size:
            raise VerificationError(f"a coalition's payments add up to {paid:.15g}, not to {spell(row['together'])}")
    yield "the payments' basis agrees with the winners' bids, reserves and payments"


def _changes(instance: Instance, old: set[int], new: set[int]) -> dict[str, dict[str, Any]]:
    """The true row of each bidder whose winning bids differ."""
    rows: dict[str, dict[str, Any]] = {}
    before, after = winnings_of(instance, old), winnings_of(instance, new)
    for bid in sorted(old ^ new, key=lambda bid: str(instance.bid_id(bid))):
        if (name := str(instance.bidder(bid))) not in rows:
            was, now = (float(won[name].offered) if name in won else 0 for won in (before, after))
            amounts = {"base": was, "scenario": now, "difference": decimal_sum([now, -was])}
            rows[name] = {**amounts, "bids_gained": [], "bids_lost": []}
        rows[name]["bids_gained" if bid in new else "bids_lost"].append(str(instance.bid_id(bid)))
    return rows


def check_comparison(instance: Instance, base: Claim, scenario: Claim) -> Iterator[str]:
    """Both awards have been checked."""
    if scenario.difference is not None:
        if base.objective is None or scenario.objective is None:
            raise VerificationError("it has a difference from the base, but there are not two totals")
        if not _adds_up([scenario.objective, -base.objective], scenario.difference):
            difference = decimal_sum([scenario.objective, -base.objective])
            raise VerificationError(
                f"it differs from the base by {spell(difference)}, not {spell(scenario.difference)}"
            )
    if scenario.changes is not None:
        old, new = (positions_of(instance, claim.winners) for claim in (base, scenario))
        rows = [row if isinstance(row, dict) else {} for row in scenario.changes]
        truth = _changes(instance, set(old), set(new))
        if sorted(truth) != sorted(str(row.get("bidder")) for row in rows):
            raise VerificationError("`changes` is wrong about who gains and loses")
        for row in rows:
            for key, value in truth[name := str(row.get("bidder"))].items():
                stated = row.get(key, value)
                if (sorted(map(str, stated)) if isinstance(stated, list) else stated) != value:
                    raise VerificationError(f"`changes` is wrong about who gains and loses: `{key}` of {quote(name)}")
        yield "the difference from the base, and who gains and loses, are as listed"
