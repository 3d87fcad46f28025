"""The exact tree for a run of any kind."""

import time
from typing import TYPE_CHECKING

from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import BaseRun
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.program import Program
from setpack.support.arrays import Longs

if TYPE_CHECKING:
    from setpack.engine.exact.standard_form import Box

SLICE_SECONDS = 0.01
REPAIRS = 32  # at one node in so many


class ExactSearch(BaseActivity):
    name = "exact search"

    def __init__(self, run: BaseRun, box: "Box | None" = None) -> None:
        """With a `box` it searches only that, and is for `advance` alone."""
        from setpack.engine.exact.tree import ExactTree  # loads HiGHS

        super().__init__(run)
        self._run, problem = run, run.problem
        if isinstance(problem, Program):
            model: Formulation | Program = problem
        else:
            model = Formulation.of(GeneralProblem.of_packing(problem) if isinstance(problem, Problem) else problem)
        self._model = model
        self._tree = ExactTree(model, self._propose, lambda: 0 if run.over else run.remaining, box=box)

    def _propose(self, values: Longs) -> int | None:
        # A point that is no solution may be near one, but in a program it costs as much as a node to find out.
        if (
            isinstance(self._model, Program)
            and self._tree.nodes % REPAIRS != 1
            and self._model.value_of(values) is None
        ):
            return None
        winners = self._model.winners(values)
        if (value := self._run.problem.value_of(winners)) is not None and value > self._run.value:
            self.offer(winners)
        return value

    def step(self) -> None:
        self._run.tighten(self.advance())

    def advance(self) -> float:
        """Search for a slice of time, and return what no solution exceeds, or the run's value if that is more."""
        run, tree, until = self._run, self._tree, time.perf_counter() + SLICE_SECONDS
        before = tree.nodes
        while not (tree.done or run.over) and time.perf_counter() < until:
            tree.cutoff = max(tree.cutoff, int(run.value)) if run.has_award else tree.cutoff
            tree.step()
        run.count(nodes=tree.nodes - before)
        return run.value if tree.done else max(tree.bound, run.value)


def search_exactly(run: BaseRun) -> None:
    with run.off_the_clock():
        import setpack.engine.exact.tree  # noqa: F401
    search = ExactSearch(run)
    while not run.over:
        search.step()
