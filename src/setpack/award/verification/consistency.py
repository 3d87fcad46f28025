"""Whether a claim's figures agree with the auction. Each check yields what it found true, and raises otherwise."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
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
from setpack.auction.costing import totals_of
from setpack.auction.instance import Instance
from setpack.auction.prices import as_decimal, as_fraction, decimal_sum, is_beyond_money
from setpack.auction.result import Result, relative_gap
from setpack.auction.stated_award import stated_award
from setpack.award.verification.claim import Claim, as_number
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.model.program import Award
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


def check_winners(instance: Instance, claim: Claim, award: Award) -> Iterator[str]:
    value = check_claim(instance, award, claim.objective, claim.bound, claim.status)
    if instance.sense == "buy":
        supply = f"supply {'at least' if instance.allow_surplus else 'exactly'} what is wanted"
        fit = supply + ("" if instance.fallbacks is None else ", but for what is bought at fallback prices")
    else:
        fit = "share no item" if instance.quantities is None else "take no more of any item than there is"
    yield f"the winning bids ({len(award):,}) exist and {fit}"
    if instance.rates is not None:
        yield "each rate wins whole steps of its item, from its minimum to its capacity"
    if instance.xor_groups is not None:
        yield "no two of them are alternatives"
    if instance.reserves is not None:
        yield "each of them meets its reserve"
    if rules := [term.name for term in (instance.rules.terms if instance.rules else []) if term.restricts]:
        yield f"they keep to the rules: {', '.join(rules)}"
    totals = totals_of(instance, award).values()
    parts = {
        "discounts": any(each.discount for each in totals),
        "fixed costs": any(each.fixed_cost for each in totals),
        "the fallback prices": instance.fallbacks is not None,
    }
    prices = " and ".join(", ".join(["their prices", *filter(parts.get, parts)]).rsplit(", ", 1))
    yield f"{prices} add up to {spell(value)}{'' if claim.objective is None else ', as stated'}"
    if claim.gap is not None and claim.bound is not None and abs(claim.gap - relative_gap(value, claim.bound)) > 1e-6:
        raise VerificationError(f"the gap is {relative_gap(value, claim.bound):.6g}, not {claim.gap}")
    if claim.allocation:
        _check_rows(instance, claim.allocation, award, "`allocation` and `winners` name different bids")
        yield "what is listed beside each bid (bidder, items, price) is what the auction says"
    yield from _check_leftovers(instance, claim, award)
    if claim.losing_bids is not None:
        losers = {bid: None for bid in range(instance.n_bids) if bid not in award}
        _check_rows(instance, claim.losing_bids, losers, "`losing_bids` are not all the bids that do not win")
        yield "the losing bids are all the others, as the auction has them"


def _check_leftovers(instance: Instance, claim: Claim, award: Award) -> Iterator[str]:
    left = Counter(dict(enumerate(instance.item_quantities.tolist())))
    for bid, count in award.items():
        steps = (count * units for units in instance.units_of(bid).tolist())
        left.subtract(dict(zip(instance.items_of(bid).tolist(), steps, strict=True)))
    short = {str(instance.item_name(item)): instance.in_units(item, n) for item, n in left.items() if n > 0}
    over = {str(instance.item_name(item)): instance.in_units(item, -n) for item, n in left.items() if n < 0}
    unsold, bought = (short, {}) if instance.sense == "sell" else ({}, short)
    if claim.unsold_items is not None and (wrong := unsold.keys() ^ set(map(str, claim.unsold_items))):
        raise VerificationError(f"the list of unsold items is wrong about item {quote(min(wrong))}")
    if claim.unsold_items is not None and instance.sense == "sell":
        yield "the unsold items are as listed"
    for what, truth in {"unsold": unsold, "fallback": bought, "surplus": over}.items():
        if (stated := getattr(claim, f"{what}_units")) is not None:
            for item in sorted(truth.keys() | stated.keys()):
                if as_number(stated.get(item, 0)) != (number := truth.get(item, 0)):
                    raise VerificationError(f"item {quote(item)} has {number} {what} units, not {stated.get(item, 0)}")
            if truth and what != "unsold":
                yield f"the {what} units are as listed"
    if claim.fallback_costs:
        rates = [0] * instance.n_items if instance.fallbacks is None else instance.fallbacks
        costs = (as_fraction(rates[item]) * instance.step(item) * n for item, n in left.items() if n > 0)
        if not _adds_up(claim.fallback_costs, float(sum(costs))):
            cost = spell(decimal_sum(claim.fallback_costs))
            raise VerificationError(f"what is bought at fallback prices does not cost {cost}")


def _check_rows(
    instance: Instance, rows: list[dict[str, Any]], counts: Mapping[int, int | None], mismatch: str
) -> None:
    """A losing bid has no count, and is listed as it was made."""
    by_id = {str(instance.bid_id(bid)): bid for bid in counts}
    if sorted(str(row["bid"]) for row in rows) != sorted(by_id):
        raise VerificationError(mismatch)
    for row in rows:
        bid = by_id[str(row["bid"])]
        name, bidder, count = f"bid {quote(instance.bid_id(bid))}", str(instance.bidder(bid)), counts[bid]
        price = instance.prices[bid] if count is None else float(instance.amount_of(bid, count))
        names = [str(instance.item_name(item)) for item in instance.items_of(bid).tolist()]
        items, listed = "; ".join(names), _joined(row.get("items", names))
        if differs(row.get("price", price), price):
            raise VerificationError(f"{name} offers {spell(price)}, not {spell(row['price'])}")
        if str(row.get("bidder", bidder)) != bidder:
            raise VerificationError(f"{name} is by {quote(bidder)}, not by {quote(row['bidder'])}")
        if sorted(_split(listed)) != sorted(_split(items)):
            raise VerificationError(f"{name} asks for {quote(items)}, not for {quote(listed)}")
        if instance.divisible[bid]:  # its units are the award
            continue
        units = _joined(list(map(instance.in_units, instance.items_of(bid).tolist(), instance.units_of(bid).tolist())))
        pairs = (
            zip(_split(a), _split(b), strict=False)
            for a, b in ((items, units), (listed, _joined(row.get("units", ""))))
        )
        if "units" in row and (
            len(_split(_joined(row["units"]))) != len(_split(units)) or len({frozenset(p) for p in pairs}) > 1
        ):
            raise VerificationError(f"{name} names the units {quote(units)}, not {quote(_joined(row['units']))}")


def _joined(cell: str | list[Any]) -> str:
    return (
        cell if isinstance(cell, str) else "; ".join(spell(each) if type(each) is float else str(each) for each in cell)
    )


def _split(cell: str) -> list[str]:
    return [part.strip() for part in cell.split(";")]


def check_alternatives(instance: Instance, claim: Claim, award: Award) -> Iterator[str]:
    if not claim.alternatives:
        return
    seen = set[frozenset[tuple[int, int]]]()
    best = previous = exact_total(instance, award)
    for rank, row in enumerate(claim.alternatives, 1):
        try:
            other = stated_award(instance, row["winners"])
            check_claim(instance, other, row["objective"])
            total = exact_total(instance, other)
            if frozenset(other.items()) in seen or (rank == 1 and other != award):
                raise VerificationError("it is listed twice" if seen else "it is not the award that is made")
            if beats(total, previous, instance.sense):
                raise VerificationError("it is better than the one before it")
            if "difference" in row and differs(row["difference"], total - best):
                raise VerificationError(f"it does not differ from the award by {spell(row['difference'])}")
            for key, truth in {"bids_gained": other.keys() - award, "bids_lost": award.keys() - other}.items():
                if key in row and set(positions_of(instance, row[key])) != truth:
                    raise VerificationError(f"its `{key}` are wrong")
        except VerificationError as error:
            raise VerificationError(f"alternative {rank}: {error}") from None
        seen.add(frozenset(other.items()))
        previous = total
    yield f"the alternatives ({len(seen):,}) are distinct awards with the stated totals, in order"


def check_payments(instance: Instance, claim: Claim, award: Award) -> Iterator[str]:
    if claim.payments is None:
        return
    winnings, selling = winnings_of(instance, award), instance.sense == "sell"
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


def check_basis(instance: Instance, claim: Claim, award: Award) -> Iterator[str]:
    """What `payment_basis` repeats of the auction and of the payments."""
    if not claim.payment_basis:
        return
    if claim.payments is None or claim.payment_rule not in ("vcg", "core"):
        raise VerificationError("there is a `payment_basis`, but there are no vcg or core payments")
    winnings, rows = winnings_of(instance, award), claim.payment_basis.get("winners", [])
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
    rivals = (bid for bid in range(instance.n_bids) if bid not in award or instance.divisible[bid])  # to win more
    losers = {str(instance.bid_id(bid)) for bid in rivals} if coalitions else set()
    size = math.fsum(map(abs, claim.payments.values())) + math.fsum(abs(won.offered) for won in winnings.values())
    for row in coalitions:
        names = set(map(str, row["winners"]))
        if not names <= winnings.keys() or not losers.issuperset(map(str, row["rival_bids"])):
            raise VerificationError("a coalition in `payment_basis` does not set losing bids against winners")
        if abs((paid := math.fsum(map(claim.payments.__getitem__, names))) - row["together"]) > _BINDING * size:
            raise VerificationError(f"a coalition's payments add up to {paid:.15g}, not to {spell(row['together'])}")
    yield "the payments' basis agrees with the winners' bids, reserves and payments"


def _changes(base: Result, scenario: Result) -> dict[str, dict[str, Any]]:
    """The true row of each bidder whose winning bids, units or total differ."""
    instance, old, new = base.instance, base.award, scenario.award
    before, after = ({str(row["bidder"]): row["total"] for row in each.bidder_totals} for each in (base, scenario))
    changed = [bid for bid in old.keys() | new.keys() if old.get(bid) != new.get(bid)]
    names = {str(instance.bidder(bid)) for bid in changed} | {name for name, _ in before.items() ^ after.items()}
    rows: dict[str, dict[str, Any]] = {}
    for name in names:
        was, now = before.get(name, 0), after.get(name, 0)
        amounts = {"base": was, "scenario": now, "difference": decimal_sum([now, -was])}
        rows[name] = {**amounts, "bids_gained": [], "bids_lost": [], "units_changed": []}
    for bid in changed:
        row, label = rows[str(instance.bidder(bid))], instance.bid_id(bid)
        if bid not in old or bid not in new:
            row["bids_gained" if bid in new else "bids_lost"].append(label)
        if instance.divisible[bid]:
            item = int(instance.items_of(bid)[0])
            was, now = (instance.in_units(item, award.get(bid, 0)) for award in (old, new))
            row["units_changed"].append({"bid": label, "item": instance.item_name(item), "base": was, "scenario": now})
    return rows


def _in_any_order(cell: Any) -> Any:
    if isinstance(cell, dict):
        return sorted((key, _joined([each])) for key, each in cell.items())
    return sorted(str(_in_any_order(each)) for each in cell) if isinstance(cell, list) else cell


def check_comparison(base: Claim, scenario: Claim, awards: tuple[Result, Result]) -> Iterator[str]:
    """`awards` are theirs, and have been checked."""
    if scenario.difference is not None:
        if base.objective is None or scenario.objective is None:
            raise VerificationError("it has a difference from the base, but there are not two totals")
        if not _adds_up([scenario.objective, -base.objective], scenario.difference):
            difference = decimal_sum([scenario.objective, -base.objective])
            raise VerificationError(
                f"it differs from the base by {spell(difference)}, not {spell(scenario.difference)}"
            )
    if scenario.changes is not None:
        rows = [row if isinstance(row, dict) else {} for row in scenario.changes]
        truth = _changes(*awards)
        if sorted(truth) != sorted(str(row.get("bidder")) for row in rows):
            raise VerificationError("`changes` is wrong about who gains and loses")
        for row in rows:
            for key, value in truth[name := str(row.get("bidder"))].items():
                if _in_any_order(row.get(key, value)) != _in_any_order(value):
                    raise VerificationError(f"`changes` is wrong about who gains and loses: `{key}` of {quote(name)}")
        yield "the difference from the base, and who gains and loses, are as listed"
