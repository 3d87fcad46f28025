"""Checks of an answer against its instance. They share no code with any method."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from setpack.auction.instance import Instance, Label, Sense
from setpack.auction.prices import as_decimal, exact_sum, is_beyond_money
from setpack.errors import VerificationError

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


def check_allocation(instance: Instance, positions: Iterable[int]) -> float:
    """The total of the bids at these positions, with what is bought at fallback prices, if they make an award."""
    return float(exact_total(instance, positions))


def exact_total(instance: Instance, positions: Iterable[int]) -> Fraction:
    """Likewise, but not rounded to a double, which loses the cents of a total beyond ten million million."""
    winners = list(positions)
    _check_bids(instance, winners)
    missing = _check_items(instance, winners)
    for violation in (violation for term in instance.terms for violation in term.violations(instance, winners)):
        raise VerificationError(violation)
    prices = instance.prices[winners].tolist()
    return exact_sum([*prices, *(price for price, _ in missing)], [*[1] * len(prices), *(n for _, n in missing)])


def _check_bids(instance: Instance, winners: list[int]) -> None:
    seen: set[int] = set()
    for bid in winners:
        if not 0 <= bid < instance.n_bids:
            raise VerificationError(f"there is no bid at position {bid + 1}")
        if bid in seen:
            raise VerificationError(f"bid {instance.bid_id(bid)!r} wins twice")
        seen.add(bid)


def _check_items(instance: Instance, winners: list[int]) -> list[tuple[float, int]]:
    """Returns the fallback price, and the number of units, of whatever the winners leave to be bought elsewhere."""
    quantities, taken, first_takers = instance.item_quantities, Counter[int](), dict[int, int]()
    for bid in winners:
        for item, units in zip(instance.items_of(bid).tolist(), instance.units_of(bid).tolist(), strict=True):
            taken[item] += units
            first = first_takers.setdefault(item, bid)
            if taken[item] > quantities[item] and not instance.allow_surplus:
                name, verb = instance.item_name(item), "take" if instance.sense == "sell" else "supply"
                if quantities[item] == 1 and first != bid:
                    pair = f"bids {instance.bid_id(first)!r} and {instance.bid_id(bid)!r}"
                    raise VerificationError(f"{pair} both {verb} item {name!r}")
                raise VerificationError(
                    f"the winners {verb} more of item {name!r} than its quantity of {quantities[item]}"
                )
    missing = []
    for item, wanted in enumerate(quantities.tolist() if instance.sense == "buy" else []):
        if taken[item] < wanted:
            fallback = math.inf if instance.fallbacks is None else float(instance.fallbacks[item])
            if fallback == math.inf:
                name = instance.item_name(item)
                raise VerificationError(
                    f"the winners supply {taken[item]} of item {name!r}, whose quantity is {wanted}"
                )
            missing.append((fallback, wanted - taken[item]))
    return missing


def check_claim(
    instance: Instance,
    positions: Iterable[int],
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
