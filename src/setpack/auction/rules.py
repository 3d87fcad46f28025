"""Award rules: limits on who may win, and on how much."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, Self

from setpack.errors import InputError, unknown_name

# One number for every bidder, or a number for each bidder who is named.
Cap = float | Mapping[str, float] | None
CAPS = ("max_units", "max_share", "max_amount")


@dataclass(frozen=True)
class Rules:
    """What an award must keep to, beside its items' quantities. Bidders are named by text, so 7 and "7" are one.

    Args:
        max_winners: The most bidders who may win. A winner is a bidder with a winning bid.
        min_winners: The fewest bidders who must win.
        max_units: The most units that a bidder may win, over all items: one number for all, or a map by bidder.
        max_share: Likewise, as a share from 0 to 1 of all items' quantities together.
        max_amount: Likewise, the most that the prices of a bidder's winning bids may add up to.
        exclude: Bidders who may not win.
        require: Bidders who must win at least one bid.
        scenarios: A map from a name to rules that replace these, key by key. A value of None lifts a rule.
    """

    max_winners: int | None = None
    min_winners: int | None = None
    max_units: Cap = None
    max_share: Cap = None
    max_amount: Cap = None
    exclude: tuple[str, ...] = ()
    require: tuple[str, ...] = ()
    scenarios: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for rule in _RULES:
            object.__setattr__(self, rule, _checked(rule, getattr(self, rule)))
        object.__setattr__(self, "scenarios", _checked_scenarios(self.scenarios))

    @classmethod
    def of(cls, given: "Mapping[str, Any] | Rules") -> "Rules":
        """The rules that a mapping states, with the keys of a rules file."""
        return given if isinstance(given, Rules) else cls(**_with_known_keys(given, (*_RULES, "scenarios")))

    def to_dict(self) -> dict[str, Any]:
        """The rules that are in force, as plain values that `of` takes."""
        stated = {rule: _plain(value) for rule in _RULES if (value := getattr(self, rule)) not in (None, ())}
        scenarios = {name: {rule: _plain(new[rule]) for rule in new} for name, new in self.scenarios.items()}
        return stated | ({"scenarios": scenarios} if scenarios else {})

    def scenario(self, name: str) -> Self:
        """The rules in force under one scenario."""
        return replace(self, scenarios={}, **self.scenarios[name])

    def cap(self, rule: str, bidder: str) -> float | None:
        """What one of `CAPS` allows this bidder."""
        cap = getattr(self, rule)
        return cap.get(bidder) if isinstance(cap, Mapping) else cap

    def check_bidders(self, bidders: Collection[str]) -> None:
        for place, name in self._named_bidders():
            if name not in bidders:
                raise InputError(f"{place}: {unknown_name('bidder', name, bidders)}")

    def _named_bidders(self) -> Iterator[tuple[str, str]]:
        for rule in (*CAPS, "exclude", "require"):
            if isinstance(names := getattr(self, rule), Mapping | tuple):
                yield from ((rule, name) for name in names)
        for scenario in self.scenarios:
            yield from (
                (f"scenario {scenario!r}, {rule}", name) for rule, name in self.scenario(scenario)._named_bidders()
            )


_RULES = tuple(rule.name for rule in fields(Rules) if rule.name != "scenarios")


def _with_known_keys(given: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"rules must be a mapping such as `max_winners: 3`, not {given!r}")
    for key in given:
        if key not in known:
            raise unknown_name("rule", str(key), known)
    return dict(given)


def _checked_scenarios(scenarios: Any) -> dict[str, dict[str, Any]]:
    if not isinstance(scenarios, Mapping | None):
        raise InputError(f"scenarios must map each name to its rules, not {scenarios!r}")
    checked = {}
    for name, given in (scenarios or {}).items():
        try:
            changes = _with_known_keys({} if given is None else given, _RULES)
            checked[str(name)] = {rule: _checked(rule, changes[rule]) for rule in _RULES if rule in changes}
        except InputError as error:
            raise InputError(f"scenario {name!r}: {error}") from None
    return checked


def _checked(rule: str, value: Any) -> Any:
    """The value in one form, whatever the order and the types that it was given in."""
    if rule in ("exclude", "require"):
        names = () if value is None else value if isinstance(value, list | tuple | set | frozenset) else [value]
        return tuple(sorted({_bidder(rule, name) for name in names}))
    if rule in CAPS and isinstance(value, Mapping):
        caps = {_bidder(rule, name): _number(rule, cap) for name, cap in value.items()}
        if len(caps) < len(value):
            raise InputError(f"{rule} names a bidder twice")
        return dict(sorted(caps.items())) or None
    return None if value is None else _number(rule, value)


def _bidder(rule: str, name: Any) -> str:
    if isinstance(name, bool) or not isinstance(name, str | Integral):
        raise InputError(f"{rule} must name bidders, and {name!r} is not a name; put it in quotes")
    return str(name)


def _number(rule: str, value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    number = float(value) if is_number and -1e100 < value < 1e100 else math.nan
    if rule == "max_share":
        if not 0 <= number <= 1:
            raise InputError(f"max_share must be a number from 0 to 1, such as 0.4 for 40%, not {value!r}")
    elif rule == "max_amount":
        if not number >= 0:
            raise InputError(f"max_amount must be a number of at least 0, not {value!r}")
    elif number >= 0 and number.is_integer():
        return int(value)
    else:
        raise InputError(f"{rule} must be a whole number of at least 0, not {value!r}")
    return number


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else dict(value) if isinstance(value, Mapping) else value
