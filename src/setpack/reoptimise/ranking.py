"""The best awards in order, by Lawler's partitioning (1972).

The awards that are not ranked yet fall into disjoint subsets, each with its best award known. The best of those comes
next, and the rest of its subset is split again. No row is added, so set packing stays set packing.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from setpack.auction.instance import Instance
from setpack.model.fixing import fix_variables, open_bids
from setpack.model.reduction import NO_BIDS
from setpack.model.rows import Row
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.reoptimise.variants import best_award, constrained, is_worthless
from setpack.support.arrays import Longs


@dataclass(frozen=True, eq=False)
class _Subset:
    """The awards with every `forced` bid and no `forbidden` one; if `needs_more`, not the forced bids alone."""

    forced: Longs
    forbidden: Longs
    needs_more: bool = False

    def without(self, award: Longs) -> Iterator["_Subset"]:
        """Another award of this subset lacks a first one of this award's bids, or has them all and more."""
        free = np.setdiff1d(award, self.forced)
        for n_kept, bid in enumerate(free):
            needs_more = self.needs_more and not n_kept
            yield _Subset(np.union1d(self.forced, free[:n_kept]), np.append(self.forbidden, bid), needs_more)
        yield _Subset(award, self.forbidden, needs_more=True)


class _Candidate(NamedTuple):
    value: float
    award: Longs
    subset: _Subset


def ranked_awards(market: Market, count: int) -> Iterator[Longs]:
    """Up to `count` awards, from the market's own, which must be optimal. Each is proved, or `Unproved` is raised."""
    candidates = [_Candidate(market.value, market.winners, _Subset(NO_BIDS, NO_BIDS))]
    market.expected_subproblems = (count - 1) * len(market.winners)
    while candidates:
        best = candidates.pop(0)
        yield best.award
        if not (count := count - 1):
            return
        for subset in best.subset.without(best.award):
            to_beat = candidates[-1].value if len(candidates) == count else -math.inf
            if (award := _best_of(market, subset, best.value, to_beat)) is not None:
                value = market.problem.value_of(award)
                assert value is not None
                candidates.append(_Candidate(value, award, subset))
                candidates.sort(key=lambda candidate: -candidate.value)
                del candidates[count:]


def ranked_by_cuts(instance: Instance, winners: tuple[int, ...], count: int, budget: SolveBudget) -> Iterator[Longs]:
    """Likewise for whole bids that make no market: a row for each award so far asks for one that differs from it."""
    bids, cuts = [bid for bid in range(instance.n_bids) if not is_worthless(instance, bid)], []
    while True:
        yield np.array(winners, np.int64)
        cuts.append((dict.fromkeys(bids, 1) | dict.fromkeys(winners, -1), 1 - len(winners)))
        if len(cuts) == count or (best := best_award(constrained(instance, *cuts), budget)) is None:
            return
        winners = tuple(best.award)


def _best_of(market: Market, subset: _Subset, bound: float, to_beat: float) -> Longs | None:
    """The subset's best award. It may be None where that does not beat `to_beat`."""
    eligible = market.problem.eligible.copy()
    eligible[subset.forbidden] = False
    variation = replace(market.problem, eligible=eligible)
    if not subset.needs_more:
        return Subproblem(market, variation, subset.forced, bound, to_beat=to_beat).settle()
    is_open = open_bids(variation, subset.forced)
    if is_open is None or not is_open.any():
        return None
    # This one does need a row, which the market's warm tree and LP do not have.
    rest = fix_variables(variation.with_rows([Row(np.flatnonzero(is_open), lower=1)]), subset.forced)
    if rest is None:
        return None
    market.budget.check()
    market.budget.solves += 1
    award, _, unproved = market.budget.search(rest.problem, None, math.inf)
    if unproved is not None:
        raise Unproved(unproved)
    return None if award is None else rest.lift(award)
