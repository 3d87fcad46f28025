"""The LP relaxation's bound, and an allocation rounded from its fractional winners."""

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import Run

Options = SolverOptions


def prepare() -> None:
    import setpack.engine.greedy
    import setpack.engine.mip.relaxation  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.greedy import greedy_allocation
    from setpack.engine.mip.relaxation import solve_relaxation

    run.offer(greedy_allocation(run.problem))
    relaxation = solve_relaxation(run, options.settings)
    run.iterations = 0 if relaxation is None else relaxation.iterations
    if relaxation is not None:
        run.offer(greedy_allocation(run.problem, relaxation.fractions.round(6)))
        if relaxation.solved:
            return "relaxation_solved"
    if not run.proved:
        run.steps.append("the LP was not solved to the end, so the bound is weaker than the LP's")
    return None if run.over else "solver_limit"
