"""The Lagrangian search of a market that is set packing or partitioning, kept set up from one variation to the next.

Its cliques, item prices and record of good branches carry over, and so does the usual gap between bound and optimum.
A variation is first searched only for awards within that gap, which prunes as well as a good award would.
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
from setpack.engine.lagrangian.multipliers import sweep_all
from setpack.engine.lagrangian.root import MAX_CLIQUE_WORK, ROUGH_SWEEPS, SWEEPS
from setpack.engine.lagrangian.search import LagrangianSubtree, fits, new_pseudocosts
from setpack.engine.lagrangian.tree import BIDS_AT, BOUND, CHOSEN, DEPTH, N_BIDS, VALUE
from setpack.engine.portfolio.search import Task
from setpack.graph.reductions.reduce import MAX_SEARCH_BIDS
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rows import Row
from setpack.reoptimise.packing import Packing, Shifted
from setpack.support.arrays import Flags, Floats, Ints, Longs

# Where the items' prices leave more of a gap than this, other searches do better.
MAX_GAP = 0.25
VARIATION_SWEEPS = 60
# Below this gap, finer prices decide what is pruned, and quotes are softened in proportion, down to these shares.
FULL_PENALTY_GAP, SOFTEST, SOFTEST_ROAMING = 0.07, 0.35, 0.6
# The first search looks this many usual gaps below the bound, and each further one this many times as far.
FIRST_REACH, GROWTH = 1.1, 1.6
# Bids traded in the first slice of a search. Each slice ends with a rounding, which pays most at the start.
FIRST_WORK, MOST_WORK = 1000, 40_000
# And in each slice of a search that roams.
ROAMING_WORK = 15_000
# It passes over awards that are further below the best than this share of the gap to its bound.
POOR = 0.5


class Sighting(NamedTuple):
    award: Longs | None
    is_best: bool
    bound: int


class WarmTree:
    """A variation has no other eligible bids than `whole`, and fees of at least 0 for `charged` bidders alone."""

    def __init__(
        self, whole: Reduction[GeneralProblem], packing: Shifted, owners: Ints, charged: Flags, value: int
    ) -> None:
        self._bids, self._owners, self._shifted = whole.bids, owners, packing
        self._charged = np.intersect1d(np.flatnonzero(charged), owners[whole.bids])
        fees = np.bincount(self._charged, minlength=len(charged))
        given, value = replace(packing.problem, owners=owners[whole.bids], fees=fees), value + packing.offset
        alone = np.flatnonzero(np.diff(given.bid_starts) == 0)
        problem = Packing(given.with_rows([Row(alone, upper=1, each=np.arange(len(alone)))])).problem
        # Item prices oscillate when like bids stand next to one another, as they do in many files.
        self._order = default_rng(0).permutation(problem.n_bids)
        problem = problem.restricted_to(self._order)
        root = _swept(PackingDual(problem), ROUGH_SWEEPS)
        self.suits = fits(problem) and root.bound <= (1 + 2 * MAX_GAP) * value + len(self._charged)
        if not self.suits:
            return
        if problem.n_bids <= MAX_SEARCH_BIDS and len(problem.bid_items) * problem.n_bids // 64 <= MAX_CLIQUE_WORK:
            tighter = with_clique_items(problem, root.by_lp_value())
            if np.diff(tighter.bid_starts).all() and fits(tighter):
                root = PackingDual(tighter)
        self.suits = _swept(root, SWEEPS).bound <= (1 + MAX_GAP) * value + len(self._charged)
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

        The variation's weights are `scale` times the market's. No award of it passes the `bid_bounds` of its bids.
        A search that `aims_high` first looks within the usual gap, which is wasted if `value` is the best already.
        """
        subtree, gaps = self._subtree, self._gaps[len(forced) > 1]
        weights, offset = self._weights(variation, scale, forced, is_open)
        best, reach = value - offset, FIRST_REACH * scale * median(gaps) + 1 if aims_high else math.inf
        bid_bounds = np.append(bid_bounds[self._bids] - offset, np.full(len(self._charged), np.inf))[self._order]
        # A finer unit comes with fees or bonuses, after which the market's gap says little.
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
        """A good award or None after each slice of one pass, which follows the `latest` variation and value to beat.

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
            # Taking an award apart costs as much as a slice, which one far below the best does not repay.
            is_good = best - weight <= POOR * max(0, top - best)
            yield self._award(found, variation, NO_BIDS) if found is not None and is_good else None

    def _weights(self, variation: GeneralProblem, scale: int, forced: Longs, is_open: Flags) -> tuple[Longs, int]:
        """The search's weights, and how much more an award is worth than its allocation weighs."""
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
    """A search whose bids can be given other weights, with 0 for those that are out."""

    def __init__(self, root: PackingDual) -> None:
        super().__init__(root, new_pseudocosts(root.problem))
        self._first = root.lp.duals.copy(), root.fractions.copy(), self._tree.penalty
        self._numbers = np.arange(max(root.problem.n_bids, root.problem.n_items), dtype=np.uint32)
        self._scale, self._sizes = 1.0, np.diff(root.problem.bid_starts)

    def reweigh(self, weights: Longs, scale: float, softening: float) -> int:
        """Returns a bound, from a few sweeps that start at earlier prices."""
        root, pseudocosts, (duals, fractions, penalty) = self._root, self._tree.pseudocosts, self._first
        pseudocosts[:, ::2] *= scale / self._scale
        pseudocosts[-1, 1::2] *= scale / self._scale
        self._scale, self._tree = scale, self._tree._replace(penalty=penalty * scale * softening)
        wanted = np.zeros(len(duals), np.bool_)
        wanted[root.problem.bid_items[np.repeat(weights > 0, self._sizes)]] = True
        root.problem, root.reduced_costs = replace(root.problem, weights=weights), np.empty(len(weights))
        root.lp.weights[:] = self._tree.lp.weights[:] = weights
        root.lp.duals[:], root.fractions[:] = duals * scale * wanted, fractions * (weights > 0)
        arrays = root.lp, self._numbers, root.fractions, root.reduced_costs
        root.bound = root.safe(sweep_all(*arrays, self._tree.penalty / 2, VARIATION_SWEEPS, True))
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


def _swept(dual: PackingDual, sweeps: int) -> PackingDual:
    while dual.sweeps < sweeps:
        dual.improve()
    return dual
