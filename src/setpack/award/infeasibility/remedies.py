"""What would let an auction have an award. Nothing is advised until an award has been found that way."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.terms.term import Term
from setpack.auction.wording import listed
from setpack.errors import InputError
from setpack.model.program import Award
from setpack.model.rows import UNLIMITED
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.feasibility import Feasibility
from setpack.reoptimise.variants import steps_left

SURPLUS, FALLBACK = "surplus", "fallback"
Change = Term | str  # a condition is lifted


def advice_for(
    instance: Instance, conditions: list[Term], suspects: list[Term], items: list[int], budget: SolveBudget
) -> list[str]:
    """Each sentence is enough alone. `suspects` and `items` conflict, so lifting another rule alone would not do."""
    sourcing = [] if instance.sense == "sell" else [FALLBACK] if instance.allow_surplus else [SURPLUS, FALLBACK]
    singles: list[Change] = [*sourcing, *suspects]
    advice = []
    for done, change in enumerate(singles):
        with suppress(Unproved):
            advice.append(_tried(instance, conditions, [change], items, budget.share(1 / (len(singles) - done + 1))))
    if any(advice):
        return [sentence for sentence in advice if sentence]
    # No one change is enough, so all are made, and those that are not needed are taken back.
    changes: list[Change] = [*conditions, *sourcing]
    sentence = None
    with suppress(Unproved):
        sentence = _tried(instance, conditions, changes, items, budget.share(0.5))
        for change in changes:
            fewer = [other for other in changes if other != change]
            if fewer and (shorter := _tried(instance, conditions, fewer, items, budget.share(0.5))):
                changes, sentence = fewer, shorter
    return [sentence] if sentence else []


def _tried(
    instance: Instance, conditions: list[Term], changes: Sequence[Change], items: list[int], budget: SolveBudget
) -> str | None:
    """The changes in words, or None if there is still no award."""
    kept = [condition for condition in conditions if condition not in changes]
    try:
        changed = replace(instance.under(kept), allow_surplus=instance.allow_surplus or SURPLUS in changes)
    except InputError:  # some terms cannot go with a surplus
        return None
    words = []
    if FALLBACK in changes:
        short = _short_items(changed, items, budget)
        if short is None:
            return None
        if names := [instance.item_name(item) for item in short]:
            words.append(f"give a `fallback` price in --items for {listed(names, len(names))}")
    elif (award := Feasibility(changed).award(budget)) is None:
        return None
    elif len(changes) == 1 and isinstance(change := changes[0], Term) and change.winner_range() != (0, UNLIMITED):
        return _other_count(changed, change, award, budget)
    if SURPLUS in changes:
        words.append("pass --allow-surplus")
    words += [f"lift {change}" for change in changes if isinstance(change, Term)]
    return ", and ".join(words)


def _short_items(instance: Instance, suspects: list[int], budget: SolveBudget) -> list[int] | None:
    """Few items whose fallback prices would allow an award: some of the `suspects`, if those are enough."""
    given = np.full(instance.n_items, np.inf) if instance.fallbacks is None else instance.fallbacks
    needed = np.flatnonzero(np.isinf(given) & (instance.item_quantities > 0)).tolist()
    for items in (sorted({*needed} & {*suspects}), needed):
        fallbacks = given.copy()
        fallbacks[items] = 1
        award = Feasibility(replace(instance, fallbacks=fallbacks)).award(budget.share(0.5), spared=items)
        if award is not None:
            left = steps_left(instance, award)
            return [item for item in items if left[item] > 0]
    return None


def _other_count(lifted: Instance, rule: Term, award: Award, budget: SolveBudget) -> str:
    """The number of winners nearest to what the rule allows, by bisection from that of an award without it."""
    fails, holds = rule.value, len({lifted.owners[bid] for bid in award})
    while abs(holds - fails) > 1:
        count, found = (holds + fails) // 2, None
        with suppress(Unproved):
            found = Feasibility(lifted.under([*lifted.terms, type(rule)(count)])).award(budget.share(0.5))
        fails, holds = (count, holds) if found is None else (fails, count)
    return f"{'raise' if holds > rule.value else 'lower'} `{rule.name}` to {holds}"
