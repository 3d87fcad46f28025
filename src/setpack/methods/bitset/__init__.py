"""Exact search of the conflict graph on 64-bit words, bounded by a clique cover that splits prices."""

from dataclasses import dataclass

from setpack.methods.options import check_flag
from setpack.methods.run import Run


@dataclass(frozen=True)
class Options:
    reduce: bool = True

    def __post_init__(self) -> None:
        check_flag("reduce", self.reduce)


def prepare() -> None:
    import setpack.methods.bitset.team  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.bitset.team import search_exactly
    from setpack.methods.portfolio.parts import solve_in_parts

    run.nodes = 0
    solve_in_parts(run, search_exactly, apply_rules=options.reduce)
    return None if run.over else "size_limit"
