"""Hands further solves to a method, under one budget."""

import math
import threading
import time
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from setpack.auction.general import GeneralProblem
from setpack.engine.run import BaseRun, GeneralRun, Run
from setpack.errors import SolverError, VerificationError
from setpack.methods.registry import load_method, method_options, takes_any_auction
from setpack.methods.runner import apply_method
from setpack.payments.further.enumeration import best_of_all, is_tiny
from setpack.payments.further.packing import Packing, is_packing, wins_once, with_fees_in_weights
from setpack.support.arrays import Floats, Longs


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


@dataclass
class Prover:
    deadline: float = math.inf  # on the clock of time.perf_counter
    threads: int = 1
    seed: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    method: str = "auto"
    options: Any = None
    solves: int = 0

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.perf_counter())

    def share(self, fraction: float) -> Self:
        """A prover with this share of the time that is left."""
        return replace(self, deadline=time.perf_counter() + self.remaining * fraction, solves=0)

    def check(self) -> None:
        if self.remaining == 0:
            raise Unproved("interrupted" if self.stop.is_set() else "time_limit")

    def search(self, problem: GeneralProblem, start: Longs | None, bound: float, enough: float = math.inf) -> Answer:
        """Solve a narrowed problem from the award `start`, or until an award is worth `enough`."""
        if is_tiny(problem):
            return Answer(best_of_all(problem), -math.inf, None)
        if not is_packing(problem):
            run = self._run(GeneralRun, problem, enough)
            reason = self._apply(run, start, bound)
            return Answer(run.winners if run.has_award else None, run.bound, reason)
        packing = Packing(with_fees_in_weights(problem, wins_once(problem)) if problem.fees.any() else problem)
        run = self._run(Run, packing.problem, enough + packing.refunds)
        reason = self._apply(run, None if start is None else packing.allocation(start), bound + packing.refunds)
        return Answer(packing.award(run.winners), run.bound - packing.refunds, reason)

    def _run(self, kind: type, problem: Any, enough: float) -> BaseRun:
        def on_change(run: BaseRun) -> None:
            if run.value >= enough:
                run.deadline = 0

        return kind(problem, self.deadline, self.threads, self.seed, self.stop, on_change)

    def _apply(self, run: BaseRun, start: Longs | None, bound: float) -> str | None:
        if start is not None:
            run.offer(start)
        run.tighten(bound)
        reason = None
        if not run.over:
            fits = isinstance(run, Run) or takes_any_auction(self.method)
            name, options = (self.method, self.options) if fits else ("auto", None)
            try:
                reason = apply_method(load_method(name), run, options or method_options(name))
            except VerificationError:
                raise
            except SolverError as error:  # the winners stand, whatever becomes of a further solve
                raise Unproved(str(error)) from None
        return None if run.proved else "interrupted" if self.stop.is_set() else reason or "time_limit"


def greedy(problem: GeneralProblem, preference: Floats) -> Longs | None:
    """An award of a narrowed problem, if taking bids by falling `preference` gives one."""
    if is_packing(problem):
        from setpack.engine.greedy import take_in_order  # loads numba

        order = np.lexsort((-problem.weights / np.maximum(np.diff(problem.bid_starts), 1), -preference))
        return take_in_order(order, problem.weights, problem.bid_starts, problem.bid_rows, problem.n_rows)
    from setpack.engine.general.construction import greedy_award

    return greedy_award(problem, preference)
