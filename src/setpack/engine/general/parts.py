"""Solving the independent parts of a presolved problem one by one, and reporting their sum."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import default_rng

from setpack.engine.general.construction import greedy_award
from setpack.engine.portfolio.parts import Total, go_round
from setpack.engine.portfolio.turns import describe
from setpack.engine.run import BaseRun, GeneralRun
from setpack.model.bound import lagrangian_bound, without_noise
from setpack.model.components import linked
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import Floats, Longs

HOPELESS = 1e30


class Guide(NamedTuple):
    """The best duals and their bound, and each bid's reduced cost at those and its fraction in the relaxation."""

    bound: float
    duals: Floats
    reduced_costs: Floats
    fractions: Floats


class GeneralPart(GeneralRun):
    """The run of some bids of a larger run. Every bid is eligible."""

    def __init__(self, whole: BaseRun, problem: GeneralProblem, bids: Longs) -> None:
        super().__init__(problem)
        self.place_within(whole)
        self.bids = bids
        self.guide: Guide | None = None

    def learn(self, model: Formulation, duals: Floats, fractions: Floats) -> None:
        """Take the bound of these duals, and if it is the best so far, their advice."""
        bound, reduced_costs = lagrangian_bound(model, duals)
        if self.guide is None or bound < self.guide.bound:
            # Bids that the model leaves out are those that cannot be in a better award.
            n_bids, bids = self.problem.n_bids, model.bids
            guide = Guide(bound, np.zeros(self.problem.n_rows), np.full(n_bids, -HOPELESS), np.zeros(n_bids))
            guide.duals[model.sources] = duals[: len(model.sources)]
            guide.reduced_costs[bids], guide.fractions[bids] = reduced_costs[: len(bids)], fractions[: len(bids)]
            self.guide = guide
            self.tighten(max(without_noise(bound), self.value))

    def offer_greedy(self) -> None:
        preference = None if self.guide is None else self.guide.fractions.round(3)
        if (award := greedy_award(self.problem, preference)) is not None:
            self.offer(award)

    def able_to_improve(self) -> Longs:
        """The bids that a better award may hold: reduced-cost fixing rules the others out."""
        if self.guide is None or not self.has_award:
            return np.arange(self.problem.n_bids)
        return np.flatnonzero(-self.guide.reduced_costs <= math.ceil(self.guide.bound) - self.value - 1)


def solve_in_general_parts(
    run: GeneralRun, reduced: Reduction[GeneralProblem], solve_part: Callable[[GeneralPart], None]
) -> None:
    started, problem = time.perf_counter(), reduced.problem
    start = reduced.project(run.winners) if run.has_award else None
    total = Total(run, reduced, list(_independent_parts(run, problem, start)))
    if len(total.parts) == 1:
        total.parts[0].tighten(run.bound - reduced.offset)
    parts = f", in {len(total.parts)} independent parts" if len(total.parts) > 1 else ""
    run.steps.append(f"reductions left {problem.n_bids} of {run.problem.n_bids} bids{parts}")
    run.preprocessing_seconds = (run.preprocessing_seconds or 0) + time.perf_counter() - started
    go_round(run, total.parts, solve_part, share_time=True)
    total.report()
    describe(run)


def _independent_parts(run: GeneralRun, problem: GeneralProblem, start: Longs | None) -> Iterator[GeneralPart]:
    """Each has its own rows and bidders only. The first also has the rows that no bid is in."""
    groups = sorted(linked(problem, np.arange(problem.n_bids), by_bidder=False), key=len) or [NO_BIDS]
    if not problem.limits_winners:
        problem = replace(problem, max_winners=UNLIMITED)
    unbid = np.flatnonzero(problem.bounded_rows & (np.bincount(problem.bid_rows, minlength=problem.n_rows) == 0))
    rng, sizes, started = default_rng(run.seed), np.diff(problem.bid_starts), np.zeros(problem.n_bids, np.bool_)
    started[NO_BIDS if start is None else start] = True
    for group in groups:
        # Duals oscillate when like bids stand next to one another, as they do in many files.
        bids = rng.permutation(group)
        bids = bids[np.argsort(sizes[bids], kind="stable")]  # loops of one length in a row are twice as fast
        part = GeneralPart(run, problem.restricted_to(bids).compacted(unbid if group is groups[0] else NO_BIDS), bids)
        if start is not None:
            part.offer(np.flatnonzero(started[bids]))
        part.offer_greedy()
        yield part
