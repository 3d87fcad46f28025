"""HiGHS as an activity: a process that runs during its turns and is stopped between them."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from setpack.engine.portfolio.turns import BaseActivity
from setpack.engine.run import BaseRun, new_run
from setpack.errors import SolverError, VerificationError
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.support.arrays import Longs

if TYPE_CHECKING:
    from setpack.engine.mip.child import Child

SLICE_SECONDS = 0.05
# Beyond this, the model takes more memory and time to build than it is likely to repay.
MAX_ENTRIES = 1_000_000


class MipSearch(BaseActivity):
    """At its first turn, `plan` gives a problem of the part's bids, and those that a better award may hold."""

    name = "HiGHS"

    def __init__(self, part: BaseRun, plan: Callable[[], tuple[Problem | GeneralProblem, Longs]]) -> None:
        super().__init__(part)
        self._plan, self._ended, self.own_bound = plan, False, math.inf
        self._child: Child | None = None

    @property
    def slots(self) -> int:
        return int(not self._ended)

    def step(self) -> None:
        self._child = self._child or self._start()
        if self._child is None:
            self._ended = True
            return
        if self.part.value > self._run.value:
            winners = np.flatnonzero(np.isin(self._bids, self.part.winners))
            if self._run.problem.value_of(winners) is not None:
                self._child.link.hint(winners)
        until = time.perf_counter() + SLICE_SECONDS
        try:
            self._child.resume()
            while not self._child.finished and not self.part.over and (left := until - time.perf_counter()) > 0:
                self._child.listen(left)
            self._child.pause()
            self._ended = self._child.finished
        except VerificationError:
            raise
        except SolverError as error:
            self.part.outermost.steps.append(f"{error}; the other searches went on")
            self._ended = True

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
            self.part.count(nodes=self._child.link.nodes)

    def _start(self) -> "Child | None":
        # The winners are read last, so they are no worse than the award that the plan had to beat.
        part, (problem, hopeful) = self.part, self._plan()
        has_award, start = part.has_award, part.winners
        bids = np.union1d(hopeful, start)
        if np.diff(problem.bid_starts)[bids].sum() > MAX_ENTRIES:
            return None
        # Most auctions never get here, and these take longer to import than they take to solve.
        from setpack.engine.mip import highs_backend
        from setpack.engine.mip.child import Child
        from setpack.engine.mip.model import build_model

        def pass_on(run: BaseRun) -> None:
            if run.has_award:
                self.offer(bids[run.winners])
            self.own_bound = run.bound
            part.tighten(max(run.bound, part.value))

        run = new_run(problem.restricted_to(bids), part.deadline, seed=part.seed, on_change=pass_on)
        self._run, self._bids = run, bids
        if has_award:
            run.offer(np.searchsorted(bids, start))
        return Child(
            run, self.name, lambda link: highs_backend.optimize(build_model(run.problem), link, run.winners, {})
        )
