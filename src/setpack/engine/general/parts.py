"""Reducing a general problem, solving its independent parts one by one, and reporting their sum."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import default_rng

from setpack.auction.general import UNLIMITED, GeneralProblem
from setpack.auction.problem import Problem
from setpack.engine.general.construction import greedy_award
from setpack.engine.general.reductions import Reduced, as_packing, reduce
from setpack.engine.linear.program import Program
from setpack.engine.portfolio.parts import describe, go_round
from setpack.engine.run import BaseRun, GeneralRun, Run
from setpack.graph.reductions.reduce import components
from setpack.support.arrays import Floats, Longs, distinct

HOPELESS = 1e30


class Guide(NamedTuple):
    """The best duals and their bound, and each bid's reduced cost at those and its fraction in the relaxation."""

    bound: float
    prices: Floats
    reduced_costs: Floats
    fractions: Floats


class GeneralPart(GeneralRun):
    """The run of some bids of a larger run. Every bid is eligible."""

    def __init__(self, whole: BaseRun, problem: GeneralProblem, bids: Longs, on_change: Callable[..., None]) -> None:
        super().__init__(problem, whole.deadline, whole.threads, whole.seed, whole.stop, on_change)
        self.whole, self.bids, self.outermost, self.details = whole, bids, whole.outermost, whole.details
        self.guide: Guide | None = None

    @property
    def over(self) -> bool:
        return super().over or self.whole.over

    def learn(self, program: Program, prices: Floats, fractions: Floats) -> None:
        """Take the bound of these prices, and if it is the best so far, their advice."""
        bound, reduced_costs = program.priced(prices)
        if self.guide is None or bound < self.guide.bound:
            # Bids that the program leaves out are those that cannot be in a better award.
            n_bids, bids = self.problem.n_bids, program.bids
            guide = Guide(bound, np.zeros(self.problem.n_rows), np.full(n_bids, -HOPELESS), np.zeros(n_bids))
            guide.prices[program.sources] = prices[: len(program.sources)]
            guide.reduced_costs[bids], guide.fractions[bids] = reduced_costs[: len(bids)], fractions[: len(bids)]
            self.guide = guide
            self.tighten(max(bound, self.value))

    def offer_greedy(self) -> None:
        preference = None if self.guide is None else self.guide.fractions.round(3)
        if (award := greedy_award(self.problem, preference)) is not None:
            self.offer(award)

    def able_to_improve(self) -> Longs:
        """The bids that a better award may hold: forcing one in lowers the prices' bound by its deficit."""
        if self.guide is None or not self.has_award:
            return np.arange(self.problem.n_bids)
        bound = self.guide.bound + 1 + 1e-9 * (abs(self.guide.bound) + np.abs(self.problem.weights))
        return np.flatnonzero(bound + np.minimum(self.guide.reduced_costs, 0) * (1 - 1e-9) >= self.value + 1)


def solve_in_general_parts(
    run: GeneralRun, solve_part: Callable[[GeneralPart], None], solve_packing: Callable[[Run], object]
) -> None:
    if run.over:
        return
    started, reduced = time.perf_counter(), reduce(run.problem)
    problem, start = reduced.problem, reduced.project(run.winners) if run.has_award else None
    if problem.first_bound() == -math.inf:  # a row has lost the bids that could have kept it, and may be in no part
        run.tighten(-math.inf)
        return
    if (packing := as_packing(problem)) is not None:
        run.steps.append(f"{problem.n_bids} of {run.problem.n_bids} bids were left, as plain set packing")
        _solve_as_packing(run, reduced, packing, start, solve_packing)
        return
    total = _Total(run, reduced, start)
    parts = f", in {len(total.parts)} independent parts" if len(total.parts) > 1 else ""
    run.steps.append(f"reductions left {problem.n_bids} of {run.problem.n_bids} bids{parts}")
    run.preprocessing_seconds = time.perf_counter() - started
    go_round(run, total.parts, solve_part, share_time=True)
    total.report()
    describe(run)


