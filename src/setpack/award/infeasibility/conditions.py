"""What an award must keep to beside its items, in pieces that can be lifted one by one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from setpack.auction.general import GeneralProblem
from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.award.wording import rule_in_words
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.fixing import fix_variables
from setpack.support.arrays import Longs

_NOT_RULES = {"reserves": "the reserve prices", "xor_groups": "the XOR groups"}


class Condition(NamedTuple):
    """A rule, or its part about one bidder; or all reserve prices; or all XOR groups."""

    rule: str
    bidder: str | None = None
    limit: float | None = None

    def __str__(self) -> str:
        if self.rule in _NOT_RULES:
            return _NOT_RULES[self.rule]
        if self.bidder is None:
            return rule_in_words(self.rule, self.limit)
        return rule_in_words(self.rule, [self.bidder] if self.limit is None else {self.bidder: self.limit})


def conditions_of(instance: Instance) -> list[Condition]:
    conditions = [Condition(name) for name in _NOT_RULES if getattr(instance, name) is not None]
    for rule, value in replace(instance.rules or Rules(), scenarios={}).to_dict().items():
        if isinstance(value, Mapping):
            conditions += [Condition(rule, bidder, limit) for bidder, limit in value.items()]
        elif isinstance(value, list):
            conditions += [Condition(rule, bidder) for bidder in value]
        else:
            conditions.append(Condition(rule, None, value))
    return conditions


def keeping(instance: Instance, conditions: Iterable[Condition]) -> Instance:
    """The auction under these conditions alone."""
    rules: dict[str, Any] = {}
    fields: dict[str, Any] = dict.fromkeys(_NOT_RULES)
    for rule, bidder, limit in conditions:
        if rule in _NOT_RULES:
            fields[rule] = getattr(instance, rule)
        elif bidder is None:
            rules[rule] = limit
        elif limit is None:
            rules.setdefault(rule, []).append(bidder)
        else:
            rules.setdefault(rule, {})[bidder] = limit
    return replace(instance, rules=Rules.of(rules), **fields)


def any_award(problem: GeneralProblem, budget: SolveBudget, **costs: Longs) -> Longs | None:
    """Some award, whatever its prices, or None if there is none. Raises `Unproved`.

    It is the best under these `penalties` or `fees`, as far as the time allows.
    """
    budget.check()
    free = {"weights": np.zeros(problem.n_bids, np.int64), "penalties": np.minimum(problem.penalties, 0)}
    rest = fix_variables(replace(problem, exact=True, **free | costs))  # type: ignore[arg-type]
    if rest is None or rest.problem.first_bound() == -np.inf:
        return None
    start = budget.greedy(rest.problem, np.zeros(len(rest.bids)))
    award, _, unproved = budget.search(rest.problem, start, np.inf)
    if award is None and unproved:
        raise Unproved(unproved)
    return None if award is None else rest.lift(award)
