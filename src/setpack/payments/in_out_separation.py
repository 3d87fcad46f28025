"""Gathering the core constraints that matter, by searches that need prove nothing.

Each challenges a point between the discounts and an inner point of the core, since what breaks even that point cuts
deeper (in-out separation). A point that withstands a whole search becomes the inner one. The warm tree does not start
again for every broken constraint: the discounts move at once, and it goes on with their new weights.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.payments.active_set import TOLERANCE, ActiveSetQP
from setpack.payments.blocking import Exchanges, challenge, finest_scale
from setpack.reoptimise.market import Market
from setpack.reoptimise.packing import with_fees_in_weights
from setpack.reoptimise.scaling import scaled
from setpack.support.arrays import Floats, Longs

if TYPE_CHECKING:
    from setpack.reoptimise.warm_tree import WarmTree

# The challenged point is this share of the way to the inner one: at first, when that gives no discounts, and later.
FIRST_RETREAT, RETREAT = 0.1, 0.6
# A search that is given up leaves this share of the retreat: whole searches are then too dear to spend on inner points.
AFTER_GIVING_UP = 0.25
# The discounts themselves are challenged once that would take less than this share off their total.
NEAR = 6e-3
# Ties are slow to prune, so a search overlooks what blocks by less than this many times a winner's mean retreat.
MARGIN = 0.3
# A search that sees nothing broken is given up after this many slices, or this share of all so far.
FEW_SLICES, SHARE_OF_SLICES = 60, 0.3
# A round that fails shows that in-out separation gave up too soon, so the next time it gets this many times as many.
MORE_SLICES = 10
# A search that sees something broken goes on to this many times the slices that it took, and to this many at least.
PATIENCE, LEAST_SLICES = 4, 10


class InOutSeparation:
    def __init__(self, market: Market, caps: dict[int, Fraction], exchanges: Exchanges) -> None:
        self._market, self._exchanges = market, exchanges
        self._columns = {bidder: column for column, bidder in enumerate(caps)}
        self._point = ActiveSetQP(np.array([float(cap) for cap in caps.values()]))
        self._noise = 10 * TOLERANCE * float(max(caps.values()))
        self._scale = finest_scale(market, math.ceil(sum(caps.values())))
        self._scaled = scaled(market.problem, self._scale)
        self._outer, self._inner = self._point.solve(), np.zeros(len(caps))
        self._retreat, self._n_constraints, self._slices = FIRST_RETREAT, 0, 0
        self._few_slices = FEW_SLICES

    def explore(self) -> dict[int, float]:
        """Returns the best discounts under the known constraints, once it is time to try to prove them."""
        self._catch_up()
        while True:
            self._market.budget.check()
            is_near, point = self._is_near, self._challenged
            if (tree := self._market.tree_for(self._variation()[0])) is not None:
                holds = self._roam(tree)
            else:
                holds = is_near or self._withstands_subproblem()
            if is_near and holds is not False:
                self._few_slices *= MORE_SLICES
                return self._by_bidder(self._outer)
            if holds:
                self._inner, self._retreat = point, RETREAT
            elif holds is None:
                self._retreat *= AFTER_GIVING_UP

    @property
    def _is_near(self) -> bool:
        return bool(self._retreat * (self._outer - self._inner).sum() <= NEAR * self._outer.sum())

    @property
    def _challenged(self) -> Floats:
        return self._outer if self._is_near else self._outer + self._retreat * (self._inner - self._outer)

    def _by_bidder(self, discounts: Floats) -> dict[int, float]:
        return dict(zip(self._columns, discounts.tolist(), strict=True))

    def _variation(self) -> tuple[GeneralProblem, int]:
        """With the challenged discounts added to the fees, and what an award must beat there to block them."""
        market, fees = self._market, np.zeros(self._scaled.n_bidders, np.int64)
        fees[list(self._columns)] = self._challenged * self._scale
        margin = self._noise + MARGIN * (self._outer - self._challenged).mean()
        value = self._scale * market.value - int(fees.sum()) + int(self._scale * margin)
        return with_fees_in_weights(replace(self._scaled, fees=self._scaled.fees + fees), market.wins_once), value

    def _roam(self, tree: "WarmTree") -> bool | None:
        """Whether the challenged point holds. None if the search is given up."""
        budget, latest, moved = self._market.budget, [self._variation()], False
        started, most = budget.clock(), max(self._few_slices, SHARE_OF_SLICES * self._slices)
        for count, award in enumerate(tree.roam(lambda: latest[0], self._scale), 1):
            budget.check()
            self._slices += 1
            if award is not None and self._moves_for(award):
                most = most if moved else max(LEAST_SLICES, PATIENCE * count)
                latest[0], moved = self._variation(), True
            if given_up := count >= most:
                break
        self._market.tree.add(budget.clock() - started)
        return False if moved else None if given_up else True

    def _withstands_subproblem(self) -> bool:
        outer = self._outer
        challenge(self._market, self._by_bidder(self._challenged)).settle(self._moves_for)
        return self._outer is outer

    def _moves_for(self, award: Longs) -> bool:
        self._exchanges.learn(award)
        return self._catch_up()

    def _catch_up(self) -> bool:
        """Take in the new constraints, and move the discounts if they break any."""
        new, self._n_constraints, broken = (
            self._exchanges.history[self._n_constraints :],
            len(self._exchanges.history),
            False,
        )
        for constraint in new:
            group = np.fromiter(map(self._columns.__getitem__, constraint.left_out), np.int64)
            self._point.add(group, constraint.limit)
            broken |= self._outer[group].sum() > constraint.limit + self._noise
        if broken:
            self._outer = self._point.solve()
        return broken
