"""The default method: reduce, then let local search, two exact searches and a MIP solver take turns."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from setpack.engine.enumeration import settle_by_enumeration
from setpack.engine.run import BaseRun, GeneralRun, Run
from setpack.errors import InputError, SolverError, unknown_name
from setpack.methods.method import Method
from setpack.support.compiled.waiting import loads_from_cache
from setpack.support.validation import check_flag

SEARCHES = ("bitset", "priced", "mip")
# While the kernels are not compiled, HiGHS has a try at auctions up to this size.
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
        from setpack.engine.mip import highs_backend
        from setpack.engine.mip.child import run_in_child
        from setpack.engine.mip.model import build_model
    deadline, start = run.deadline, run.winners
    run.deadline = time.perf_counter() + min(run.remaining / 2, SECONDS_BEFORE_COMPILING)
    with suppress(SolverError):
        run_in_child(run, "HiGHS", lambda link: highs_backend.optimize(build_model(run.problem), link, start, {}), 0)
    run.deadline = deadline
    run.steps += ["HiGHS closed the gap, so nothing had to be compiled"] if run.proved else []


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


METHOD = Method(
    options=Options,
    solve=solve,
    solve_general=solve_general,
    prepare=prepare,
    prepare_general=prepare_general,
    solve_unprepared=solve_unprepared,
    resumes=True,
)
