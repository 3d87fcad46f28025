"""Independent solves in forked processes, for auctions whose searches are mostly Python, and so hold the GIL."""

import multiprocessing
import os
import signal
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from typing import Any, TypeVar

from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.support.processes import die_with

Job = TypeVar("Job")
Answer = TypeVar("Answer")
# The first jobs are done here for this long. Most auctions end so, and the others have by then loaded what they need.
SECONDS_BEFORE_FORKING = 0.1
POLL_SECONDS = 0.02

_inherited: tuple[Callable[[SolveBudget, Any], Any], SolveBudget]


def in_processes(budget: SolveBudget, solve: Callable[[SolveBudget, Job], Answer], jobs: Sequence[Job]) -> list[Answer]:
    """The answers in order, from a process for each of the budget's threads. Only answers come back from there."""
    answers, started = list[Answer](), budget.clock()
    may_fork = budget.threads > 1 and not multiprocessing.current_process().daemon
    for done, job in enumerate(jobs):
        if may_fork and len(jobs) - done > 1 and budget.clock() > started + SECONDS_BEFORE_FORKING:
            return answers + _forked(budget, solve, jobs[done:])
        answers.append(solve(budget, job))
    return answers


def _forked(budget: SolveBudget, solve: Callable[[SolveBudget, Job], Answer], jobs: Sequence[Job]) -> list[Answer]:
    context, count = multiprocessing.get_context("fork"), min(budget.threads, len(jobs))
    stop: Any = context.Event()
    share = replace(budget, threads=budget.threads // count, stop=stop)
    pool = ProcessPoolExecutor(count, context, _inherit, (solve, share, os.getpid()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # the children need none of our other threads' locks
            futures = [pool.submit(_answer, job) for job in jobs]
        while (state := wait(futures, POLL_SECONDS, FIRST_EXCEPTION)).not_done:
            for future in state.done:
                future.result()
            budget.check()
        answers, solves = zip(*(future.result() for future in futures), strict=True)
    except BrokenProcessPool:
        raise Unproved("a solving process crashed or ran out of memory") from None
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    budget.solves += sum(solves)
    return list(answers)


def _inherit(solve: Callable[[SolveBudget, Any], Any], budget: SolveBudget, parent: int) -> None:
    global _inherited
    _inherited = solve, budget
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    die_with(parent)


def _answer(job: Any) -> tuple[Any, int]:
    solve, budget = _inherited
    budget.solves = 0
    # HiGHS keeps a pool of workers for each calling thread, and an inherited pool has lost its workers.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(solve, budget, job).result(), budget.solves
