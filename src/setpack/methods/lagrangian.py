"""The paper's Algorithm 1: Lagrangian relaxation by subgradient steps, with a greedy allocation at each."""

from dataclasses import dataclass

from setpack.engine.run import Run
from setpack.errors import InputError
from setpack.methods.method import Method
from setpack.support.validation import check_positive, check_whole


@dataclass(frozen=True)
class Options:
    """`step` is the paper's π at the start, and `min_step` ends the loop when π or the step taken falls below it."""

    max_iterations: int = 1000
    step: float = 2.0
    min_step: float = 1e-4

    def __post_init__(self) -> None:
        check_whole("max_iterations", self.max_iterations, 1)
        check_positive("step", self.step)
        check_positive("min_step", self.min_step)
        if not self.min_step <= self.step <= 100:
            raise InputError(f"step must be from min_step ({self.min_step}) to 100, not {self.step}")


def prepare() -> None:
    import setpack.engine.subgradient  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.subgradient import descend

    return descend(run, options.max_iterations, options.step, options.min_step)


METHOD = Method(options=Options, solve=solve, prepare=prepare)
