"""Lagrangian branch and bound for a set packing or partitioning auction, warm-started from one variation to the next.

The clique rows, duals and pseudocosts carry over, and so does the median gap between root bound and optimum. A
variation is first searched with an aspiration cutoff that far below its bound, which prunes as well as a good incumbent
would. If no award beats the cutoff, it is lowered and the search starts again.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.random import default_rng

from setpack.engine.greedy import take_in_order
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.lagrangian.root import ROUGH_SWEEPS, SWEEPS, can_extend_cliques
from setpack.engine.lagrangian.search import LagrangianSubtree, fits, new_pseudocosts
from setpack.engine.lagrangian.tree import BIDS_AT, BOUND, CHOSEN, DEPTH, N_BIDS, VALUE
from setpack.engine.portfolio.search import Task
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rows import Row
from setpack.reoptimise.packing import Packing, Shifted
from setpack.support.arrays import Flags, Floats, Ints, Longs

# Where the root's relative gap is wider than this, other searches do better.
MAX_GAP = 0.25
VARIATION_SWEEPS = 60
# Below this gap pruning needs more accurate duals, so the penalty shrinks in proportion, down to these factors.
FULL_PENALTY_GAP, SOFTEST, SOFTEST_ROAMING = 0.07, 0.35, 0.6
# The first cutoff lies this many median gaps below the bound, and each further one this many times as far.
FIRST_REACH, GROWTH = 1.1, 1.6
# Bids swept in a search's first slice, and at most. Each slice ends with a rounding, which pays most at the start.
FIRST_WORK, MOST_WORK = 1000, 40_000
# Bids swept in each slice of `roam`.
ROAMING_WORK = 15_000
# `roam` skips awards that are further below the incumbent than this share of the gap.
POOR = 0.5


class Sighting(NamedTuple):
    """An award that a slice found, whether it is the new incumbent, and the bound so far."""

    award: Longs | None
    is_best: bool
    bound: int


class WarmTree:
    """Every variation must keep to the eligible bids of `whole`, and may put fees (>= 0) only on `charged` bidders."""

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
        self._subtree = _Reweighted(root)
        self._softening = min(1, max(SOFTEST, (root.bound - value) / max(1, root.bound) / FULL_PENALTY_GAP))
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
        *,
        aims_high: bool,
    ) -> Iterator[Sighting]:
        """Reports after each slice of work, until no award beats `value` and those that it found.

        The variation's weights are `scale` times the market's. `bid_bounds[bid]` bounds the awards that hold `bid`.
        `aims_high` turns on the aspiration cutoff, which is wasted if `value` is optimal already.
        """
        subtree, gaps = self._subtree, self._gaps[len(forced) > 1]
        weights, offset = self._weights(variation, scale, forced, is_open)
        best, reach = value - offset, FIRST_REACH * scale * median(gaps) + 1 if aims_high else math.inf
        bid_bounds = np.append(bid_bounds[self._bids] - offset, np.full(len(self._charged), np.inf))[self._order]
        # A scale above 1 comes with fees or bonuses, after which the original gap says little.
        top = bound = subtree.reweigh(weights, scale, self._softening if scale == 1 else 1)
        found, cutoff, work = subtree.rounded_root(), None, FIRST_WORK
        while True:
            award, is_best = None, False
            if found is not None:
                weight, award = int(weights[found].sum()), self._award(found, variation, forced)
                best, is_best = max(best, weight), weight > best
            if cutoff is not None and subtree.done:
                bound, cutoff, reach = min(bound, max(cutoff, int(best))), None, reach * GROWTH
            if bound <= best < top:
                gaps.append((top - best) / scale)
            yield Sighting(award, is_best, bound + offset)
            if bound <= best:
                return
            if cutoff is None:
                cutoff = int(max(best, min(top - reach, bound - 1)))
                able = subtree.able_to_beat(cutoff)
                subtree.start(Task(NO_BIDS, able[bid_bounds[able] > cutoff], 1.0, bound))
            found, work = subtree.slice(int(max(cutoff, best)), work), min(MOST_WORK, work + work // 4)

    def roam(self, latest: Callable[[], tuple[GeneralProblem, int]], scale: int) -> Iterator[Longs | None]:
        """A heuristic single pass, whose objective and cutoff follow `latest` as it goes. Yields an award or None.

        It proves nothing: what was pruned under earlier weights is not searched again.
        """
        subtree, (variation, value) = self._subtree, latest()
        weights, offset = self._weights(variation, scale, NO_BIDS, variation.eligible)
        top, best = subtree.reweigh(weights, scale, max(SOFTEST_ROAMING, self._softening)), value - offset
        subtree.start(Task(NO_BIDS, subtree.able_to_beat(best), 1.0, top))
        while not subtree.done:
            if latest()[0] is not variation:
                variation, value = latest()
                weights, offset = self._weights(variation, scale, NO_BIDS, variation.eligible)
                subtree.reweigh_open_nodes(weights)
                best = value - offset
            found = subtree.slice(best, ROAMING_WORK)
            weight = 0 if found is None else int(weights[found].sum())
            best = max(best, weight)
            # Deriving constraints from an award costs as much as a slice, which a poor award does not repay.
            is_good = best - weight <= POOR * max(0, top - best)
            yield self._award(found, variation, NO_BIDS) if found is not None and is_good else None

    def _weights(self, variation: GeneralProblem, scale: int, forced: Longs, is_open: Flags) -> tuple[Longs, int]:
        """The search's weights, and the objective offset. A fee becomes the weight of a bid for staying out."""
        fees = variation.fees[self._charged]
        stay_outs = fees * ~np.isin(self._charged, self._owners[forced])
        gains = variation.weights[self._bids] + scale * self._shifted.savings
        offset = int(gains[np.searchsorted(self._bids, forced)].sum() - fees.sum()) - scale * self._shifted.offset
        return np.append(np.maximum(gains * is_open[self._bids], 0), stay_outs)[self._order], offset

    def _award(self, allocation: Longs, variation: GeneralProblem, forced: Longs) -> Longs | None:
        chosen = self._order[allocation]
        award = np.sort(np.append(forced, self._bids[chosen[chosen < len(self._bids)]]))
        return None if self._shifted.is_relaxed and variation.value_of(award) is None else award


