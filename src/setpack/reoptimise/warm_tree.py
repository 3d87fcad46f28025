"""Lagrangian branch and bound for a set packing or partitioning auction, warm-started from one variation to the next.

The clique rows, duals and pseudocosts carry over, and so does the median gap between root bound and optimum. A
variation is first searched with an aspiration cutoff that far below its bound, which prunes as well as a good incumbent
would. If no award beats the cutoff, it is lowered and the search starts again.
"""

import math
from collections import deque
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.random import default_rng

from setpack.engine.greedy import take_in_order
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.multipliers import packing_lp
from setpack.engine.lagrangian.root import ROUGH_SWEEPS, SWEEPS, can_extend_cliques
from setpack.engine.lagrangian.search import PENALTY, fits, new_pseudocosts
from setpack.engine.portfolio.search import Task
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rows import Row
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.packing import Packing, Shifted
from setpack.reoptimise.reweighted import Reweighted, Root
from setpack.reoptimise.tree_pass import TreePass
from setpack.support.arrays import Flags, Floats, Ints, Longs

# Where the root's relative gap is wider than this, other searches do better.
MAX_GAP = 0.25
VARIATION_SWEEPS = 40
# Below this gap pruning needs more accurate duals, so the penalty shrinks in proportion, down to these factors.
FULL_PENALTY_GAP, SOFTEST, SOFTEST_ROAMING = 0.07, 0.35, 0.6
# The first cutoff lies this many median gaps below the bound, and each further one this many times as far.
FIRST_REACH, GROWTH = 1.1, 1.6
# Bids swept in a search's first slice. Each slice ends with a rounding, which pays most at the start.
FIRST_WORK = 2000
# Bids swept in the first slice of `roam`, and in each that follows a change of objective.
ROAMING_WORK = 30_000


class Sighting(NamedTuple):
    """An award that a slice found, whether it is the new incumbent, and the bound so far."""

    award: Longs | None
    is_best: bool
    bound: int


