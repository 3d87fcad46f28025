"""Exact search of the conflict graph on 64-bit words, bounded by a clique cover that splits prices."""

from dataclasses import dataclass

from setpack.engine.exact.wide import solve_wide
from setpack.engine.run import Run
from setpack.methods.method import Method
from setpack.support.validation import check_flag


@dataclass(frozen=True)
class Options:
    reduce: bool = True

    def __post_init__(self) -> None:
        check_flag("reduce", self.reduce)


def prepare() -> None:
    import setpack.engine.schedules.bitset_alone
    import setpack.graph.reductions.reduce  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.portfolio.parts import solve_in_parts
    from setpack.engine.schedules.bitset_alone import search_exactly

    run.nodes = 0
    solve_in_parts(run, search_exactly, apply_rules=options.reduce)
    return None if run.over else "size_limit"


METHOD = Method(options=Options, solve=solve, prepare=prepare, solve_wide=solve_wide, resumes=True)