class _Reweighted(LagrangianSubtree):
    """A search whose objective can change. A weight of 0 excludes a bid."""

    def __init__(self, root: PackingDual) -> None:
        super().__init__(root, new_pseudocosts(root.problem))
        self._first = root.lp.duals.copy(), root.fractions.copy(), self._tree.penalty
        self._scale, self._sizes = 1.0, np.diff(root.problem.bid_starts)

    def reweigh(self, weights: Longs, scale: float, softening: float) -> int:
        """Take new weights, and return the root's bound after a few warm-started sweeps."""
        root, pseudocosts, (duals, fractions, penalty) = self._root, self._tree.pseudocosts, self._first
        pseudocosts[:, ::2] *= scale / self._scale
        pseudocosts[-1, 1::2] *= scale / self._scale
        self._scale, self._tree = scale, self._tree._replace(penalty=penalty * scale * softening)
        wanted = np.zeros(len(duals), np.bool_)
        wanted[root.problem.bid_items[np.repeat(weights > 0, self._sizes)]] = True
        root.problem, root.reduced_costs = replace(root.problem, weights=weights), np.empty(len(weights))
        root.lp.weights[:] = self._tree.lp.weights[:] = weights
        root.lp.duals[:], root.fractions[:] = duals * scale * wanted, fractions * (weights > 0)
        root.bound = root.sweep(root.reduced_costs, self._tree.penalty / 2, VARIATION_SWEEPS, warm=True)
        if scale > 1:  # such variations come in series, and each is most like the one before
            self._first = root.lp.duals / scale, root.fractions.copy(), penalty
        return math.floor(root.bound)

    def reweigh_open_nodes(self, weights: Longs) -> None:
        tree, depth = self._tree, self._tree.state[DEPTH]
        tree.lp.weights[:], tree.notes[: depth + 1, BOUND] = weights, np.inf
        tree.frames[1 : depth + 1, VALUE] = np.cumsum(weights[tree.frames[:depth, CHOSEN]])

    def able_to_beat(self, value: int) -> Longs:
        bids = self._root.able_to_beat(value)
        return bids[self._root.problem.weights[bids] > 0]

    def rounded_root(self) -> Longs | None:
        return self._taken(self._root.by_lp_value())

    def slice(self, best: int, work: int) -> Longs | None:
        """An allocation that the search found, or else one rounded from the node at which it paused."""
        self._work, tree = work, self._tree
        found = self.advance(best).winners
        if found is not None or self.done:
            return found
        depth = tree.state[DEPTH]
        live = tree.frames[depth, BIDS_AT] + np.arange(tree.frames[depth, N_BIDS])
        by_fraction = tree.bids[live[np.argsort(-tree.fractions[live])]]
        return self._taken(np.concatenate([tree.frames[:depth, CHOSEN], by_fraction]))

    def _taken(self, order: Longs) -> Longs:
        problem = self._root.problem
        return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_items, problem.n_items)
