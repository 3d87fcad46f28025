"""Heuristic generation of core constraints by in-out separation.

The outer point is the QP's discounts, and the inner point is believed to be in the core. Separating a point between
them gives deeper cuts. If a whole search finds none, that point becomes the inner one. The tree is not restarted after
a cut: the discounts move at once, and it goes on with the new objective.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.model.rounding import scaled
from setpack.payments.active_set import TOLERANCE, ActiveSetQP
from setpack.payments.blocking import Exchanges, challenge, finest_scale
from setpack.reoptimise.market import Market
from setpack.reoptimise.packing import with_fees_in_weights
from setpack.support.arrays import Floats, Longs

if TYPE_CHECKING:
    from setpack.reoptimise.warm_tree import WarmTree

# The inner point's weight in the separation point: while the inner point is still 0, and later.
FIRST_INNER_WEIGHT, INNER_WEIGHT = 0.1, 0.6
# That weight is multiplied by this when a search is abandoned, since searches are then too costly for inner points.
AFTER_GIVING_UP = 0.25
# After a whole search of more slices than this, inner points cost more than they save, and the outer one is separated.
LONG_SLICES = 60
# The outer point itself is separated once the separation point's total is within this share of its total.
NEAR = 6e-3
# Ties are slow to prune, so violations below this share of the mean gap between those two points are ignored.
MARGIN = 0.3
# A search that finds no cut is abandoned after this many slices, or this share of all so far.
FEW_SLICES, SHARE_OF_SLICES = 30, 0.3
# Another call of `explore` means that the last stopped too soon, so each gets this many times as many slices.
MORE_SLICES = 10
# After its first cut, a search goes on to this many times the slices that it took, and to this many at least.
PATIENCE, LEAST_SLICES = 4, 6


class InOutSeparation:
    def __init__(self, market: Market, caps: dict[int, Fraction], exchanges: Exchanges) -> None:
        self._market, self._exchanges = market, exchanges
        self._columns = {bidder: column for column, bidder in enumerate(caps)}
        self._qp = ActiveSetQP(np.array([float(cap) for cap in caps.values()]))
        self._noise = 10 * TOLERANCE * float(max(caps.values()))
        self._scale = finest_scale(market, math.ceil(sum(caps.values())))
        self._scaled = scaled(market.problem, self._scale)
        self._outer, self._inner = self._qp.solve(), np.zeros(len(caps))
        self._inner_weight, self._n_constraints, self._slices = FIRST_INNER_WEIGHT, 0, 0.0
        self._few_slices = FEW_SLICES

    def explore(self) -> dict[int, float]:
        """Returns the best discounts under the known constraints, once it is time to try to prove them."""
        self._catch_up()
        while True:
            self._market.budget.check()
            is_near, point, earlier = self._is_near, self._separation_point, self._slices
            if (tree := self._market.tree_for(self._variation()[0])) is not None:
                holds = self._roam(tree)
            else:
                holds = is_near or self._withstands_subproblem()
            if is_near and holds is not False:
                self._few_slices *= MORE_SLICES
                return self._by_bidder(self._outer)
            if holds and self._slices - earlier > LONG_SLICES:
                self._inner_weight = 0
            elif holds:
                self._inner, self._inner_weight = point, INNER_WEIGHT
            elif holds is None:
                self._inner_weight *= AFTER_GIVING_UP

    @property
    def _is_near(self) -> bool:
        return bool(self._inner_weight * (self._outer - self._inner).sum() <= NEAR * self._outer.sum())

    @property
    def _separation_point(self) -> Floats:
        return self._outer if self._is_near else self._outer + self._inner_weight * (self._inner - self._outer)

    def _by_bidder(self, discounts: Floats) -> dict[int, float]:
        return dict(zip(self._columns, discounts.tolist(), strict=True))

    def _variation(self) -> tuple[GeneralProblem, int]:
        """The separation problem, with the point's discounts added to the fees, and the value that blocks the point."""
        market, fees = self._market, np.zeros(self._scaled.n_bidders, np.int64)
        fees[list(self._columns)] = self._separation_point * self._scale
        margin = self._noise + MARGIN * (self._outer - self._separation_point).mean()
        value = self._scale * market.value - int(fees.sum()) + int(self._scale * margin)
        return with_fees_in_weights(replace(self._scaled, fees=self._scaled.fees + fees), market.wins_once), value

    def _roam(self, tree: "WarmTree") -> bool | None:
        """Whether the separation point is in the core, as far as one pass can tell. None if the pass is abandoned."""
        budget, latest, moved, earlier = self._market.budget, self._variation(), False, self._slices
        started, most = budget.clock(), max(self._few_slices, SHARE_OF_SLICES * self._slices)

        def has_had_enough(award: Longs | None, slices: float) -> bool:
            nonlocal latest, moved, most
            budget.check()
            self._slices += slices
            if award is not None and self._moves_for(award):
                most = most if moved else max(LEAST_SLICES, PATIENCE * (self._slices - earlier))
                latest, moved = self._variation(), True
            return self._slices - earlier >= most

        is_whole = tree.roam(lambda: latest, self._scale, budget, has_had_enough)
        self._market.tree.add(budget.clock() - started)
        return False if moved else is_whole or None

    def _withstands_subproblem(self) -> bool:
        outer = self._outer
        challenge(self._market, self._by_bidder(self._separation_point)).settle(self._moves_for)
        return self._outer is outer

    def _moves_for(self, award: Longs) -> bool:
        self._exchanges.learn(award)
        return self._catch_up()

    def _catch_up(self) -> bool:
        """Add the new constraints to the QP. If the outer point violates any, solve again and return True."""
        new, violated = self._exchanges.history[self._n_constraints :], False
        self._n_constraints += len(new)
        for constraint in new:
            group = np.fromiter(map(self._columns.__getitem__, constraint.left_out), np.int64)
            self._qp.add(group, constraint.limit)
            violated |= self._outer[group].sum() > constraint.limit + self._noise
        if violated:
            self._outer = self._qp.solve()
        return violated
