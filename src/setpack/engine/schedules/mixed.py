"""The portfolio's schedule for a part of plain set packing: which activities run, and their shares of the time."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from setpack.engine.lagrangian.root import RootRelaxation
from setpack.engine.lagrangian.search import LagrangianSearch
from setpack.engine.local_search.neighbourhood import NeighbourhoodSearch
from setpack.engine.mip.activity import MipSearch
from setpack.engine.portfolio.descent import Descent
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.search import Search
from setpack.engine.portfolio.turns import BaseActivity, share_by_gap, take_turns
from setpack.engine.schedules.local_alone import local_searches
from setpack.graph.conflict import MAX_SEARCH_BIDS, ConflictGraph
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.support.arrays import Longs
from setpack.support.compiled.background import is_available

if TYPE_CHECKING:
    from setpack.engine.cutting_planes.activity import CuttingPlanes

# Every tree runs this long before its estimate of its size is used.
PROBE_SECONDS = 0.004
# The opening lasts this long at most, up to this gap. Parts of up to this many bids start with the bitset search.
OPENING_SECONDS, OPENING_GAP, FEW_BIDS = 0.1, 0.12, 400
# The target searches of `Descent`, and the cutting planes, are tried this long before their progress is judged.
TRIAL_SECONDS = 0.04
# Estimates can be far out, so every tree keeps this share of the time.
LEAST_SHARE = 0.008
# The guess of the search that suits the part less is multiplied by this, and twice where duals leave a wide gap.
HANDICAP = 8
# The gap up to which duals suit a part rises from small to fair with the bids per item.
SMALL_GAP, GAP_PER_BID, FAIR_GAP, WIDE_GAP = 0.17, 0.014, 0.6, 0.7
# A search that looks like ending within this many times the time left gets the main share.
OPTIMISM = 3
# With a checkpoint the limit is only a pause, so this much time counts as left.
WEEK = 7 * 24 * 3600
# Cutting planes, HiGHS after those, and the lowering of the bound join once this much time is spent.
CUT_DELAY, MIP_DELAY, DESCENT_DELAY = 0.03, 0.1, 0.3
# The share of the gap that a good round of cuts closes, and the share of time for a bound that no proof will replace.
GOOD_ROUND, DESCENT_SHARE = 0.15, 0.35
# Its share while the Lagrangian tree seems near its end, to test that; and where a proof is this factor away at most.
SOUNDING_SHARE, CLOSING_SHARE, NEAR_PROOF = 0.03, 3.0, 1000
# Just before the time limit, lowering the bound gets this share of the time spent so far, and these seconds at most.
LAST_SHARE, LAST_SECONDS = 0.08, 5.0
# Shares of time up to each gap. A small gap may close at any moment, whatever the guesses say.
MIP_SHARES = ((0.02, 1.0), (0.08, 0.15), (0.2, 0.03))
CUT_SHARES = ((0.015, 2.0), (0.05, 0.7), (0.12, 0.05))
# On this few rows, a round of cuts costs no more than a probe of the tree, and the opening has them up to this gap.
FEW_ROWS, EARLY_CUTS_GAP = 120, 0.04
# The share of cuts that close much of the gap. Where no tree is near its end, a small LP has it for a first round.
PAYING_CUTS_SHARE, FEW_ENTRIES = 4.0, 10_000
LAGRANGIAN_SHARES = ((0.03, 1.0), (0.1, 0.2))
# Annealing seldom closes the last of a gap this small.
NARROW_GAP = 0.03
ANNEALING_BESIDE_LAGRANGIAN = 0.08


class Schedule:
    def __init__(self, part: Part, searches: Sequence[str]) -> None:
        graph = ConflictGraph.of(part.problem) if part.problem.n_bids <= MAX_SEARCH_BIDS else None
        self._part, self._root = part, RootRelaxation(part)
        self._annealers, self._neighbourhoods = (
            local_searches(part, graph, self._root),
            NeighbourhoodSearch(part, self._root),
        )
        self._trees: list[Search] = []
        self._descents: dict[Search, Descent] = {}
        self._cuts: list[CuttingPlanes] = []
        self._mip = [MipSearch(part, self._for_mip)] if "mip" in searches else []
        self._all: list[BaseActivity] = [*self._annealers, self._root, self._neighbourhoods, *self._mip]
        # These take the longest to compile, and join when they are ready.
        late = {
            "bitset": ("setpack.engine.bitset.search", self._add_bitset_search),
            "mip": ("setpack.engine.cutting_planes.activity", self._add_cutting_planes),
        }
        self._graph, self._awaited = graph, dict(late[search] for search in late if search in searches)
        self._let_compiled_join()
        if "priced" in searches:
            self._add_tree(LagrangianSearch(part, self._root))
        # A small part may be over before duals could help, and on a larger one they show what else is worth starting.
        self._is_small = part.problem.n_bids <= FEW_BIDS
        for activity in [self._root] if self._is_small else self._trees:
            activity.clock = 0.001

    def solve(self) -> None:
        if self._part.checkpoint is not None:
            self._part.checkpoint.watch(self._part, self._trees)
        take_turns(self._part, self._all, self._shares)

    def _let_compiled_join(self) -> None:
        for module in [module for module in self._awaited if is_available(module)]:
            self._awaited.pop(module)()

    def _add_bitset_search(self) -> None:
        from setpack.engine.bitset.search import BitsetSearch

        if self._graph is not None:
            self._add_tree(BitsetSearch(self._part, self._graph))

    def _add_cutting_planes(self) -> None:
        from setpack.engine.cutting_planes.activity import CuttingPlanes

        self._cuts.append(CuttingPlanes(self._part, self._root, self._graph))
        self._all += self._cuts

    def _add_tree(self, tree: Search) -> None:
        self._trees.append(tree)
        self._descents[tree] = Descent(tree)
        self._all += [tree, self._descents[tree]]

    def _for_mip(self) -> tuple[Problem | GeneralProblem, Longs]:
        """The items grown into cliques, the cuts, and only the bids whose reduced cost leaves them a chance."""
        dual = self._root.dual
        problem = next((cuts.problem for cuts in self._cuts if cuts.problem), dual.problem)
        return problem, dual.able_to_beat(self._part.value)

    def _shares(self) -> dict[BaseActivity, float]:
        """The search nearest its end leads if that end is within reach. Otherwise better allocations come first."""
        self._let_compiled_join()
        part, spent = self._part, sum(activity.seconds for activity in self._all)
        if spent < OPENING_SECONDS and (opening := self._opening_shares()):
            return opening
        needs = {tree: tree.seconds_needed for tree in self._trees if tree.slots}
        judged = {tree: need * self._handicap(tree) for tree, need in needs.items()}
        leader = min(judged, key=judged.__getitem__, default=None)
        least = min(needs.values(), default=math.inf)
        if isinstance(leader, LagrangianSearch):  # it often underestimates its size, which its target searches show
            least = max(least, self._descents[leader].seconds_for_proof - leader.seconds)
        within_reach = least < OPTIMISM * (part.remaining if part.checkpoint is None else WEEK) * part.threads
        shares: dict[BaseActivity, float] = {
            self._root: 0.25 if least < 10 * spent else 1.0,
            self._neighbourhoods: self._neighbourhoods.share * (0.3 if within_reach else 1.0),
        }
        for tree, need in judged.items():
            standing = 1.0 if need == min(judged.values()) else (min(judged.values()) / need) ** 2
            shares[tree] = max(self._least_share(tree), standing * (1.0 if within_reach else 0.05))
        # The Lagrangian tree may be far from its end whatever it guesses, so annealing keeps a share beside it.
        least_annealing = ANNEALING_BESIDE_LAGRANGIAN if isinstance(leader, LagrangianSearch) else 0.0
        for annealer in self._annealers:
            modest = within_reach or part.bound <= (1 + NARROW_GAP) * part.value
            shares[annealer] = (
                max(least_annealing, annealer.share_beside_search) / len(self._annealers) if modest else 1.0
            )
        if spent > CUT_DELAY and self._root.done:
            # HiGHS's share grows with the time spent, in case the trees' estimates are too low.
            patience = min(1.0, max(least / (100 * spent), spent / 5)) if within_reach else 1.0
            shares |= self._mip_shares(patience, spent, least)
        if any(mip.is_confirming for mip in self._mip):  # the best allocation is very likely found
            return {each: 1.0 if each in (*self._mip, leader) else LEAST_SHARE for each in (*shares, *self._mip)}
        if spent > DESCENT_DELAY:
            shares |= self._descent_shares(within_reach, spent, leader)
        return shares

    def _opening_shares(self) -> dict[BaseActivity, float]:
        """Where duals leave a small gap, the cheapest things that could close it come first, one after another."""
        part, root = self._part, self._root
        tree = next((tree for tree in self._trees if isinstance(tree, LagrangianSearch)), None)
        if tree is None or not root.seconds or root.dual.bound > (1 + OPENING_GAP) * part.value:
            return {}
        shares: dict[BaseActivity, float] = dict.fromkeys(self._trees, 0.2 if self._is_small else 0.0)
        shares |= dict.fromkeys(self._annealers, 0.15)
        if not root.done:
            return shares | {root: 1.0}
        if not tree.slots:
            return {}
        if tree.seconds < PROBE_SECONDS:
            return shares | {tree: 1.0}
        for cuts in self._cuts if root.dual.problem.n_items <= FEW_ROWS else []:
            if not cuts.done and cuts.progress(1) > GOOD_ROUND and part.bound <= (1 + EARLY_CUTS_GAP) * part.value:
                return shares | {cuts: 1.0, tree: 1.0 if tree.seconds_needed < PROBE_SECONDS else 0.15}
        return {}

    def _mip_shares(self, patience: float, spent: float, least: float) -> dict[BaseActivity, float]:
        """The cutting planes come first, so that HiGHS inherits their cuts."""
        for cuts in self._cuts:
            if not cuts.done and (share := share_by_gap(CUT_SHARES, self._part)):
                is_on_trial = (
                    cuts.rounds < 2 and len(self._part.problem.bid_items) <= FEW_ENTRIES and least > 20 * spent
                )
                if is_on_trial or (cuts.are_paying and least > 2 * cuts.seconds):
                    return {cuts: PAYING_CUTS_SHARE}
                promising = cuts.progress(1) > GOOD_ROUND and (cuts.problem or cuts.seconds < 2 * TRIAL_SECONDS)
                return {cuts: share if promising and least > 2 * cuts.seconds else 0.3 * share}
        # HiGHS starts from the LP's bound, however far the trees have lowered the part's.
        lp_bound = min([self._root.dual.bound, *(cuts.bound for cuts in self._cuts)])
        share = share_by_gap(MIP_SHARES, self._part, lp_bound) * patience if self._trees else 1.0
        return dict.fromkeys(self._mip if spent > MIP_DELAY else [], share)

    def _descent_shares(self, within_reach: bool, spent: float, tree: Search | None) -> dict[BaseActivity, float]:
        """While a proof is likely, the bound waits for the last moments. Whoever lowered it furthest goes on."""
        descents = self._descents.values()
        is_closing_in = any(0 < each.seconds_for_proof < NEAR_PROOF * spent for each in descents)
        share = CLOSING_SHARE if is_closing_in else DESCENT_SHARE
        if within_reach:
            share = SOUNDING_SHARE if isinstance(tree, LagrangianSearch) else LEAST_SHARE / 4
            share = 1.0 if self._part.remaining < min(LAST_SHARE * spent, LAST_SECONDS) else share
        leader = min(descents, key=lambda descent: descent.reached, default=None)
        leader = leader if leader and leader.reached < math.inf else None  # on a large auction, none may get anywhere
        return {each: share if each is leader or each.seconds < TRIAL_SECONDS else share / 8 for each in descents}

    def _handicap(self, tree: Search) -> float:
        """Duals beat greedy cliques where they leave a small gap, or a fair one and items have many bids each."""
        part, problem = self._part, self._part.problem
        gap = (self._root.dual.bound if self._root.done else part.bound) / part.value - 1
        suited = min(FAIR_GAP, SMALL_GAP + GAP_PER_BID * len(problem.bid_items) / problem.n_items)
        if (gap <= suited) == isinstance(tree, LagrangianSearch):
            return 1
        return HANDICAP**2 if gap > min(WIDE_GAP, 2 * suited) else HANDICAP

    def _least_share(self, tree: Search) -> float:
        if tree.seconds < PROBE_SECONDS:
            is_narrow = self._part.bound <= (1 + NARROW_GAP) * self._part.value and not self._is_small
            return 0.1 if is_narrow and not isinstance(tree, LagrangianSearch) else 1.0
        by_gap = (
            share_by_gap(LAGRANGIAN_SHARES, self._part) / (1 + tree.seconds)
            if isinstance(tree, LagrangianSearch)
            else 0
        )
        return max(LEAST_SHARE, by_gap)