def _solve_as_packing(
    run: GeneralRun, reduced: Reduced, packing: Problem, start: Longs | None, solve: Callable[[Run], object]
) -> None:
    def pass_on(inner: Run) -> None:
        if inner.value + reduced.offset > run.value:
            run.offer(reduced.lift(inner.winners))
        run.tighten(inner.bound + reduced.offset)

    inner = Run(packing, run.deadline, run.threads, run.seed, run.stop, pass_on, steps=run.steps, details=run.details)
    inner.outermost = run.outermost
    pass_on(inner)
    inner.offer([] if start is None else start)
    inner.tighten(run.bound - reduced.offset)
    if not inner.over:
        solve(inner)
    run.preprocessing_seconds = inner.preprocessing_seconds


def _independent_parts(problem: GeneralProblem, seed: int) -> list[tuple[GeneralProblem, Longs]]:
    """Each has its own rows and bidders only. The first also has the rows that no bid is in."""
    groups = [np.arange(problem.n_bids)]
    if problem.n_bids and not problem.counts_winners:
        groups = components(Problem(problem.weights, problem.bid_starts, problem.bid_rows, problem.n_rows))
        problem = replace(problem, max_winners=UNLIMITED)
    unbid = np.flatnonzero(
        (problem.row_lower > -UNLIMITED) & (np.bincount(problem.bid_rows, minlength=problem.n_rows) == 0)
    )
    parts, rng = list[tuple[GeneralProblem, Longs]](), default_rng(seed)
    sizes = np.diff(problem.bid_starts)
    for group in groups:
        # Prices oscillate when like bids stand next to one another, as they do in many files.
        bids = rng.permutation(group)
        bids = bids[np.argsort(sizes[bids], kind="stable")]  # loops of one length in a row are twice as fast
        part = problem.restricted_to(bids)
        rows = distinct(np.append(part.bid_rows, unbid[:0] if parts else unbid))
        bidders, owners = np.unique(part.owners, return_inverse=True)
        part = replace(
            part,
            bid_rows=np.searchsorted(rows, part.bid_rows).astype(np.int32),
            row_lower=part.row_lower[rows],
            row_upper=part.row_upper[rows],
            penalties=part.penalties[rows],
            n_items=int((rows < part.n_items).sum()),
            owners=owners.astype(np.int32),
            fees=part.fees[bidders],
        )
        parts.append((part, bids))
    return parts


class _Total:
    """Adds the parts' awards and bounds up into the whole run's, spending a tenth of the time on that at most."""

    def __init__(self, run: GeneralRun, reduced: Reduced, start: Longs | None) -> None:
        self._run, self._reduced, self._lock, self._next_report = run, reduced, threading.Lock(), math.inf
        self.parts = [GeneralPart(run, *part, self._changed) for part in _independent_parts(reduced.problem, run.seed)]
        started = np.zeros(reduced.problem.n_bids, np.bool_)
        started[[] if start is None else start] = True
        for part in self.parts:
            if start is not None:
                part.offer(np.flatnonzero(started[part.bids]))
            part.offer_greedy()
        if len(self.parts) == 1:
            self.parts[0].tighten(run.bound - reduced.offset)
        self.report()

    def _changed(self, part: GeneralPart) -> None:
        if time.perf_counter() >= self._next_report or (part.proved and not part.has_award):
            self.report()

    def report(self) -> None:
        with self._lock:
            started, run, offset = time.perf_counter(), self._run, self._reduced.offset
            if offset + sum(part.value for part in self.parts) > run.value:
                run.offer(self._reduced.lift(np.concatenate([part.bids[part.winners] for part in self.parts])))
            run.tighten(offset + sum(float(np.floor(part.bound)) for part in self.parts))
            self._next_report = started + 10 * (time.perf_counter() - started)
