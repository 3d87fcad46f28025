"""The further solves that payments need, under one budget. Each is proved, or there are no payments."""

import threading
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from setpack.auction.problem import Problem
from setpack.engine.run import Run
from setpack.support.arrays import Longs


class Unproved(Exception):
    """A solve ended without a proof. The argument is its stop reason."""


@dataclass
class Prover:
    method: ModuleType
    options: Any
    deadline: float  # on the clock of time.perf_counter
    threads: int
    seed: int
    stop: threading.Event
    solves: int = 0

    def best_allocation(self, problem: Problem, start: Longs, bound: int | None = None) -> Longs:
        """A proved optimum, searched for from the allocation `start`, and known not to exceed `bound`."""
        from setpack.engine.greedy import greedy_allocation  # loads numba

        preference = np.zeros(problem.n_bids)
        preference[start] = 1
        run = Run(problem, self.deadline, self.threads, self.seed, self.stop)
        # Filled up greedily, the start often meets the run's first bound, and the method is not needed.
        run.offer(greedy_allocation(problem, preference))
        if bound is not None:
            run.tighten(bound)
        reason = None if run.over else self.method.solve(run, self.options)
        self.solves += 1
        if self.stop.is_set():
            raise Unproved("interrupted")
        if not run.proved or run.remaining == 0:
            raise Unproved(reason or "time_limit")
        return run.winners
