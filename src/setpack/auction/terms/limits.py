"""Limits on the units, the amount, the winners or an average attribute, among some bidders and items."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from setpack.auction.costing import lines_of
from setpack.auction.prices import as_fraction
from setpack.auction.terms.limit import SIDES, Level, Limit
from setpack.auction.terms.scopes import parse_scope, scope_in_words
from setpack.auction.terms.term import Term, refuse_endless_offers
from setpack.auction.terms.values import Records, as_number, as_percent
from setpack.auction.view import Auction
from setpack.auction.wording import listed, rule_value
from setpack.errors import InputError, unknown_name
from setpack.model.program import Award

_MEASURES, _EACH = ("units", "amount", "winners"), ("bidder", "item")


class LimitList(Records):
    noun, example = "limit", "{measure: units, each: bidder, at_most: 30%}"
    keys = ("name", "measure", "bidders", "items", "each", *SIDES, "if_awarded")

    def parse(self, rule: str, value: Any) -> tuple[dict[str, Any], ...] | None:
        limits = super().parse(rule, value)
        for name, count in Counter(limit_of(stated).name for stated in limits or ()).items():
            if count > 1:
                raise InputError(f"{rule}: {count} limits have the name {name!r}")
        return limits

    def parse_one(self, given: Mapping[str, Any]) -> dict[str, Any]:
        measure = _measure(given.get("measure"))
        levels = {side: _level(side, given[side], measure) for side in SIDES if side in given}
        if not levels:
            raise InputError("it needs `at_least`, `at_most` or both")
        low, high = (_level_of(levels.get(side)) for side in SIDES)
        if low and high and low.is_share == high.is_share and low.value > high.value:
            raise InputError(f"`at_least` is {low}, which is more than `at_most`, {high}")
        each = given.get("each", [])
        for one in (each := list(each) if isinstance(each, list | tuple) else [each]):
            if one not in _EACH:
                raise unknown_name("value of `each`", str(one), _EACH)
        if not isinstance(if_awarded := given.get("if_awarded", False), bool):
            raise InputError(f"`if_awarded` must be true or false, not {if_awarded!r}")
        if if_awarded and not low:
            raise InputError("`if_awarded` says where `at_least` binds, and there is no `at_least`")
        return {
            "name": str(given.get("name", "")).strip() or None,
            "measure": measure,
            **{kind: parse_scope(kind, given.get(kind)) for kind in ("bidders", "items")},
            "each": [one for one in _EACH if one in each] or None,
            **levels,
            "if_awarded": if_awarded or None,
        }


def _measure(given: Any) -> str | dict[str, str]:
    if isinstance(given, Mapping) and list(given) == ["average"] and isinstance(given["average"], str):
        return {"average": given["average"]}
    if given not in _MEASURES:
        choices = (*_MEASURES, "{average: COLUMN}")
        if given is None:
            raise InputError(f"it needs a `measure`, which is one of {listed(choices)}")
        raise unknown_name("measure", rule_value(given), choices)
    return str(given)


def _level(side: str, given: Any, measure: Any) -> float | str:
    if (percent := as_percent(given)) is not None:
        if measure not in ("units", "amount"):
            how = "a number of winners" if measure == "winners" else "a number, on the scale of the bidders' table"
            raise InputError(f"`{side}` is {given}, but only units and amounts have shares; write {how}")
        if not 0 <= percent <= 100:
            raise InputError(f"`{side}` must be from 0% to 100%, not {given}")
        return f"{rule_value(percent)}%"
    number = as_number(given)
    if measure == "winners" and not (number >= 0 and number.is_integer()):
        raise InputError(f"`{side}` must be a whole number of winners, not {given!r}")
    if not (number >= 0 or (number < 0 and measure != "units")):
        raise InputError(f"`{side}` must be a number such as 250, or a share such as 30%, not {given!r}")
    return number


def _level_of(stated: float | str | None) -> Level | None:
    if isinstance(stated, str):
        return Level(as_fraction(float(stated[:-1])) / 100, is_share=True)
    return None if stated is None else Level(as_fraction(stated))


def limit_of(stated: Mapping[str, Any]) -> Limit:
    column = stated["measure"]["average"] if isinstance(stated["measure"], Mapping) else ""
    return Limit(
        name=stated.get("name") or in_words(stated),
        measure="average" if column else stated["measure"],
        column=column,
        at_least=_level_of(stated.get("at_least")),
        at_most=_level_of(stated.get("at_most")),
        bidders=stated.get("bidders"),
        items=stated.get("items"),
        each=tuple(stated.get("each", ())),
        if_awarded=stated.get("if_awarded", False),
    )


def in_words(stated: Mapping[str, Any]) -> str:
    """Like "units of bidders with size small at least 30% for each item"."""
    words = [f"average {measure['average']}" if isinstance(measure := stated["measure"], Mapping) else measure]
    for kind, link in (("bidders", "among" if measure == "winners" else "of"), ("items", "on")):
        if (scope := stated.get(kind)) is not None:
            words.append(f"{link} {f'{kind} with ' * isinstance(scope, Mapping)}{scope_in_words(scope)}")
    words.append(
        " and ".join(f"{side.replace('_', ' ')} {_level_of(stated[side])}" for side in SIDES if side in stated)
    )
    words += [f"for each {' and '.join(stated['each'])}"] if "each" in stated else []
    return " ".join(words) + ", if awarded" * ("if_awarded" in stated)


class Limits(Term):
    name, meaning, kind = "limits", "Limits on the award", LimitList()
    sums_whole_bids = False

    def __str__(self) -> str:
        return f"the limit{'s' * (len(self.value) > 1)} {listed([repr(limit.name) for limit in self.limits()])}"

    def value_in_words(self) -> str:
        return "; ".join(f"{one['name']} ({in_words(one)})" if "name" in one else in_words(one) for one in self.value)

    def check_names(self, auction: Auction) -> None:
        for limit in self.limits():
            try:
                limit.check_names(auction)
                if (
                    limit.at_least
                    or limit.column
                    or (limit.measure == "amount" and limit.at_most and limit.at_most.is_share)
                ):
                    refuse_endless_offers(auction)
            except InputError as error:
                raise InputError(f"{limit.name!r}: {error}") from None

    @property
    def asks_for_winners(self) -> bool:
        return True

    def limits(self) -> list[Limit]:
        return [limit_of(stated) for stated in self.value]

    def violations(self, auction: Auction, winners: Award) -> Iterator[str]:
        lines = lines_of(auction, winners)
        return (violation for limit in self.limits() for violation in limit.violations(auction, lines))
