"""The default method: reduce, then let local search, two exact searches and a MIP solver take turns."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from setpack.engine.enumeration import settle_by_enumeration
from setpack.engine.exact.wide import solve_wide
from setpack.engine.run import BaseRun, GeneralRun, ProgramRun, Run
from setpack.errors import InputError, unknown_name
from setpack.methods.method import Method
from setpack.support.compiled.waiting import loads_from_cache
from setpack.support.validation import check_flag

SEARCHES = ("bitset", "priced", "mip")
# While the kernels are not compiled, HiGHS and the exact tree have a try at auctions up to this size.
SMALL_BIDS, SMALL_ENTRIES, SECONDS_BEFORE_COMPILING = 2000, 20_000, 3.0


@dataclass(frozen=True)
class Options:
    """`searches` are the exact searches that may take part."""

    reduce: bool = True
    searches: Sequence[str] = SEARCHES

    def __post_init__(self) -> None:
        check_flag("reduce", self.reduce)
        if not isinstance(self.searches, list | tuple):
            raise InputError(f"searches must be a list such as [bitset, mip], not {self.searches!r}")
        for name in self.searches:
            if name not in SEARCHES:
                raise unknown_name("search", str(name), SEARCHES)


def prepare() -> None:
    import setpack.engine.schedules.mixed  # noqa: F401


def prepare_general() -> None:
    import setpack.engine.schedules.general  # noqa: F401


def solve_unprepared(run: BaseRun, options: Options) -> None:
    """Try to be done before the kernels are loaded, which takes a second, or compiled, which takes a minute."""
    if options != Options():
        return
    settle_by_enumeration(run)
    if run.over or len(run.problem.bid_starts) > SMALL_BIDS or run.problem.bid_starts[-1] > SMALL_ENTRIES:
        return
    with run.off_the_clock():
        if loads_from_cache(lambda: METHOD.prepare_for(plain=isinstance(run, Run))):
            return
        from setpack.engine.mip.activity import MipSearch
        from setpack.engine.portfolio.turns import take_turns
    deadline, search = run.deadline, MipSearch(run, lambda: (run.problem, np.arange(run.problem.n_bids)))
    run.deadline = time.perf_counter() + min(run.remaining / 2, SECONDS_BEFORE_COMPILING)
    take_turns(run, [search], lambda: {search: 1.0})
    run.deadline = deadline
    if run.proved:
        run.steps.append("HiGHS found the award and the exact search proved it, so nothing had to be compiled")


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.portfolio.parts import solve_in_parts
    from setpack.engine.schedules.mixed import Schedule

    run.nodes = run.nodes or 0
    solve_in_parts(run, lambda part: Schedule(part, options.searches).solve(), apply_rules=options.reduce)
    return None


def solve_general(run: GeneralRun, options: Options) -> str | None:
    from setpack.engine.schedules import general

    run.nodes = run.nodes or 0
    general.solve_general(run, options.searches, lambda packing, searches: solve(packing, Options(searches=searches)))
    return None if run.over else "tolerance"


def solve_program(run: ProgramRun, options: Options) -> str | None:
    with run.off_the_clock():
        from setpack.engine.schedules import programs

    run.nodes = run.nodes or 0
    programs.solve_program(run, with_mip="mip" in options.searches)
    return None


METHOD = Method(
    options=Options,
    solve=solve,
    solve_general=solve_general,
    solve_program=solve_program,
    prepare=prepare,
    prepare_general=prepare_general,
    solve_unprepared=solve_unprepared,
    solve_wide=solve_wide,
    resumes=True,
)
