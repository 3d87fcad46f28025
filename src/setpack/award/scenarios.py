"""A scenario's award beside that of the base rules."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from setpack.auction.checks import beats, check_allocation
from setpack.auction.instance import Instance
from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.award.statement import BASE
from setpack.errors import InputError, VerificationError

Award = tuple[int, ...]


def variants_of(instance: Instance) -> dict[str | None, Instance]:
    """The auction under its base rules, which have no name, and under each scenario."""
    if instance.rules is None or not instance.rules.scenarios:
        return {None: instance}
    for name in instance.rules.scenarios:
        if " ".join(name.casefold().split()) in ("", BASE.casefold()):
            raise InputError(f"a scenario named {name!r} could not be told from the base rules; give it another name")
    base = replace(instance, rules=replace(instance.rules, scenarios={}))
    return {None: base} | {name: instance.scenario(name) for name in instance.rules.scenarios}


def best_that_holds(instance: Instance, awards: Iterable[Award]) -> tuple[Award, float] | None:
    """An award under other rules often keeps to these as well."""
    best = None
    for award in awards:
        award = tuple(bid for bid in award if instance.admits_any_price or instance.prices[bid] > 0)
        with suppress(VerificationError):
            total = check_allocation(instance, award)
            if best is None or beats(total, best[1], instance.sense):
                best = award, total
    return best


def compared(base: Result, name: str, scenario: Result) -> Result:
    if base.objective is None or scenario.objective is None:
        return replace(scenario, name=name)
    instance, before, after = base.instance, _bids_won(base), _bids_won(scenario)
    changes: list[dict[str, Any]] = []
    for bidder in before | after:
        old, new = before.get(bidder, []), after.get(bidder, [])
        if old != new:
            was, now = decimal_sum(instance.prices[old]), decimal_sum(instance.prices[new])
            changes.append(
                {
                    "bidder": instance.bidder((old or new)[0]),
                    "base": was,
                    "scenario": now,
                    "difference": decimal_sum([now, -was]),
                    "bids_gained": [instance.bid_id(bid) for bid in sorted({*new} - {*old})],
                    "bids_lost": [instance.bid_id(bid) for bid in sorted({*old} - {*new})],
                }
            )
    changes.sort(key=lambda change: (-change["difference"], str(change["bidder"])))
    return replace(scenario, name=name, difference=decimal_sum([scenario.objective, -base.objective]), changes=changes)


def _bids_won(result: Result) -> dict[str, list[int]]:
    won = defaultdict(list)
    for bid in result.winner_positions:
        won[str(result.instance.bidder(bid))].append(bid)
    return won
