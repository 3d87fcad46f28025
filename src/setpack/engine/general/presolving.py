"""Presolve for a run, which may leave nothing, or plain set packing. It needs no kernel."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from setpack.engine.run import GeneralRun, Run
from setpack.model.general import GeneralProblem
from setpack.model.presolve import presolve
from setpack.model.reduction import Reduction


def presolved(run: GeneralRun, solve_packing: Callable[[Run], object]) -> Reduction[GeneralProblem] | None:
    """What is left for the general searches, if anything."""
    if run.over:
        return None
    started, reduced = time.perf_counter(), presolve(run.problem)
    problem, run.preprocessing_seconds = reduced.problem, time.perf_counter() - started
    if problem.first_bound() == -math.inf:  # a row has lost the bids that could have kept it, and may be in no part
        run.tighten(-math.inf)
    elif problem.is_packing() and not problem.counts_winners:
        run.steps.append(f"{problem.n_bids} of {run.problem.n_bids} bids were left, as plain set packing")
        _solve_as_packing(run, reduced, solve_packing)
    else:
        return reduced
    return None


def _solve_as_packing(run: GeneralRun, reduced: Reduction[GeneralProblem], solve: Callable[[Run], object]) -> None:
    packing = replace(reduced.problem.conflicts(), exact=reduced.problem.exact)
    start = reduced.project(run.winners) if run.has_award else None

    def pass_on(inner: Run) -> None:
        if inner.value + reduced.offset > run.value:
            run.offer(reduced.lift(inner.winners))
        run.tighten(math.floor(inner.bound) + reduced.offset)
        if inner.likely_bound < inner.bound:
            run.advise(inner.likely_bound + reduced.offset)

    inner = Run(packing, on_change=pass_on, steps=run.steps)
    inner.place_within(run)
    pass_on(inner)
    inner.offer([] if start is None else start)
    inner.tighten(run.bound - reduced.offset)
    if not inner.over:
        solve(inner)
    run.preprocessing_seconds = inner.preprocessing_seconds
