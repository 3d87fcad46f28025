"""The exact tree for a run of any kind."""

import time

from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import BaseRun
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.program import Program
from setpack.support.arrays import Longs

SLICE_SECONDS = 0.01


class ExactSearch(BaseActivity):
    name = "exact search"

    def __init__(self, run: BaseRun) -> None:
        from setpack.engine.exact.tree import ExactTree  # loads HiGHS

        super().__init__(run)
        self._run, problem = run, run.problem
        if isinstance(problem, Program):
            model: Formulation | Program = problem
        else:
            model = Formulation.of(GeneralProblem.of_packing(problem) if isinstance(problem, Problem) else problem)
        self._model = model
        self._tree = ExactTree(model, self._propose, lambda: 0 if run.over else run.remaining)

    def _propose(self, values: Longs) -> int | None:
        winners = self._model.winners(values)
        if (value := self._run.problem.value_of(winners)) is not None and value > self._run.value:
            self.offer(winners)
        return value

    def step(self) -> None:
        run, tree, until = self._run, self._tree, time.perf_counter() + SLICE_SECONDS
        before = tree.nodes
        while not (tree.done or run.over) and time.perf_counter() < until:
            tree.cutoff = max(tree.cutoff, int(run.value)) if run.has_award else tree.cutoff
            tree.step()
        run.count(nodes=tree.nodes - before)
        run.tighten(run.value if tree.done else max(tree.bound, run.value))


def search_exactly(run: BaseRun) -> None:
    with run.off_the_clock():
        import setpack.engine.exact.tree  # noqa: F401
    search = ExactSearch(run)
    while not run.over:
        search.step()
