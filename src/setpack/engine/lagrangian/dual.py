"""The Lagrangian dual of a whole set packing problem."""

import numpy as np

from setpack.engine.lagrangian.multipliers import packing_lp, sweep_all
from setpack.model.bound import without_noise
from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Longs


class PackingDual:
    """`fractions` is near the LP's solution. `reduced_costs` and `bound` belong to the best duals so far."""

    def __init__(self, problem: Problem, typical_dual: float = 0.0) -> None:
        self.problem, self.lp = problem, packing_lp(problem)
        self._numbers = np.arange(max(problem.n_bids, problem.n_items), dtype=np.uint32)
        self._typical_dual = typical_dual or problem.share_bound() / max(1, problem.n_items)
        self.sweeps, self.bound = 0, float(problem.weights.sum())
        self.fractions, self.reduced_costs = np.zeros(problem.n_bids), self.lp.weights

    def improve(self) -> None:
        """Do a slice of sweeps. The penalty decays: a large one moves the duals fast, a small one lets them settle."""
        n_sweeps = min(20, max(3, 2**21 // len(self.problem.bid_items)))
        penalty, reduced_costs = 0.3 * self._typical_dual / (1 + self.sweeps / 100), np.empty(self.problem.n_bids)
        bound = self.sweep(reduced_costs, penalty, n_sweeps, warm=False)
        self.sweeps += n_sweeps
        if bound < self.bound:
            self.bound, self.reduced_costs = bound, reduced_costs

    def improve_until(self, sweeps: int) -> None:
        while self.sweeps < sweeps:
            self.improve()

    def sweep(self, reduced_costs: Floats, penalty: float, n_sweeps: int, *, warm: bool) -> float:
        """Move the duals, fill in their `reduced_costs`, and return their bound."""
        return without_noise(sweep_all(self.lp, self._numbers, self.fractions, reduced_costs, penalty, n_sweeps, warm))

    def restricted_to(self, bids: Longs) -> "PackingDual":
        """The dual of these bids' own problem, warm-started from this one."""
        problem, items = self.problem.restricted_to(bids).with_own_items()
        restricted = PackingDual(problem, self._typical_dual)
        restricted.lp.duals[:], restricted.fractions = self.lp.duals[items], self.fractions[bids]
        return restricted

    def able_to_beat(self, value: int) -> Longs:
        """Reduced-cost fixing: the bids that an allocation heavier than `value` may hold.

        The test is against `value`, not `value + 1`, because `without_noise` may take a fraction off the bound.
        """
        return np.flatnonzero(self.bound + np.minimum(self.reduced_costs, 0) >= value)

    def by_lp_value(self) -> Longs:
        """All bids, those most likely to win first."""
        return np.lexsort((-self.reduced_costs, -self.fractions))
