"""The root relaxation as an activity: it gives a bound, a rounded allocation, and duals to warm-start from."""

from collections.abc import Iterator

from setpack.engine.greedy import greedy_allocation
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.portfolio.parts import Part
from setpack.engine.portfolio.turns import Activity
from setpack.graph.conflict import MAX_SEARCH_BIDS
from setpack.graph.reductions.dominance import without_dominated_items
from setpack.graph.reductions.strengthen import with_clique_items
from setpack.model.packing import Problem

# Growing cliques passes over a row of the graph for every entry.
MAX_CLIQUE_WORK = 2**26
# `SWEEPS` bring the bound within a fraction of a percent of the LP's on most auctions.
ROUGH_SWEEPS, SWEEPS = 60, 240


def can_extend_cliques(problem: Problem) -> bool:
    return problem.n_bids <= MAX_SEARCH_BIDS and len(problem.bid_items) * problem.n_bids // 64 <= MAX_CLIQUE_WORK


class RootRelaxation(Activity):
    """Once it is `done`, `dual` is that of the same bids with rows extended to maximal cliques, where size allows."""

    name = "item pricing"
    dual: PackingDual

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.done = False
        self._steps = self._work()

    @property
    def slots(self) -> int:
        return 0 if self.done else 1

    def step(self) -> None:
        self.done = next(self._steps, True)

    def _work(self) -> Iterator[bool]:
        problem = self.part.problem
        self.dual = PackingDual(problem)
        if can_extend_cliques(problem):
            # Rough fractions show which bids the cliques should take in first.
            yield from self._improve(until=ROUGH_SWEEPS)
            self.dual = PackingDual(without_dominated_items(with_clique_items(problem, self.dual.by_lp_value())))
        yield from self._improve(until=SWEEPS)
        self.offer(greedy_allocation(self.dual.problem, self.dual.fractions))

    def _improve(self, until: int) -> Iterator[bool]:
        while self.dual.sweeps < until:
            self.dual.improve()
            self.part.tighten(self.dual.bound)
            yield False
