"""A scenario's award beside that of the base rules."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.award.statement import BASE
from setpack.errors import InputError
from setpack.model.program import Award


def variants_of(instance: Instance) -> dict[str | None, Instance]:
    """The auction under its base rules, which have no name, and under each scenario."""
    if instance.rules is None or not instance.rules.scenarios:
        return {None: instance}
    for name in instance.rules.scenarios:
        if " ".join(name.casefold().split()) in ("", BASE.casefold()):
            raise InputError(f"a scenario named {name!r} could not be told from the base rules; give it another name")
    base = replace(instance, rules=replace(instance.rules, scenarios={}))
    return {None: base} | {name: instance.scenario(name) for name in instance.rules.scenarios}


def compared(base: Result, name: str, scenario: Result) -> Result:
    if base.objective is None or scenario.objective is None:
        return replace(scenario, name=name)
    instance, old, new = base.instance, base.award, scenario.award
    before, after = ({str(row["bidder"]): row for row in each.bidder_totals} for each in (base, scenario))
    moved = defaultdict(list)
    for bid in sorted({bid for bid, _ in old.items() ^ new.items()}):
        moved[str(instance.bidder(bid))].append(bid)
    changes: list[dict[str, Any]] = []
    for bidder, row in (after | before).items():
        was, now = (rows[bidder]["total"] if bidder in rows else 0.0 for rows in (before, after))
        if (bids := moved[bidder]) or was != now:
            rates = [_units_changed(instance, bid, old, new) for bid in bids if instance.divisible[bid]]
            changes.append(
                {
                    "bidder": row["bidder"],
                    "base": was,
                    "scenario": now,
                    "difference": decimal_sum([now, -was]),
                    "bids_gained": [instance.bid_id(bid) for bid in bids if bid not in old],
                    "bids_lost": [instance.bid_id(bid) for bid in bids if bid not in new],
                    **({} if instance.rates is None else {"units_changed": rates}),
                }
            )
    changes.sort(key=lambda change: (-change["difference"], str(change["bidder"])))
    return replace(scenario, name=name, difference=decimal_sum([scenario.objective, -base.objective]), changes=changes)


def _units_changed(instance: Instance, bid: int, old: Award, new: Award) -> dict[str, Any]:
    item = int(instance.items_of(bid)[0])
    was, now = (instance.in_units(item, award.get(bid, 0)) for award in (old, new))
    return {"bid": instance.bid_id(bid), "item": instance.item_name(item), "base": was, "scenario": now}
