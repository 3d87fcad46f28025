"""The award as entries whose amounts add up to its total, and whose savings add up to its saving."""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from setpack.auction.instance import Instance, Label
from setpack.auction.prices import as_fraction
from setpack.auction.result import Result
from setpack.award.documents.cells import attribute
from setpack.award.statement import adjusted_totals, fallback_purchases


class Entry(NamedTuple):
    kind: str  # bid, fallback, unsold, surplus, discount or fixed cost
    amount: float  # what it adds to the total
    bidder: Label | None = None
    bid: Label | None = None
    items: Sequence[Label] = ()
    units: Sequence[float] = ()
    rate: float | None = None
    band: dict[str, Any] | None = None
    baseline_rate: float | None = None  # of its one item
    baseline: float | None = None  # its units at their baselines
    saving: float | None = None  # in a sale, the gain
    attributes: dict[str, str | float | None] | None = None  # of its one item

    @property
    def is_goods(self) -> bool:
        return self.kind not in ("discount", "fixed cost")


def items_in_order(instance: Instance) -> list[int]:
    """By name, with L9 before L10. The auction's own order is that of the first bids, in which nobody finds an item."""

    def key(item: int) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(instance.item_name(item)).casefold())

    return sorted(range(instance.n_items), key=key)


def entries_of(result: Result) -> list[Entry]:
    instance = result.instance
    numbers = {instance.item_name(item): item for item in range(instance.n_items)}
    return [_beside_items(instance, entry, [numbers[name] for name in entry.items]) for entry in _entries(result)]


def _entries(result: Result) -> Iterator[Entry]:
    for row in result.allocation:
        units = row.get("units", [1] * len(row["items"]))
        yield Entry(
            "bid", row["price"], row["bidder"], row["bid"], row["items"], units, row.get("rate"), row.get("band")
        )
    for item, units, rate, cost in fallback_purchases(result):
        yield Entry("fallback", cost, items=[item], units=[units], rate=rate)
    if result.instance.baselines is not None:
        # The baseline is of each item's whole quantity, so what departs from that has its part in the saving.
        for kind, left in (("unsold", result.unsold_units), ("surplus", result.surplus_units)):
            yield from (Entry(kind, 0.0, items=[item], units=[units]) for item, units in left.items())
    for row in adjusted_totals(result):
        if row["discount"]:
            yield Entry("discount", -row["discount"], row["bidder"])
        if row["fixed_cost"]:
            yield Entry("fixed cost", fixed_cost_in_total(result, row), row["bidder"])


def fixed_cost_in_total(result: Result, row: dict[str, Any]) -> float:
    """Of a row of `bidder_totals`. It adds to a tender's cost, and takes from a sale's revenue."""
    return row["fixed_cost"] if result.sense == "buy" else -row["fixed_cost"]


def _beside_items(instance: Instance, entry: Entry, items: list[int]) -> Entry:
    if len(items) == 1 and (columns := instance.item_attributes):
        entry = entry._replace(attributes={name: attribute(cells[items[0]]) for name, cells in columns.items()})
    if instance.baselines is None:
        return entry
    # An item of which none is wanted needs no baseline.
    rates = [float(instance.baselines[item]) if instance.item_quantities[item] else 0.0 for item in items]
    if math.inf in rates:
        return entry
    baseline = sum((as_fraction(rate) * as_fraction(n) for rate, n in zip(rates, entry.units, strict=True)), Fraction())
    baseline *= -1 if entry.kind == "surplus" else 1
    saving = (baseline - as_fraction(entry.amount)) * (1 if instance.sense == "buy" else -1)
    return entry._replace(
        baseline_rate=rates[0] if len(items) == 1 else None,
        baseline=float(baseline) if items else None,
        saving=float(saving),
    )
