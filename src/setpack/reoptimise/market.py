"""An auction with its best award, and all that its subproblems have in common."""

import threading
from collections import deque
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.modelling import general_problem_of, packing_of
from setpack.model.components import linked
from setpack.model.fixing import fix_variables
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS
from setpack.model.rounding import rounded, step_for
from setpack.model.rows import UNLIMITED
from setpack.reoptimise.budget import SolveBudget, is_tiny
from setpack.reoptimise.packing import shifted, wins_once
from setpack.support.arrays import Flags, Floats, Longs
from setpack.support.compiled.waiting import KERNELS_LOADED

if TYPE_CHECKING:
    from setpack.reoptimise.warm_lp import Relaxed, WarmLP
    from setpack.reoptimise.warm_tree import WarmTree

POOL_SIZE = 200
# Fewer subproblems than this do not repay the setting up of a search or a model.
FEW_SUBPROBLEMS = 4
# The warm tree's time limit for a subproblem: the largest of these seconds, this multiple of the mean solving time, and
# the time of all its successful solves.
TREE_SECONDS, TREE_PATIENCE = 0.02, 4
# Constraint generation learns from every award that the tree visits, so there its limit is at least these seconds.
LISTENED_SECONDS = 0.1
# Beyond this root gap the method has no short cut, so until the tree fails its limit is at least these seconds.
WIDE_GAP, WIDE_GAP_SECONDS = 0.02, 0.3
# LP solves that fix few variables may take these seconds in all, plus this share of the method's time.
LP_SECONDS, LP_SHARE = 0.3, 0.3
# About what loading an LP and solving it for the first time take, for each entry and each bid.
BUILD_SECONDS = (1e-6, 2e-5)


def problem_with_bidders(instance: Instance) -> GeneralProblem:
    """Exactly. Where plain set packing names no bidders, numbering them would only take time."""
    if not instance.is_plain or not (plain := packing_of(instance)).exact:
        return general_problem_of(instance)
    packing = GeneralProblem.of_packing(plain)
    if instance.bidders is None:
        return packing
    return replace(packing, owners=instance.owners, fees=np.zeros(len(instance.bidder_names), np.int64))


@dataclass
class Tally:
    """The record of the warm tree, the LP or the method over a market's subproblems."""

    tries: int = 0
    failures: int = 0
    seconds: float = 0.0
    wasted_seconds: float = 0.0

    def add(self, seconds: float, helped: bool = True) -> None:
        self.tries, self.failures = self.tries + 1, self.failures + (not helped)
        self.seconds, self.wasted_seconds = self.seconds + seconds, self.wasted_seconds + seconds * (not helped)


