"""The default method: reduce, then let local search, two exact searches and a MIP solver take turns."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from setpack.engine.enumeration import settle_by_enumeration
from setpack.engine.exact.wide import solve_wide
from setpack.engine.general.presolving import presolved
from setpack.engine.run import BaseRun, GeneralRun, ProgramRun, Run
from setpack.engine.schedules.uncompiled import work_until_compiled
from setpack.errors import InputError, unknown_name
from setpack.methods.method import Method
from setpack.support.validation import check_flag

SEARCHES = ("bitset", "priced", "mip")
REDUCTIONS = "setpack.graph.reductions.reduce"
# In the order of compiling. The first is enough to start with, and the others join it when they are ready.
FOR_PACKING = (
    "setpack.engine.schedules.mixed",
    "setpack.engine.lagrangian.lane_subtree",
    REDUCTIONS,
    "setpack.engine.cutting_planes.activity",
    "setpack.engine.bitset.search",
)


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
    for module in FOR_PACKING:
        import_module(module)


def prepare_general() -> None:
    import setpack.engine.decomposition.optima
    import setpack.engine.decomposition.search
    import setpack.engine.schedules.general
    import setpack.engine.schedules.programs  # noqa: F401


def _needs_kernels(run: BaseRun, *modules: str) -> bool:
    """Tries to be done before the first of these is loaded, which takes a second, or compiled, which takes many."""
    run.nodes = run.nodes or 0
    if modules[0] not in sys.modules:
        settle_by_enumeration(run)
    return not run.proved and work_until_compiled(run, *modules)


def solve(run: Run, options: Options) -> str | None:
    def search(whole: Run, *, reduce: bool) -> None:
        from setpack.engine.portfolio.parts import solve_in_parts
        from setpack.engine.schedules.mixed import Schedule

        solve_in_parts(whole, lambda part: Schedule(part, options.searches).solve(), apply_rules=reduce)

    unreduced = partial(search, reduce=False)
    if _needs_kernels(run, *FOR_PACKING) and work_until_compiled(run, REDUCTIONS, meanwhile=unreduced):
        search(run, reduce=options.reduce)
    return None


def solve_general(run: GeneralRun, options: Options) -> str | None:
    run.nodes = run.nodes or 0
    if FOR_PACKING[0] not in sys.modules:
        settle_by_enumeration(run)
    reduced = presolved(run, partial(solve, options=Options(searches=options.searches)))
    if reduced is not None and _needs_kernels(run, "setpack.engine.schedules.general", *FOR_PACKING):
        from setpack.engine.schedules.general import solve_presolved

        without_mip = Options(searches=[search for search in options.searches if search != "mip"])
        solve_presolved(run, reduced, options.searches, partial(solve_general, options=without_mip))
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
    starts_unprepared=True,
    solve_wide=solve_wide,
    resumes=True,
)