class WarmTree:
    """Every variation must keep to the eligible bids of `whole`, and may put fees (>= 0) only on `charged` bidders.

    Several threads may search at once. They share the pseudocosts without a lock, since a lost update is harmless.
    """

    def __init__(
        self, whole: Reduction[GeneralProblem], packing: Shifted, owners: Ints, charged: Flags, value: int
    ) -> None:
        self._bids, self._owners, self._shifted = whole.bids, owners, packing
        self._charged = np.intersect1d(np.flatnonzero(charged), owners[whole.bids])
        fees = np.bincount(self._charged, minlength=len(charged))
        given, value = replace(packing.problem, owners=owners[whole.bids], fees=fees), value + packing.offset
        alone = np.flatnonzero(np.diff(given.bid_starts) == 0)
        problem = Packing(given.with_rows([Row(alone, upper=1, each=np.arange(len(alone)))])).problem
        # Duals oscillate when similar bids are adjacent, as they are in many files.
        self._order = default_rng(0).permutation(problem.n_bids)
        problem = problem.restricted_to(self._order)
        root = PackingDual(problem)
        root.improve_until(ROUGH_SWEEPS)
        self.suits = fits(problem) and root.bound <= (1 + 2 * MAX_GAP) * value + len(self._charged)
        if not self.suits:
            return
        if can_extend_cliques(problem):
            tighter = with_clique_items(problem, root.by_lp_value())
            if np.diff(tighter.bid_starts).all() and fits(tighter):
                root = PackingDual(tighter)
        root.improve_until(SWEEPS)
        self.suits = root.bound <= (1 + MAX_GAP) * value + len(self._charged)
        self._dual, self._pseudocosts, self._spare = root, new_pseudocosts(root.problem), list[Reweighted]()
        self._first, self._scale = (root.lp.duals, root.fractions), 1
        self._penalty = PENALTY * root.bound / max(1, int(np.count_nonzero(root.lp.duals)))
        self.gap = (root.bound - value) / max(1, root.bound)
        self._softening = min(1, max(SOFTEST, self.gap / FULL_PENALTY_GAP))
        # Forcing many bids in leaves smaller gaps, so those are recorded apart.
        self._gaps = {many: deque([max(0, root.bound - value) / 2], maxlen=25) for many in (False, True)}

    def search(
        self,
        variation: GeneralProblem,
        scale: int,
        forced: Longs,
        is_open: Flags,
        value: float,
        bid_bounds: Floats,
        budget: SolveBudget,
        listener: Callable[[Sighting], bool],
        *,
        aims_high: bool,
    ) -> None:
        """Until no award beats `value` and those found, or the `listener`, who hears of each slice, has had enough.

        The variation's weights are `scale` times the market's. `bid_bounds[bid]` bounds the awards that hold `bid`.
        `aims_high` turns on the aspiration cutoff, which is wasted if `value` is optimal already.
        """
        gaps = self._gaps[len(forced) > 1]
        weights, offset = self._weights(variation, scale, forced, is_open)
        best, reach = value - offset, FIRST_REACH * scale * median(gaps.copy()) + 1 if aims_high else math.inf
        # A scale above 1 comes with fees or bonuses, after which the original gap says little.
        root = self._root(weights, scale, self._softening if scale == 1 else 1)
        top = bound = math.floor(root.dual.bound)

        def is_over(found: Longs | None) -> bool:
            nonlocal best
            award, is_best = None, False
            if found is not None:
                weight = int(weights[found].sum())
                best, is_best = max(best, weight), weight > best
                award = self._award(found, variation, forced) if is_best or not aims_high else None
            if bound <= best < top:
                gaps.append((top - best) / scale)
            return listener(Sighting(award, is_best, bound + offset)) or bound <= best

        def after_slice(found: Longs | None) -> bool:
            answer, tree_pass.goal = is_over(found), (weights, int(max(cutoff, best)))
            return answer

        found: Longs | None = _rounded(root.dual)
        while not is_over(found):
            cutoff = int(max(best, min(top - reach, bound - 1)))
            able = np.append(bid_bounds[self._bids] - offset > cutoff, np.ones(len(self._charged), np.bool_))
            tree_pass = TreePass(
                root, _task(root.dual, cutoff, able[self._order], bound), cutoff, FIRST_WORK, proves=True
            )
            if not tree_pass.run(budget, self._spare, self._new_search, after_slice):
                return
            found, bound, reach = None, min(bound, max(cutoff, int(best))), reach * GROWTH

    def roam(
        self,
        latest: Callable[[], tuple[GeneralProblem, int]],
        scale: int,
        budget: SolveBudget,
        listener: Callable[[Longs | None, float], bool],
    ) -> bool:
        """A heuristic single pass, whose objective and cutoff follow `latest`. False if the `listener` calls it off.

        The listener hears of each slice's award above the cutoff, if any, and of its size beside the first's. The pass
        proves nothing: what was pruned under earlier weights is not searched again.
        """
        variation, value = latest()
        weights, offset = self._weights(variation, scale, NO_BIDS, variation.eligible)
        root = self._root(weights, scale, max(SOFTEST_ROAMING, self._softening))

        def after_slice(found: Longs | None) -> bool:
            nonlocal variation
            weights, best = tree_pass.goal
            weight = 0 if found is None else int(weights[found].sum())
            tree_pass.goal = weights, max(best, weight)
            award = self._award(found, variation, NO_BIDS) if found is not None and weight > best else None
            answer = listener(award, tree_pass.work / ROAMING_WORK)
            if latest()[0] is not variation:
                variation, value = latest()
                weights, offset = self._weights(variation, scale, NO_BIDS, variation.eligible)
                tree_pass.goal, tree_pass.work = (weights, value - offset), ROAMING_WORK
            return answer

        task = _task(root.dual, value - offset, weights > 0, math.floor(root.dual.bound))
        tree_pass = TreePass(root, task, value - offset, ROAMING_WORK, proves=False)
        return tree_pass.run(budget, self._spare, self._new_search, after_slice)

    def _new_search(self) -> Reweighted:
        return Reweighted(self._dual, self._pseudocosts)

    def _root(self, weights: Longs, scale: int, softening: float) -> Root:
        """The dual for these weights, after a few warm-started sweeps."""
        ratio, self._scale = scale / self._scale, scale
        if ratio != 1:
            self._pseudocosts[:, ::2] *= ratio
            self._pseudocosts[-1, 1::2] *= ratio
        dual, (duals, fractions), penalty = copy(self._dual), self._first, self._penalty * scale * softening
        wanted = np.zeros(len(duals), np.bool_)
        wanted[dual.problem.bid_items[np.repeat(weights > 0, np.diff(dual.problem.bid_starts))]] = True
        dual.problem, dual.reduced_costs = replace(dual.problem, weights=weights), np.empty(len(weights))
        dual.lp, dual.fractions = packing_lp(dual.problem), fractions * (weights > 0)
        dual.lp.duals[:] = duals * scale * wanted
        dual.bound = dual.sweep(dual.reduced_costs, penalty / 2, VARIATION_SWEEPS, warm=True)
        if scale > 1:  # such variations come in series, and each is most like the one before
            self._first = dual.lp.duals / scale, dual.fractions
        return Root(dual, penalty)

    def _weights(self, variation: GeneralProblem, scale: int, forced: Longs, is_open: Flags) -> tuple[Longs, int]:
        """The search's weights, and the objective offset. A fee becomes the weight of a bid for staying out."""
        fees = variation.fees[self._charged]
        stay_outs = fees * ~np.isin(self._charged, self._owners[forced]) if len(fees) else fees
        gains = variation.weights[self._bids] + scale * self._shifted.savings
        offset = int(gains[np.searchsorted(self._bids, forced)].sum() - fees.sum()) - scale * self._shifted.offset
        return np.append(np.maximum(gains * is_open[self._bids], 0), stay_outs)[self._order], offset

    def _award(self, allocation: Longs, variation: GeneralProblem, forced: Longs) -> Longs | None:
        chosen = self._order[allocation]
        award = np.sort(np.append(forced, self._bids[chosen[chosen < len(self._bids)]]))
        return None if self._shifted.is_relaxed and variation.value_of(award) is None else award


def _task(dual: PackingDual, cutoff: int, allowed: Flags, bound: int) -> Task:
    """The root node, with the `allowed` bids that could be in an allocation above the cutoff."""
    bids = dual.able_to_beat(cutoff)
    return Task(NO_BIDS, bids[allowed[bids] & (dual.problem.weights[bids] > 0)], 1.0, bound)


def _rounded(dual: PackingDual) -> Longs:
    problem, bids = dual.problem, np.flatnonzero(dual.problem.weights)
    order = bids[np.argsort(-dual.reduced_costs[bids] - dual.fractions[bids] * dual.bound)]
    return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_items, problem.n_items)
