"""Simulated annealing: good allocations at any size, and a proof only where the items' prices happen to give one."""

import math
from dataclasses import dataclass

from setpack.engine.run import Run
from setpack.methods.method import Method
from setpack.support.validation import check_flag, check_whole


@dataclass(frozen=True)
class Options:
    """With `iterations`, the same seed gives the same answer, as long as the time limit is not reached first."""

    iterations: int | None = None
    reduce: bool = True

    def __post_init__(self) -> None:
        check_flag("reduce", self.reduce)
        if self.iterations is not None:
            check_whole("iterations", self.iterations, 1)


def prepare() -> None:
    import setpack.engine.schedules.local_alone
    import setpack.graph.reductions.reduce  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.portfolio.parts import solve_in_parts
    from setpack.engine.schedules.local_alone import search_locally

    run.iterations, sweeps = 0, options.iterations or math.inf
    solve_in_parts(
        run, lambda part: search_locally(part, sweeps), apply_rules=options.reduce, share_time=sweeps == math.inf
    )
    return None if run.over else "iteration_limit"


METHOD = Method(options=Options, solve=solve, prepare=prepare)
