"""An award as a result states it: by its bids' ids, and the real units that each rate wins."""

from collections.abc import Iterable, Mapping
from typing import Any

from setpack.auction.checks import positions_of
from setpack.auction.instance import Instance, Label
from setpack.auction.prices import as_fraction
from setpack.errors import VerificationError


def stated_award(
    instance: Instance, winners: Iterable[Label], allocation: Iterable[Mapping[str, Any]] = ()
) -> dict[int, int]:
    """Each winner's position, with its count. `allocation` has the `bid` and `units` of each rate."""
    units, award = {str(row["bid"]): row.get("units") for row in allocation}, dict[int, int]()
    for bid in positions_of(instance, winners):
        name = instance.bid_id(bid)
        if bid in award:
            raise VerificationError(f"bid {name!r} wins twice")
        award[bid] = steps_won(instance, bid, units.get(str(name))) if instance.divisible[bid] else 1
    return award


def steps_won(instance: Instance, bid: int, units: Any) -> int:
    name, item = instance.bid_id(bid), int(instance.items_of(bid)[0])
    if units is None:
        raise VerificationError(f"bid {name!r} is a rate, and the `units` that it wins are not given")
    if not (isinstance(units, list) and len(units) == 1 and type(units[0]) in (int, float) and 0 < units[0] < 1e300):
        raise VerificationError(f"bid {name!r} is a rate, so its `units` must be one number above 0, not {units!r}")
    if (steps := as_fraction(units[0]) / instance.step(item)).denominator > 1:
        step = f"item {instance.item_name(item)!r} goes in steps of {instance.in_units(item, 1)}"
        raise VerificationError(f"bid {name!r} wins {units[0]} units, but {step}")
    return int(steps)