class Market:
    """`winners` are an award of `problem`, whose bids stand at `positions` in the auction."""

    def __init__(
        self, problem: GeneralProblem, winners: Longs, budget: SolveBudget, positions: Longs | None = None
    ) -> None:
        value = problem.value_of(winners)
        assert value is not None
        self.problem, self.winners, self.value, self.budget = problem, winners, value, budget
        self.positions = np.arange(problem.n_bids) if positions is None else positions
        self.pool: deque[Longs] = deque(maxlen=POOL_SIZE)
        self.subproblems, self.expected_subproblems = 0, 0
        self.method, self.lp, self.tree = Tally(), Tally(), Tally()
        self._trees: dict[bool, WarmTree | None] = {}
        self._lps: dict[bool, WarmLP] = {}
        self._planting = threading.Lock()

    @classmethod
    def of(cls, instance: Instance, winners: tuple[int, ...], budget: SolveBudget) -> Self:
        return cls(problem_with_bidders(instance), np.array(winners, np.int64), budget)

    def under(self, budget: SolveBudget) -> Self:
        """For another thread: it shares the pool, the trees and the tallies, and loads its own LP."""
        if budget is self.budget:
            return self
        market = copy(self)
        market.budget, market._lps = budget, {}
        vars(market).pop("narrow", None)
        return market

    @cached_property
    def wins(self) -> Flags:
        return np.isin(np.arange(self.problem.n_bids), self.winners)

    @cached_property
    def winning_bidders(self) -> list[int]:
        return np.unique(self.problem.owners[self.winners]).tolist()

    @cached_property
    def is_packing(self) -> bool:
        """As it stands, with no variable fixed."""
        return self.problem.is_packing()

    @cached_property
    def wins_once(self) -> Flags:
        return wins_once(self.problem)

    @cached_property
    def narrow(self) -> Self:
        """Of a wide market, one with the same winners and rounded weights, which the warm tree can take."""
        problem = rounded(self.problem, step_for(self.problem, self.problem.size_of(self.winners)))
        market = type(self)(problem, self.winners, self.budget, self.positions)
        market.pool, market.expected_subproblems = self.pool, 2 * self.expected_subproblems
        return market

    def parts(self) -> Iterator[Self]:
        """The markets with a winner, such that no two share a row or a bidder. A few winners stay together."""
        if len(self.winning_bidders) < FEW_SUBPROBLEMS:
            yield self
            return
        for bids in linked(self.problem, np.flatnonzero(self.problem.eligible)):
            if len(bids) == self.problem.n_bids:
                yield self
            elif len(winners := np.flatnonzero(self.wins[bids])):
                part = self.problem.restricted_to(bids).compacted(NO_BIDS)
                yield type(self)(part, winners, self.budget, self.positions[bids])

    def known_awards(self, variation: GeneralProblem, usable: Flags, forced: Longs) -> Iterator[Longs]:
        """From the solution pool: the best that is still feasible, and the best cut down to `usable` bids."""
        awards = [self.winners, *self.pool]
        bids = np.concatenate(awards)
        which, kept = np.repeat(np.arange(len(awards)), [len(award) for award in awards]), usable[bids]
        values = np.bincount(which, (variation.weights[bids].astype(float) + self._savings[bids]) * kept, len(awards))
        if self._has_lower_bounds:
            whole = np.bincount(which, ~kept, len(awards)) == 0
            whole &= np.bincount(which, np.isin(bids, forced), len(awards)) == len(forced)
            if whole.any():
                yield awards[np.where(whole, values, -np.inf).argmax()]
        best = awards[values.argmax()]
        yield np.union1d(best[usable[best]], forced)

    @cached_property
    def _has_lower_bounds(self) -> bool:
        return bool(self.problem.min_winners or (self.problem.row_lower > -UNLIMITED).any())

    @cached_property
    def _savings(self) -> Floats:
        """The penalties that each bid spares an award."""
        problem = self.problem
        if not self._has_lower_bounds:
            return np.zeros(problem.n_bids)
        spared = np.maximum(problem.penalties, 0).astype(float)[problem.bid_rows] * problem.bid_units
        return np.bincount(problem.entry_bids, spared, problem.n_bids).astype(float)

    @property
    def _repays_setting_up(self) -> bool:
        return max(self.subproblems, self.expected_subproblems) >= FEW_SUBPROBLEMS and KERNELS_LOADED.is_set()

    def tree_for(self, variation: GeneralProblem) -> "WarmTree | None":
        """None unless the market is a packing, the method is `auto`, and the tree has proved most of its tries."""
        fails = self.tree.failures > 2 + self.tree.tries / 2 and self.subproblems % 16
        if not self._repays_setting_up or self.budget.method != "auto" or fails:
            return None
        if variation.is_wide or self.problem.is_wide or (variation.fees < 0).any():
            return None
        if not self.budget.can_use("setpack.reoptimise.warm_tree"):
            return None
        with self._planting:
            if (charged := bool(variation.fees.any())) not in self._trees:
                self._trees[charged] = self._new_tree(charged)
        return self._trees[charged]

    def _new_tree(self, charged: bool) -> "WarmTree | None":
        from setpack.reoptimise.warm_tree import WarmTree

        whole = fix_variables(self.problem)
        if whole is None or is_tiny(whole.problem) or not (packing := shifted(whole.problem)):
            return None
        tree = WarmTree(whole, packing, self.problem.owners, self._chargeable & charged, self.value)
        return tree if tree.suits else None

    def tree_seconds(self, gap: float, is_listened_to: bool) -> float:
        usual = max(
            (each.seconds - each.wasted_seconds) / max(1, each.tries - each.failures)
            for each in (self.method, self.tree)
        )
        least = LISTENED_SECONDS if is_listened_to else TREE_SECONDS
        if gap > WIDE_GAP and not self.tree.failures:
            least = WIDE_GAP_SECONDS
        earned = self.tree.seconds - self.tree.wasted_seconds
        return min(self.budget.remaining, max(least, earned, TREE_PATIENCE * usual))

    @cached_property
    def _chargeable(self) -> Flags:
        """The bidders whose fees cannot go into weights. A variation adds to those of winners only."""
        is_winner = np.isin(np.arange(self.problem.n_bidders), self.winning_bidders)
        return ~self.wins_once & (is_winner | (self.problem.fees != 0))

    def relax(self, variation: GeneralProblem, forced: Longs) -> "Relaxed | None":
        """A variation's LP relaxation, or None once LP solves have cost more time than they saved."""
        charged, allowed = (
            bool(variation.fees.any()),
            LP_SECONDS + LP_SHARE * self.method.seconds - self.lp.wasted_seconds,
        )
        # Where the method has been quick, so few subproblems may be left that a model would cost more than they do.
        if self.method.tries:
            allowed = min(allowed, self.method.seconds * max(1, self.expected_subproblems / self.method.tries))
        size = len(variation.bid_rows), variation.n_bids
        building = 0 if charged in self._lps else np.dot(BUILD_SECONDS, size)
        if not self._repays_setting_up or (variation.fees < 0).any() or building >= min(allowed, self.budget.remaining):
            return None
        if charged not in self._lps:
            with self.budget.clock.stopped():
                from setpack.reoptimise.warm_lp import WarmLP

            self._lps[charged] = WarmLP(self.problem, self._chargeable & charged)
        end = self.budget.clock() + allowed
        return self._lps[charged].solve(
            variation, forced, lambda: min(self.budget.remaining, end - self.budget.clock())
        )
