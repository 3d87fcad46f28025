"""Checks of an answer against its instance. They share no code with any method."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Integral

from setpack.auction.costing import totals_of
from setpack.auction.instance import Instance, Label, Sense
from setpack.auction.prices import as_decimal, as_fraction, exact_sum, is_beyond_money
from setpack.errors import VerificationError
from setpack.model.program import Award

# A figure with the endless decimals of a division agrees with another to this share, but never by more than this.
RELATIVE_TOLERANCE, LARGEST_TOLERANCE = 1e-9, 1e-6

Amount = float | Fraction


def differs(first: Amount, second: Amount) -> bool:
    """Two exact totals are compared exactly, and a stated figure to its last decimal."""
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return first != second
    first, second = float(first), float(second)
    if first == second or not math.isfinite(first - second):
        return first != second
    written = as_decimal(first), as_decimal(second)
    if any(map(is_beyond_money, written)):
        return abs(first - second) > min(RELATIVE_TOLERANCE * max(abs(first), abs(second)), LARGEST_TOLERANCE)
    return written[0] != written[1]


def exceeds(value: Amount, limit: Amount) -> bool:
    return value > limit and differs(value, limit)


def beats(value: Amount, other: Amount, sense: Sense) -> bool:
    """Whether `value` is better than `other`: higher in a sale, lower in a tender."""
    return exceeds(value, other) if sense == "sell" else exceeds(other, value)


def positions_of(instance: Instance, winners: Iterable[Label]) -> list[int]:
    """The positions, from 0, of the bids with these ids. The number 7 and the text "7" are the same id."""
    positions = {str(instance.bid_id(bid)): bid for bid in range(instance.n_bids)}
    try:
        return [positions[str(winner)] for winner in winners]
    except KeyError as error:
        raise VerificationError(f"there is no bid {error}") from None


def check_allocation(instance: Instance, positions: Award | Iterable[int]) -> float:
    """The total of the bids at these positions, with what is bought at fallback prices, if they make an award.

    Where bids are rates, `positions` maps each winner's position to its count.
    """
    return float(exact_total(instance, positions))


def exact_total(instance: Instance, positions: Award | Iterable[int]) -> Fraction:
    """Likewise, but not rounded to a double, which loses the cents of a total beyond ten million million."""
    award = _checked_bids(instance, positions)
    total = _check_items(instance, award)
    for violation in (violation for term in instance.terms for violation in term.violations(instance, award)):
        raise VerificationError(violation)
    if instance.sums_whole_bids:
        return total + exact_sum(instance.prices[list(award)].tolist())
    return total + sum(bidder.total(instance.sense) for bidder in totals_of(instance, award).values())


def _checked_bids(instance: Instance, winners: Award | Iterable[int]) -> Award:
    award: dict[int, int] = {}
    counts = winners if isinstance(winners, Mapping) else {}
    for bid in winners:
        if not 0 <= bid < instance.n_bids:
            raise VerificationError(f"there is no bid at position {bid + 1}")
        if bid in award:
            raise VerificationError(f"bid {instance.bid_id(bid)!r} wins twice")
        award[bid] = counts.get(bid, 1)
        if instance.rates is not None and instance.divisible[bid]:
            _check_count(instance, bid, counts.get(bid))
        elif award[bid] != 1:
            raise VerificationError(f"bid {instance.bid_id(bid)!r} wins whole or not at all")
    return award


def _check_count(instance: Instance, bid: int, count: int | None) -> None:
    name, item = instance.bid_id(bid), instance.items_of(bid)[0]
    if not isinstance(count, Integral):
        raise VerificationError(f"bid {name!r} is a rate, and the number of units that it wins is not given")
    if not (least := instance.least_count(bid)) <= count <= (most := instance.most_count(bid)):
        side = (
            f"at least {instance.in_units(item, least)}"
            if count < least
            else f"at most {instance.in_units(item, most)}"
        )
        raise VerificationError(f"bid {name!r} wins {instance.in_units(item, count)} units, and can win {side}")


def _check_items(instance: Instance, award: Award) -> Fraction:
    """Returns the cost of whatever the winners leave to be bought elsewhere."""
    quantities, taken, first_takers = instance.item_quantities, Counter[int](), dict[int, int]()
    for bid, count in award.items():
        for item, units in zip(instance.items_of(bid).tolist(), instance.units_of(bid).tolist(), strict=True):
            taken[item] += units * count
            first = first_takers.setdefault(item, bid)
            if taken[item] > quantities[item] and not instance.allow_surplus:
                name, verb = instance.item_name(item), "take" if instance.sense == "sell" else "supply"
                if quantities[item] == 1 and first != bid:
                    pair = f"bids {instance.bid_id(first)!r} and {instance.bid_id(bid)!r}"
                    raise VerificationError(f"{pair} both {verb} item {name!r}")
                quantity = instance.in_units(item, quantities[item])
                raise VerificationError(f"the winners {verb} more of item {name!r} than its quantity of {quantity}")
    cost = Fraction()
    for item, wanted in enumerate(quantities.tolist() if instance.sense == "buy" else []):
        if taken[item] < wanted:
            fallback = math.inf if instance.fallbacks is None else float(instance.fallbacks[item])
            if fallback == math.inf:
                supplied = f"{instance.in_units(item, taken[item])} of item {instance.item_name(item)!r}"
                raise VerificationError(
                    f"the winners supply {supplied}, whose quantity is {instance.in_units(item, wanted)}"
                )
            cost += as_fraction(fallback) * instance.step(item) * (wanted - taken[item])
    return cost


def check_claim(
    instance: Instance,
    positions: Award | Iterable[int],
    objective: float | None = None,
    bound: float | None = None,
    status: str | None = None,
) -> float:
    """Check an allocation and whatever is claimed about it, and return its value."""
    value, sense = check_allocation(instance, positions), instance.sense
    worse, better = ("below", "above") if sense == "sell" else ("above", "below")
    if objective is not None and differs(value, objective):
        raise VerificationError(f"the winners' prices add up to {value}, not to {objective}")
    if bound is not None and (math.isnan(bound) or beats(value, bound, sense)):
        raise VerificationError(f"the bound {bound} is {worse} the allocation's own value {value}")
    if status == "optimal" and bound is not None and beats(bound, value, sense):
        raise VerificationError(f"the status is optimal, but the bound {bound} is {better} the value {value}")
    return value
