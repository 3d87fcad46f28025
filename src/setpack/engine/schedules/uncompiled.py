"""The schedule for any auction whose kernels are still being compiled: HiGHS, the exact tree, and plain Python."""

import threading
import time
from collections.abc import Callable
from itertools import dropwhile
from typing import Any

from setpack.engine.exact.search import ExactSearch
from setpack.engine.mip.activity import MAX_ENTRIES, HighsSearch
from setpack.engine.portfolio.turns import BaseActivity, describe, take_turns
from setpack.engine.run import BaseRun, Run, new_run
from setpack.engine.uncompiled.conflicts import greedy_allocation, with_clique_items
from setpack.engine.uncompiled.search import CliqueCoverSearch
from setpack.model.program import Program
from setpack.support.compiled.background import compile_meanwhile, is_compiled, is_loaded, loads
from setpack.support.compiled.waiting import KERNELS_LOADED

# Auctions of up to this many entries start the compiler only once they have taken this long between them.
FEW_ENTRIES, SECONDS_BEFORE_COMPILING = 20_000, 0.5
MAX_GRAPH_BIDS, CUT_SECONDS = 4096, 0.35
# HiGHS is slow to start, so the searches have this long to themselves.
HEAD_START = 0.1
# HiGHS proves nothing exactly, so it has this share once it has stopped finding awards.
HIGHS_SHARE = 0.4
# Loading kernels takes about this long, so they do not join with less time left.
LOADING_SECONDS = 1.5
# The search in plain Python has an equal share if it looks like needing these seconds, and else more or less.
FAIR_SECONDS, LEAST_SHARE, MOST_SHARE = 5.0, 0.03, 4.0


def work_until_compiled(run: BaseRun, module: str, *later: str, meanwhile: Callable[[Any], None] | None = None) -> bool:
    """Load the `module`, and say whether the run still needs it. The `later` ones are loaded or compiled after it.

    `meanwhile` gets a run that is stopped when the module is ready. By default, it is the work that needs no kernel.
    """
    if not _load(run, module, later):
        compiled = _Compiled(run, (module, *later), at_once=KERNELS_LOADED.is_set() or _entries(run) > FEW_ENTRIES)
        stage = _stage_of(run, run.problem if meanwhile else _strengthened(run), compiled)
        (meanwhile or _solve)(stage)
        while not stage.over:
            time.sleep(0.01)
        compiled.close()
        if run.over:
            describe(run)
        return not run.over and _load(run, module, later)
    return True


def _load(run: BaseRun, module: str, later: tuple[str, ...]) -> bool:
    if all(map(is_loaded, (module, *later))):
        return True
    with run.off_the_clock():
        if not loads(module):
            return False
        compile_meanwhile(*dropwhile(loads, later))
    return True


class _Compiled(threading.Event):
    """It is set once the first module is compiled, and starts the compiler when that is due."""

    _seconds_before = 0.0  # of this process's earlier solves

    def __init__(self, run: BaseRun, modules: tuple[str, ...], *, at_once: bool) -> None:
        super().__init__()
        self._run, self._modules, self._started = run, modules, time.perf_counter()
        self._due = self._started + (0 if at_once else SECONDS_BEFORE_COMPILING - self._seconds_before)
        self.is_set()

    def is_set(self) -> bool:
        if time.perf_counter() >= self._due and not self._run.over:
            compile_meanwhile(*self._modules)
        return is_compiled(self._modules[0]) and self._run.remaining > LOADING_SECONDS

    def close(self) -> None:
        _Compiled._seconds_before += time.perf_counter() - self._started


def _entries(run: BaseRun) -> int:
    return len(run.problem.units) if isinstance(run.problem, Program) else int(run.problem.bid_starts[-1])


def _suits_graph(run: Run) -> bool:
    return run.problem.n_bids <= MAX_GRAPH_BIDS and _entries(run) <= MAX_ENTRIES


def _strengthened(run: BaseRun) -> Any:
    """Set packing gets a greedy award, and cliques for rows."""
    if isinstance(run, Run):
        run.offer(greedy_allocation(run.problem))
        if _suits_graph(run) and not run.over:
            from setpack.engine.uncompiled.clique_cuts import with_clique_cuts  # loads HiGHS

            problem, until = with_clique_items(run.problem), time.perf_counter() + min(CUT_SECONDS, run.remaining / 4)
            return with_clique_cuts(problem, lambda: until - time.perf_counter())
    return run.problem


def _stage_of(run: BaseRun, problem: Any, stop: threading.Event) -> BaseRun:
    """A run of the same bids that reports to this one, and can be stopped by itself, even in the middle of an LP."""

    def pass_on(stage: BaseRun) -> None:
        if stage.value > run.value:
            run.offer(stage.winners)
        run.tighten(stage.bound)
        run.advise(stage.advice)

    stage = new_run(problem, on_change=pass_on)
    stage.place_within(run)
    stage.stop = stop
    if run.has_award:
        stage.offer(run.winners)
    stage.tighten(run.bound)
    pass_on(stage)
    return stage


def _solve(stage: BaseRun) -> None:
    if not stage.over and _entries(stage) <= MAX_ENTRIES:
        covers = [CliqueCoverSearch(stage)] if isinstance(stage, Run) and _suits_graph(stage) else []
        stage.threads = 1  # Python runs one at a time
        tree, highs, is_large = ExactSearch(stage), HighsSearch(stage), _entries(stage) > FEW_ENTRIES

        def shares() -> dict[BaseActivity, float]:
            # A large LP cannot pause, and would leave HiGHS no time to find a first award.
            if is_large and not stage.has_award and highs.seconds < stage.remaining and not highs.is_confirming:
                return {highs: 1.0}
            spent = sum(activity.seconds for activity in (*covers, tree, highs))
            # A tree that starts again from HiGHS's best award is far smaller.
            general: dict[BaseActivity, float] = {tree: float(not highs.is_confirming)}
            general[highs] = 1.0 if highs.is_confirming else max(HIGHS_SHARE, highs.freshness) * (spent > HEAD_START)
            return general | {search: _share_of(search) for search in covers}

        take_turns(stage, [*covers, tree, highs], shares)


def _share_of(search: CliqueCoverSearch) -> float:
    if search.seconds < HEAD_START:
        return 1.0
    return min(max(FAIR_SECONDS * search.mass_done / search.seconds, LEAST_SHARE), MOST_SHARE)
