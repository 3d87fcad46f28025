"""An award as a result states it: line by line, by bidder, against the baseline and against each limit."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from setpack.auction.costing import lines_of, totals_of
from setpack.auction.instance import Instance
from setpack.auction.prices import as_fraction
from setpack.model.program import Award
from setpack.model.rows import UNLIMITED


def states_units(instance: Instance) -> bool:
    return any(each is not None for each in (instance.bid_units, instance.rates, instance.quantity_decimals))


def line(instance: Instance, bid: int, count: int) -> dict[str, Any]:
    items, rates = instance.items_of(bid).tolist(), instance.rates
    names, price = [instance.item_name(item) for item in items], float(instance.prices[bid])
    row: dict[str, Any] = {"bid": instance.bid_id(bid), "bidder": instance.bidder(bid), "items": names, "price": price}
    if states_units(instance):
        row["units"] = list(map(instance.in_units, items, instance.units_of(bid) * count))
    if rates is not None and (offer := rates.offer(bid)):
        number = rates.band_reached(bid, count) - int(rates.band_starts[bid])
        first, (last, rate) = offer.bands[number - 1][0] + 1 if number else 1, offer.bands[number]
        end = instance.in_units(items[0], last) if last < UNLIMITED else None
        band = {"number": number + 1, "from": instance.in_units(items[0], first), "to": end}
        row |= {"price": float(instance.amount_of(bid, count)), "rate": rate, "band": band if offer.bands[1:] else None}
    return row


def bidder_totals(instance: Instance, award: Award) -> list[dict[str, Any]]:
    """`unit_share` is of all the items' quantities, and `share` of the amount awarded to all bidders."""
    totals, labels = totals_of(instance, award), {str(label): label for label in map(instance.bidder, award)}
    spent = sum(own.amount for own in totals.values())
    return [
        {
            "bidder": labels[name],
            "units": int(own.units) if instance.quantity_decimals is None else float(own.units),
            "unit_share": float(own.units / instance.total_quantity) if instance.total_quantity else None,
            "amount": float(own.amount),
            "share": float(own.amount / spent) if spent else None,
            "discount": float(own.discount),
            "discount_percent": float(own.discount_percent),
            "fixed_cost": float(own.fixed_cost),
            "total": float(own.total(instance.sense)),
        }
        for name, own in totals.items()
    ]


def baseline(instance: Instance) -> Fraction | None:
    wanted = np.flatnonzero(instance.item_quantities)
    if instance.baselines is None or np.isinf(instance.baselines[wanted]).any():
        return None
    steps, prices = instance.item_quantities.tolist(), instance.baselines
    return sum((as_fraction(prices[item]) * instance.step(item) * steps[item] for item in wanted.tolist()), Fraction())


def limits(instance: Instance, award: Award, costs: Mapping[str, float | None]) -> list[dict[str, Any]]:
    """A limit that costs something binds, even where bids are too coarse to reach its level."""
    lines = lines_of(instance, award) if (stated := instance.limits) else []
    rows = [limit.standing(instance, lines) | {"cost": costs.get(limit.name)} for _, limit in stated]
    return [row | {"binds": row["binds"] or bool(row["cost"])} for row in rows]
