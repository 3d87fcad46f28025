"""Hands subproblems to a method, under one budget."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.modelling import program_of
from setpack.auction.result import Result
from setpack.engine.enumeration import settle_by_enumeration
from setpack.engine.exact.wide import solve_wide
from setpack.engine.run import BaseRun, GeneralRun, ProgramRun, Run, new_run
from setpack.errors import SolverError, VerificationError
from setpack.methods.registry import load_method, method_options, takes_any_auction, takes_programs
from setpack.methods.runner import apply_method, solve
from setpack.model.bound import whole_part
from setpack.model.general import GeneralProblem
from setpack.model.packing import Problem
from setpack.model.program import Award, Program
from setpack.model.rounding import favouring_all
from setpack.reoptimise.packing import Packing, wins_once, with_fees_in_weights
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.background import is_available
from setpack.support.compiled.waiting import KERNELS_LOADED

# Up to this many bids, trying every set is quicker than any method.
TINY_BIDS = 10
# A time limit must be above 0, even when no time is left.
LEAST_SECONDS = 1e-9

Listener = Callable[[Longs], bool]


class Unproved(Exception):
    """A solve ended without a proof. The argument is its stop reason, or the solver's failure."""


def in_words(stop_reason: object) -> str:
    causes = {
        "time_limit": "the time limit was reached",
        "interrupted": "interrupted",
        "tolerance": "the solver cannot tell amounts this close apart",
    }
    reason = str(stop_reason)
    other = f"the method stopped with {reason!r}; try the method 'auto'" if reason.isidentifier() else reason
    return causes.get(reason, other)


class Answer(NamedTuple):
    """The best award found, if any. Without a proof that it is the best: a bound, and why the method stopped."""

    award: Longs | None
    bound: float
    unproved: str | None


class Clock:
    """Seconds since it was made, but for those spent on importing and compiling."""

    def __init__(self) -> None:
        self._zero = time.perf_counter()

    def __call__(self) -> float:
        return time.perf_counter() - self._zero

    def discount(self, seconds: float) -> None:
        self._zero += seconds

    @contextmanager
    def stopped(self) -> Iterator[None]:
        started = self()
        try:
            yield
        finally:
            self.discount(self() - started)


def is_tiny(problem: Problem | GeneralProblem) -> bool:
    return problem.n_bids <= TINY_BIDS


@dataclass
class SolveBudget:
    deadline: float = math.inf  # on `clock`
    threads: int = 1
    seed: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    method: str = "auto"
    options: Any = None
    clock: Clock = field(default_factory=Clock)
    solves: int = 0

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - self.clock())

    def share(self, fraction: float) -> Self:
        """A budget with this share of the time that is left."""
        return replace(self, deadline=self.clock() + self.remaining * fraction, solves=0)

    def can_use(self, module: str) -> bool:
        """Load a module with kernels, off the clock. If they have to be compiled first, the answer is no until then."""
        with self.clock.stopped():
            return is_available(module)

    def check(self) -> None:
        if self.remaining == 0:
            raise Unproved("interrupted" if self.stop.is_set() else "time_limit")

    def winners(self, instance: Instance, method: str = "auto", **settings: Any) -> Result:
        """A first solve, with these further arguments of the runner's, in the time that is left."""
        started, seconds = self.clock(), max(self.remaining, LEAST_SECONDS)
        result = solve(
            instance, method, time_limit=seconds, threads=self.threads, seed=self.seed, stop=self.stop, **settings
        )
        self.clock.discount(self.clock() - started - result.seconds)
        return result

    def award(self, instance: Instance, start: Award | None = None) -> Award | None:
        """The best award of any auction, or None if it has none. Raises `Unproved`."""
        if not instance.sums_whole_bids:
            values = self.optimum(program := program_of(instance), start)
            return None if values is None else program.award(values)
        self.check()
        self.solves += 1
        if (result := self.winners(instance, start=start)).status not in ("optimal", "infeasible"):
            raise Unproved(result.stop_reason)
        return None if result.objective is None else result.award

    def optimum(self, program: Program, start: Award | None = None) -> Longs | None:
        """The best values of a program's columns, or None if it has no solution. Raises `Unproved`."""
        self.check()
        self.solves += 1
        run = ProgramRun(program, time.perf_counter() + self.remaining, self.threads, self.seed, self.stop)
        if start is not None:
            run.start_from(start)
        if reason := self._apply(run, None, math.inf):
            raise Unproved(reason)
        return run.winners if run.has_award else None

    def search(
        self, problem: GeneralProblem, start: Longs | None, bound: float, enough: Listener | None = None
    ) -> Answer:
        """Solve a problem from the award `start`, or until some award on the way is `enough`."""
        if problem.is_wide or is_tiny(problem) or not problem.is_packing():
            run = self._run(problem, enough)
            reason = self._apply(run, start, bound)
            return Answer(run.winners if run.has_award else None, whole_part(run.bound), reason)
        packing = Packing(with_fees_in_weights(problem, wins_once(problem)) if problem.fees.any() else problem)
        run = self._run(packing.problem, None if enough is None else lambda found: enough(packing.award(found)))
        reason = self._apply(run, None if start is None else packing.allocation(start), bound + packing.refunds)
        return Answer(packing.award(run.winners), whole_part(run.bound) - packing.refunds, reason)

    def _run(self, problem: Problem | GeneralProblem, enough: Listener | None) -> BaseRun:
        def on_change(run: BaseRun) -> None:
            # Before kernels are loaded, stopping early would only make the method go on to load them.
            if enough is not None and run.has_award and enough(run.winners) and KERNELS_LOADED.is_set():
                run.deadline = -math.inf

        return new_run(problem, time.perf_counter() + self.remaining, self.threads, self.seed, self.stop, on_change)

    def _apply(self, run: BaseRun, start: Longs | None, bound: float) -> str | None:
        if start is not None:
            run.offer(start)
        run.tighten(bound)
        if not (run.over or isinstance(run, ProgramRun)) and is_tiny(run.problem):
            settle_by_enumeration(run)
        reason = None
        if not run.over:
            takes = takes_programs if isinstance(run, ProgramRun) else takes_any_auction
            fits = isinstance(run, Run) or takes(self.method)
            name, options = (self.method, self.options) if fits else ("auto", None)
            solve = partial(apply_method, load_method(name), options=options or method_options(name))
            try:
                if isinstance(run, GeneralRun) and run.problem.is_wide:
                    solve_wide(run, solve)
                else:
                    reason = solve(run)
            except VerificationError:
                raise
            except SolverError as error:  # the winners stand, whatever becomes of a subproblem
                raise Unproved(str(error)) from None
            finally:
                self.clock.discount(run.loading_seconds)
        return None if run.proved else "interrupted" if self.stop.is_set() else reason or "time_limit"

    def greedy(self, problem: GeneralProblem, preference: Floats) -> Longs | None:
        """An award, if taking bids by falling `preference` gives one."""
        if not KERNELS_LOADED.is_set():
            return None
        if problem.is_wide:
            problem = favouring_all(problem)[0]
        if problem.is_packing():
            if not self.can_use("setpack.engine.greedy"):
                return None
            from setpack.engine.greedy import take_in_order

            order = np.lexsort((-problem.weights / np.maximum(np.diff(problem.bid_starts), 1), -preference))
            return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_rows, problem.n_rows)
        if not self.can_use("setpack.engine.general.construction"):
            return None
        from setpack.engine.general.construction import greedy_award

        return greedy_award(problem, preference)
