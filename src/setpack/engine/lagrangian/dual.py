"""The prices of a whole problem's items."""

import numpy as np

from setpack.engine.greedy import greedy_allocation
from setpack.engine.lagrangian.multipliers import packing_lp, sweep_all
from setpack.model.bound import safe_bound
from setpack.model.packing import Problem
from setpack.support.arrays import Longs


class PackingDual:
    """`fractions` is near the LP's solution. `reduced_costs` and `bound` belong to the best prices so far."""

    def __init__(self, problem: Problem, typical_dual: float = 0.0) -> None:
        self.problem, self.lp = problem, packing_lp(problem)
        self._numbers = np.arange(max(problem.n_bids, problem.n_items), dtype=np.uint32)
        self._typical_dual = typical_dual or problem.share_bound() / max(1, problem.n_items)
        self.sweeps, self.bound = 0, float(problem.weights.sum())
        self.fractions, self.reduced_costs = np.zeros(problem.n_bids), self.lp.weights

    def improve(self) -> None:
        """Do a slice of sweeps. Stiff quotes move prices fast at first, and soft ones let them settle."""
        n_sweeps = min(20, max(3, 2**21 // len(self.problem.bid_items)))
        penalty, reduced_costs = 0.3 * self._typical_dual / (1 + self.sweeps / 100), np.empty(self.problem.n_bids)
        computed = sweep_all(self.lp, self._numbers, self.fractions, reduced_costs, penalty, n_sweeps, False)
        self.sweeps += n_sweeps
        if (bound := self.safe(computed)) < self.bound:
            self.bound, self.reduced_costs = bound, reduced_costs

    def safe(self, computed: float) -> float:
        """The bound of a sweep, widened by its rounding errors."""
        return safe_bound(computed, len(self.problem.bid_items) + self.problem.n_bids + self.problem.n_items)

    def restricted_to(self, bids: Longs) -> "PackingDual":
        """The prices of these bids' own problem, starting from where the present ones are."""
        problem, items = self.problem.restricted_to(bids).with_own_items()
        restricted = PackingDual(problem, self._typical_dual)
        restricted.lp.duals[:], restricted.fractions = self.lp.duals[items], self.fractions[bids]
        return restricted

    def able_to_beat(self, value: int) -> Longs:
        """The bids that an allocation heavier than `value` may hold: forcing one in lowers the bound by its deficit."""
        return np.flatnonzero((self.bound + 1) * (1 + 1e-9) + np.minimum(self.reduced_costs, 0) >= value + 1)

    def by_lp_value(self) -> Longs:
        """All bids, those most likely to win first."""
        return np.lexsort((-self.reduced_costs, -self.fractions))

    def rounded(self) -> Longs:
        return greedy_allocation(self.problem, self.fractions)
