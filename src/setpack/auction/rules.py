"""Award rules: limits on who may win, and on how much."""

from collections.abc import Callable, Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any

from setpack.auction.terms.registry import RULES
from setpack.auction.terms.term import Term
from setpack.auction.terms.values import for_bidder
from setpack.errors import InputError, unknown_name

# One number for every bidder, or a number for each bidder who is named.
Cap = float | Mapping[str, float] | None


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
        others: The rules with no argument of their own, such as `limits` and `discounts`, by their keys in a file.
    """

    max_winners: int | None = None
    min_winners: int | None = None
    max_units: Cap = None
    max_share: Cap = None
    max_amount: Cap = None
    exclude: tuple[str, ...] = ()
    require: tuple[str, ...] = ()
    scenarios: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    others: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for rule in _ARGUMENTS:
            object.__setattr__(self, rule, _checked(rule, getattr(self, rule)))
        others = _with_known_keys(self.others, [rule for rule in RULES if rule not in _ARGUMENTS])
        checked = {rule: _checked(rule, value) for rule, value in others.items()}
        object.__setattr__(self, "others", {rule: value for rule, value in checked.items() if value is not None})
        object.__setattr__(self, "scenarios", _checked_scenarios(self.scenarios))

    @classmethod
    def of(cls, given: "Mapping[str, Any] | Rules") -> "Rules":
        """The rules that a mapping states, with the keys of a rules file."""
        if isinstance(given, Rules):
            return given
        others = _with_known_keys(given, (*RULES, "scenarios"))
        named = {rule: others.pop(rule) for rule in (*_ARGUMENTS, "scenarios") if rule in others}
        return cls(**named, others=others)

    @property
    def terms(self) -> list[Term]:
        """The base rules that are in force."""
        values = {rule: getattr(self, rule) for rule in _ARGUMENTS} | dict(self.others)
        return [term(values[rule]) for rule, term in RULES.items() if values.get(rule) not in (None, ())]

    def to_dict(self) -> dict[str, Any]:
        """The rules that are in force, as plain values that `of` takes."""
        stated = {term.name: _plain(term.value) for term in self.terms}
        scenarios = {name: {rule: _plain(new[rule]) for rule in new} for name, new in self.scenarios.items()}
        return stated | ({"scenarios": scenarios} if scenarios else {})

    def scenario(self, name: str) -> "Rules":
        """The rules in force under one scenario."""
        return Rules.of({term.name: term.value for term in self.terms} | dict(self.scenarios[name]))

    def cap(self, rule: str, bidder: str) -> float | None:
        """What a rule such as `max_units` allows this bidder."""
        return for_bidder(getattr(self, rule), bidder)

    def check_bidders(self, bidders: Collection[str]) -> None:
        """Raise `InputError` if a rule names another bidder than these."""
        self.check_each(lambda term: term.kind.check_bidders(term.value, bidders))

    def check_each(self, check: Callable[[Term], None]) -> None:
        """Call `check` on every term of every scenario, and say where its `InputError` arose."""
        places = {"": self} | {f"scenario {name!r}, ": self.scenario(name) for name in self.scenarios}
        for place, term in ((place, term) for place, rules in places.items() for term in rules.terms):
            try:
                check(term)
            except InputError as error:
                raise InputError(f"{place}{term.name}: {error}") from None


_ARGUMENTS = tuple(rule.name for rule in fields(Rules) if rule.name in RULES)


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
            changes = _with_known_keys({} if given is None else given, RULES)
            checked[str(name)] = {rule: _checked(rule, changes[rule]) for rule in RULES if rule in changes}
        except InputError as error:
            raise InputError(f"scenario {name!r}: {error}") from None
    return checked


def _checked(rule: str, value: Any) -> Any:
    """A lifted rule has the value that it has by default."""
    parsed = None if value is None else RULES[rule].kind.parse(rule, value)
    return getattr(Rules, rule, None) if parsed is None else parsed


def _plain(value: Any) -> Any:
    return deepcopy(list(value) if isinstance(value, tuple) else value)
