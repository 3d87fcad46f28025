"""HiGHS as an activity: a process that runs during its turns and is stopped between them.

Its awards are checked like any others, but its bounds are only advice. Once it has finished, the exact tree takes its
turns, and goes over the same problem.
"""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from setpack.engine.exact.search import ExactSearch
from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import BaseRun, new_run
from setpack.errors import SolverError, VerificationError
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.support.arrays import Longs

if TYPE_CHECKING:
    from setpack.engine.mip.child import Child, Link

SLICE_SECONDS = 0.05
# Beyond this, the model takes more memory and time to build than it is likely to repay.
MAX_ENTRIES = 1_000_000


class HighsSearch(BaseActivity):
    """HiGHS on the whole of the part."""

    name = "HiGHS"

    def __init__(self, part: BaseRun) -> None:
        super().__init__(part)
        self._run, self._is_too_large, self._is_credible, self._hinted = part, False, False, -math.inf
        self._child: Child | None = None
        self._exact: ExactSearch | None = None

    @property
    def slots(self) -> int:
        return int(not self._is_too_large)

    @property
    def is_confirming(self) -> bool:
        return self._exact is not None

    def step(self) -> None:
        self._child = self._child or self._start()
        if self._child is None:
            self._is_too_large = True
            return
        self._pass_down(self._child)
        if self._exact is not None:
            self.name = "exact search"
            self._exact.step()
        elif self._has_finished(self._child):
            self._child.end()
            self._exact = ExactSearch(self._run)

    def _has_finished(self, child: "Child") -> bool:
        until = time.perf_counter() + SLICE_SECONDS
        try:
            child.resume()
            while not child.finished and not self.part.over and (left := until - time.perf_counter()) > 0:
                child.listen(left)
            child.pause()
        except VerificationError:
            raise
        except SolverError as error:
            self.part.outermost.steps.append(f"{error}; the other searches went on")
            return True
        return child.finished

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
            self.part.count(nodes=self._child.link.nodes)

    def _pass_down(self, child: "Child") -> None:
        """Tell HiGHS of a better award that another search has found."""
        if self.part.value > self._hinted:
            self._hinted = self.part.value
            child.link.hint(self.part.winners)

    def _start(self) -> "Child | None":
        # Most auctions never get here, and these take longer to import than they take to solve.
        from setpack.engine.mip import highs_backend
        from setpack.engine.mip.child import Child
        from setpack.engine.mip.model import build_model, is_within_tolerances

        def search(link: "Link") -> bool:
            return highs_backend.optimize(build_model(run.problem), link, run.winners, {})

        run = self._run
        self._is_credible, self._hinted = is_within_tolerances(run.problem), run.value
        return Child(run, self.name, search, tighten=self._advise)

    def _advise(self, bound: float) -> None:
        if self._is_credible:
            self._run.advise(bound)


class MipSearch(HighsSearch):
    """At its first turn, `plan` gives a problem of the part's bids, and those that a better award may hold."""

    def __init__(self, part: BaseRun, plan: Callable[[], tuple[Problem | GeneralProblem, Longs]]) -> None:
        super().__init__(part)
        self._plan, self.own_bound = plan, math.inf

    def _pass_down(self, child: "Child") -> None:
        if self.part.value > self._run.value:
            winners = np.flatnonzero(np.isin(self._bids, self.part.winners))
            if self._run.problem.value_of(winners) is not None:
                self._run.offer(winners)
                child.link.hint(winners)

    def _start(self) -> "Child | None":
        # The winners are read last, so they are no worse than the award that the plan had to beat.
        part, (problem, hopeful) = self.part, self._plan()
        has_award, start = part.has_award, part.winners
        bids = np.union1d(hopeful, start)
        if np.diff(problem.bid_starts)[bids].sum() > MAX_ENTRIES:
            return None

        def pass_on(run: BaseRun) -> None:
            if run.has_award:
                self.offer(bids[run.winners])
            self.own_bound = run.likely_bound
            part.tighten(max(run.bound, part.value))
            if self._is_credible and run.likely_bound < run.bound:
                part.advise(max(run.likely_bound, part.value))

        run = self._run = new_run(problem.restricted_to(bids), on_change=pass_on)
        run.place_within(part)
        self._bids, run.threads = bids, 1
        if has_award:
            run.offer(np.searchsorted(bids, start))
        return super()._start()

    def _advise(self, bound: float) -> None:
        self._run.advise(bound)
