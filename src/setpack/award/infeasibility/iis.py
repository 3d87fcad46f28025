"""Why an auction has no award: items that no bid can cover, or a smallest set of rules and items that conflict."""

import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.terms.term import Term
from setpack.auction.wording import listed
from setpack.award.infeasibility.remedies import advice_for
from setpack.model.program import Award
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.feasibility import Feasibility
from setpack.reoptimise.variants import steps_left
from setpack.support.arrays import Flags, row_of_each, totals

# A conflict from which nothing can be dropped is held against every smaller set, if those are no more than this.
MAX_SMALLER_SETS = 300
CONFLICT_SHARE = 0.6
MOST_NAMED = 12

Member = Term | int  # a number is an item, with its quantity


def why_no_award(instance: Instance, budget: SolveBudget) -> dict[str, Any]:
    """The result's `no_award`, for an auction that is proved to have none."""
    conditions = [piece for term in instance.terms if term.restricts for piece in term.pieces()]
    items, reason = _uncovered(instance)
    if items:
        named, suspects = [], [one for one in conditions if not np.all(one.admits(instance))]
    else:
        search = _DeletionFilter(instance, conditions, budget.share(CONFLICT_SHARE))
        complete = search.shrink()
        items = [member for member in search.members if isinstance(member, int)]
        named = suspects = [member for member in search.members if isinstance(member, Term)]
        reason = _in_words(instance, named, items) + ("" if complete else "; time ran out in narrowing this down")
    return {
        "reason": reason,
        "items": [instance.item_name(item) for item in items],
        "rules": [str(condition) for condition in named],
        "advice": advice_for(instance, conditions, suspects, items, budget),
    }


def _uncovered(instance: Instance) -> tuple[list[int], str]:
    """The items of which all bids together supply too little, and that in words."""
    if instance.sense == "sell":
        return [], ""
    wanted, bids = instance.item_quantities, row_of_each(instance.bid_starts)
    most = instance.most_counts[bids] * instance.entry_units
    offered = totals(instance.bid_items, most, instance.n_items)
    usable = totals(instance.bid_items, most * instance.meets_reserve()[bids], instance.n_items)
    short = (usable < wanted) & (True if instance.fallbacks is None else np.isinf(instance.fallbacks))
    causes = {
        "no bid covers": short & (offered == 0),
        "all bids together cover too little of": short & (offered > 0) & (offered < wanted),
        "the bids within the reserve prices do not cover": short & (offered >= wanted),
    }
    sentences = []
    for cause, flags in causes.items():
        names = [
            f"{instance.item_name(item)}"
            + f" ({instance.in_units(item, usable[item]):,} of {instance.in_units(item, wanted[item]):,})"
            * bool(usable[item])
            for item in np.flatnonzero(flags).tolist()
        ]
        if names:
            sentences.append(f"{cause} {listed(names, MOST_NAMED)}")
    return np.flatnonzero(short).tolist(), "; ".join(sentences)


def _in_words(instance: Instance, conditions: list[Term], items: list[int]) -> str:
    names = listed([instance.item_name(item) for item in items], MOST_NAMED)
    rules = listed([str(condition) for condition in conditions], MOST_NAMED)
    if not items:
        return f"no award can keep to {rules}"
    if instance.sense == "sell":
        return f"there is too little of {names} to keep to {rules}"
    supplies = f"supplies {'all' if instance.allow_surplus else 'exactly'} that is wanted of {names}"
    return f"no set of bids {supplies.replace('exactly that', 'exactly what')}" + (
        f" and keeps to {rules}" if rules else ""
    )


class _DeletionFilter:
    """`members` cannot all hold, at any moment of the search."""

    def __init__(self, instance: Instance, conditions: list[Term], budget: SolveBudget) -> None:
        self._instance, self._budget = instance, budget
        self._all: list[Member] = [*range(instance.n_items), *conditions]
        self.members = self._all
        self._last: dict[tuple[Term, ...], Feasibility] = {}
        self._satisfiable: list[set[Member]] = []

    def shrink(self) -> bool:
        """Drop members in ever smaller runs. Says whether, in the end, none can be dropped."""
        if not self._instance.sums_whole_bids:
            self._drop_conditions()
        try:
            size = len(self.members)
            while size > 1:
                size, start = -(-size // 2), 0
                while start < len(self.members):
                    fewer = self.members[:start] + self.members[start + size :]
                    if self._can_hold(fewer):
                        start += size
                    else:
                        self.members = fewer
        except Unproved:
            return False
        sizes = range(1, len(self.members))
        if sum(math.comb(len(self._all), size) for size in sizes) <= MAX_SMALLER_SETS:
            smaller = (list(members) for size in sizes for members in combinations(self._all, size))
            with suppress(Unproved):
                self.members = next((members for members in smaller if not self._can_hold(members)), self.members)
        return True

    def _drop_conditions(self) -> None:
        """Limits make solves hard, so they go before any item does. One that takes too long to judge stays for now."""
        conditions = [member for member in self.members if isinstance(member, Term)]
        for done, condition in enumerate(reversed(conditions)):
            fewer = [member for member in self.members if member is not condition]
            with suppress(Unproved):
                if not self._can_hold(fewer, 1 / (len(conditions) - done + 1)):
                    self.members = fewer

    def _can_hold(self, members: Iterable[Member], share: float = 1) -> bool:
        wanted = set(members)
        if any(wanted <= known for known in self._satisfiable):
            return True
        conditions = tuple(member for member in self._all if isinstance(member, Term) and member in wanted)
        if conditions not in self._last:
            self._last = {conditions: Feasibility(self._instance.under(conditions))}
        ignored = [item for item in range(self._instance.n_items) if item not in wanted]
        award = self._last[conditions].award(self._budget.share(share), ignored)
        if award is not None:
            self._satisfiable.append(wanted | set(np.flatnonzero(_items_met(self._instance, award)).tolist()))
        return award is not None


def _items_met(instance: Instance, award: Award) -> Flags:
    left = steps_left(instance, award)
    may_be_left = instance.sense == "sell" or (instance.fallbacks is not None and np.isfinite(instance.fallbacks))
    return ((left <= 0) | may_be_left) & ((left >= 0) | instance.allow_surplus)
