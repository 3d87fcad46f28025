"""Reducing a problem, solving its independent parts one by one, and reporting their sum."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, Generic

import numpy as np
from numpy.random import default_rng

from setpack.engine.greedy import greedy_allocation
from setpack.engine.portfolio.turns import describe
from setpack.engine.run import AnyRun, BaseRun, Run
from setpack.graph.conflict import MAX_SEARCH_BIDS
from setpack.graph.reductions.dominance import with_contested_items, without_idle
from setpack.model.bound import whole_part
from setpack.model.components import components
from setpack.model.packing import Problem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.support.arrays import Longs

# Small components of an auction too large for the graph rules are put through those in batches of this many bids.
BATCH_BIDS = 2048
LEAST_SECONDS = 0.005


class Part(Run):
    """The run of some bids of a larger run. Every bid has a weight and a rival."""

    def __init__(self, whole: Run, reduced: Reduction[Problem], bids: Longs) -> None:
        # Duals oscillate when like bids stand next to one another, as they do in many files.
        bids = default_rng(whole.seed).permutation(bids)
        problem = with_contested_items(reduced.problem.restricted_to(bids))
        super().__init__(problem, checkpoint=whole.checkpoint)
        self.place_within(whole)
        self.bids = bids


def solve_in_parts(
    run: Run, solve_part: Callable[[Part], None], *, apply_rules: bool = True, share_time: bool = True
) -> None:
    """Return when the run is over, or when `solve_part` has come back early from every part that it did not prove.

    Without `share_time`, a part may use all the time that is left.
    """
    started = time.perf_counter()
    if apply_rules:
        from setpack.graph.reductions.reduce import reduce  # which takes long to compile

        reduced = reduce(run.problem, stop=lambda: run.over)
    else:
        reduced = without_idle(run.problem)
    groups: list[Longs] = []
    if run.over or not reduced.problem.n_bids:
        run.offer(reduced.lift(greedy_allocation(reduced.problem)))
        run.tighten(reduced.offset + int(reduced.problem.share_bound()))
    else:
        groups = components(reduced.problem) if apply_rules else [np.arange(reduced.problem.n_bids)]
    if apply_rules:
        parts = f", in {len(groups)} independent parts" if len(groups) > 1 else ""
        run.steps.append(f"reductions left {reduced.problem.n_bids} of {run.problem.n_bids} bids{parts}")
    run.preprocessing_seconds = time.perf_counter() - started
    if not groups:
        return
    if run.checkpoint is not None and not isinstance(run, Part):
        run.checkpoint.check_reduced(reduced.problem)

    def solve_batch(batch: Part) -> None:
        if len(batch.bids) > MAX_SEARCH_BIDS:
            solve_part(batch)
        else:
            solve_in_parts(batch, solve_part, share_time=share_time)

    in_batches = apply_rules and reduced.problem.n_bids > MAX_SEARCH_BIDS
    total = split(run, reduced, _in_batches(groups) if in_batches else groups)
    go_round(run, total.parts, solve_batch if in_batches else solve_part, share_time)
    total.report()
    if not isinstance(run, Part):
        describe(run)


def split(run: Run, reduced: Reduction[Problem], groups: list[Longs]) -> "Total[Part]":
    """A part for each group of bids, with a greedy allocation to start from."""
    parts = [Part(run, reduced, bids) for bids in groups]
    for part in parts:
        part.offer(greedy_allocation(part.problem))
    return Total(run, reduced, parts)


def go_round(run: BaseRun, waiting: list[Any], solve_part: Callable[[Any], None], share_time: bool) -> None:
    """Each part gets time by its size. Those that ran out of it start again with whatever the others left."""
    while waiting and not run.over:
        bids_left = sum(len(part.bids) for part in waiting)
        cut_short = []
        for part in waiting:
            if share_time:
                allowed = max(run.remaining * len(part.bids) / max(bids_left, 1), LEAST_SECONDS)
                part.deadline = min(run.deadline, time.perf_counter() + allowed)
            bids_left -= len(part.bids)
            if not part.over:
                solve_part(part)
            if part.over and not part.proved:
                cut_short.append(part)
        waiting = cut_short


def _in_batches(groups: list[Longs]) -> list[Longs]:
    sizes = np.array([len(group) for group in groups])
    batch_ends = np.flatnonzero(np.diff(np.cumsum(sizes) // BATCH_BIDS, append=-1)) + 1
    large = np.flatnonzero(sizes > BATCH_BIDS)
    ends = np.union1d(batch_ends, large[large > 0]).tolist()
    return [np.sort(np.concatenate(groups[start:end])) for start, end in zip([0, *ends], ends, strict=False)]


class Total(Generic[AnyRun]):
    """Adds the parts' awards and bounds up into the whole run's, spending a tenth of the time on that at most."""

    def __init__(self, run: BaseRun, reduced: Reduction, parts: list[AnyRun]) -> None:
        self.run, self.reduced, self.parts, self._lock = run, reduced, parts, threading.Lock()
        self.report()
        for part in parts:
            part.on_change = self._changed

    @property
    def open_parts(self) -> list[AnyRun]:
        return [part for part in self.parts if not part.proved]

    def _changed(self, part: AnyRun) -> None:
        if time.perf_counter() >= self._next_report or part.bound == -math.inf:
            self.report()

    def report(self) -> None:
        with self._lock:
            started, run, offset = time.perf_counter(), self.run, self.reduced.offset
            if offset + sum(part.value for part in self.parts) > run.value:
                winners = [part.bids[part.winners] for part in self.parts]
                run.offer(self.reduced.lift(np.concatenate([NO_BIDS, *winners])))
            run.tighten(offset + sum(part.value if part.proved else whole_part(part.bound) for part in self.parts))
            if any(part.advice < part.bound for part in self.parts):
                run.advise(offset + sum(whole_part(part.likely_bound) for part in self.parts))
            took = time.perf_counter() - started
            self._next_report = started + 10 * took if took > 0.001 or len(self.parts) > 1 else 0
