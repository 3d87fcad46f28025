"""Checks of an answer against its instance. They share no code with any method."""

import math
from collections.abc import Iterable

from setpack.auction.instance import Instance, Label
from setpack.auction.prices import decimal_sum
from setpack.errors import VerificationError

RELATIVE_TOLERANCE = 1e-9


def exceeds(value: float, limit: float) -> bool:
    """Whether `value` is above `limit` by more than rounding explains."""
    return value > limit and not math.isclose(value, limit, rel_tol=RELATIVE_TOLERANCE)


def positions_of(instance: Instance, winners: Iterable[Label]) -> list[int]:
    """The positions, from 0, of the bids with these ids. The number 7 and the text "7" are the same id."""
    positions = {str(instance.bid_id(bid)): bid for bid in range(instance.n_bids)}
    try:
        return [positions[str(winner)] for winner in winners]
    except KeyError as error:
        raise VerificationError(f"there is no bid {error}") from None


def check_allocation(instance: Instance, positions: Iterable[int]) -> float:
    """The value of the bids at these positions, if they can all win together."""
    winners: set[int] = set()
    item_owners: dict[int, int] = {}
    group_winners: dict[int, int] = {}

    def clash(first: int, second: int, cause: str) -> VerificationError:
        return VerificationError(f"bids {instance.bid_id(first)!r} and {instance.bid_id(second)!r} {cause}")

    for bid in positions:
        if not 0 <= bid < instance.n_bids:
            raise VerificationError(f"there is no bid at position {bid + 1}")
        if bid in winners:
            raise VerificationError(f"bid {instance.bid_id(bid)!r} wins twice")
        winners.add(bid)
        for item in instance.items_of(bid).tolist():
            if item_owners.setdefault(item, bid) != bid:
                raise clash(item_owners[item], bid, f"both take item {instance.item_name(item)!r}")
        group = -1 if instance.xor_groups is None else int(instance.xor_groups[bid])
        if group >= 0 and group_winners.setdefault(group, bid) != bid:
            raise clash(group_winners[group], bid, "are alternatives, and only one may win")
        if instance.reserves is not None and instance.prices[bid] < instance.reserve_of(bid):
            raise VerificationError(f"bid {instance.bid_id(bid)!r} is below its reserve of {instance.reserve_of(bid)}")
    return decimal_sum(instance.prices[sorted(winners)])


def check_claim(
    instance: Instance,
    positions: Iterable[int],
    objective: float | None = None,
    bound: float | None = None,
    status: str | None = None,
) -> float:
    """Check an allocation and whatever is claimed about it, and return its value."""
    value = check_allocation(instance, positions)
    if objective is not None and not math.isclose(value, objective, rel_tol=RELATIVE_TOLERANCE):
        raise VerificationError(f"the winners' prices add up to {value}, not to {objective}")
    if bound is not None and (math.isnan(bound) or exceeds(value, bound)):
        raise VerificationError(f"the bound {bound} is below the allocation's own value {value}")
    if status == "optimal" and bound is not None and exceeds(bound, value):
        raise VerificationError(f"the status is optimal, but the bound {bound} is above the value {value}")
    return value
