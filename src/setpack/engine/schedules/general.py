"""The portfolio's schedule for a part of a tender, or of a sale with quantities or rules."""

import math
from collections.abc import Callable, Sequence

from setpack.engine.general.bounding import ROUGH_SWEEPS, GeneralRelaxation, LinearSearch
from setpack.engine.general.covering import RowWeighting, is_covering
from setpack.engine.general.knapsack import CoreTabu, suits_knapsack
from setpack.engine.general.neighbourhood import GeneralNeighbourhoods
from setpack.engine.general.parts import GeneralPart, solve_in_general_parts
from setpack.engine.general.swaps import BidderSwaps
from setpack.engine.mip.activity import MipSearch
from setpack.engine.portfolio.turns import BaseActivity, take_turns
from setpack.engine.run import GeneralRun
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.reduction import Reduction

# The tree has the part to itself for this long. Most small auctions are over by then.
HEAD_START = 0.005
# A tree that looks like ending within this many times the time left gets the main share.
OPTIMISM = 3
MIP_DELAY = 0.25
# HiGHS's share up to each gap. Its cuts are what our tree lacks, and they seldom pay on as few rows as this.
MIP_SHARES, FEW_ROWS = ((0.01, 1.0), (0.05, 0.3), (math.inf, 0.05)), 50
# It has this long to show that its cuts give the better bound, which then earns it a larger share.
MIP_TRIAL = 0.5
# Local search seldom closes the last of a gap this small.
NARROW_GAP, LEAST_SHARE = 0.002, 0.03

Solve = Callable[[GeneralRun], object]


def solve_presolved(run: GeneralRun, reduced: Reduction[GeneralProblem], searches: Sequence[str], solve: Solve) -> None:
    """`solve` takes the smaller auctions that a local search makes."""
    solve_in_general_parts(run, reduced, lambda part: _Schedule(part, searches, solve).solve())


class _Schedule:
    def __init__(self, part: GeneralPart, searches: Sequence[str], solve: Solve) -> None:
        self._part, self._solve, self._searches = part, solve, searches
        self._model = Formulation.of(part.problem)
        self._tree = LinearSearch(part, self._model, "priced" in searches)

    def solve(self) -> None:
        part, model, tree = self._part, self._model, self._tree
        take_turns(part, [tree], lambda: {tree: float(tree.seconds < HEAD_START)})
        if part.over:
            return
        seeds = [part.seed + thread * 2**32 for thread in range(part.threads)]
        self._root = GeneralRelaxation(part, model)
        self._local: list[BaseActivity] = [GeneralNeighbourhoods(part, seed) for seed in seeds]
        if is_covering(model):
            self._local += [RowWeighting(part, model, seed) for seed in seeds]
        if suits_knapsack(part):
            self._local += [CoreTabu(part, seed) for seed in seeds]
        if 0 < part.problem.max_winners < part.problem.n_bidders:
            self._local.append(BidderSwaps(part, self._solve, part.seed))
        self._mip = [MipSearch(part, self._for_mip)] if "mip" in self._searches else []
        self._all = [tree, self._root, *self._local, *self._mip]
        take_turns(part, self._all, self._shares)

    def _for_mip(self) -> tuple:
        return self._part.problem, self._part.able_to_improve()

    def _shares(self) -> dict[BaseActivity, float]:
        part, tree, spent = self._part, self._tree, sum(activity.seconds for activity in self._all)
        needed, rough = tree.seconds_needed, self._root.sweeps < ROUGH_SWEEPS
        within_reach = needed < OPTIMISM * part.remaining
        shares: dict[BaseActivity, float] = {
            tree: 1.0 if within_reach or not tree.root_solved or not part.has_award else 0.15,
            self._root: 0.0 if tree.root_solved else 1.0 if rough else 0.1 if tree.slots else 0.3,
        }
        if any(mip.is_confirming for mip in self._mip):  # the best award is very likely found
            return dict.fromkeys(self._local, LEAST_SHARE) | dict.fromkeys([tree, *self._mip], 1.0)
        if rough and not tree.root_solved:
            return shares
        gap = (part.bound - part.value) / max(part.magnitude, 1) if part.has_award else math.inf
        for activity in self._local:
            shares[activity] = activity.freshness + (LEAST_SHARE if within_reach or gap < NARROW_GAP else 0.2)
        for mip in self._mip if spent > MIP_DELAY else []:
            share = next(share for most, share in MIP_SHARES if gap <= most) if part.has_award else 1.0
            if mip.own_bound <= part.bound and not within_reach:
                share *= 3
            if self._model.n_rows <= FEW_ROWS:
                share *= 0.1
            elif mip.seconds < MIP_TRIAL:
                share = max(share, 1.0)
            # HiGHS's share grows with the time spent, in case the tree's estimate is too low.
            shares[mip] = share * min(1.0, max(needed / (30 * spent), spent / 20))
        return shares
