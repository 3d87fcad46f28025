"""The LP relaxation's bound, and an allocation rounded from its fractional winners."""

from types import ModuleType

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun
from setpack.methods.mip import mip_method


def backend() -> ModuleType:
    from setpack.engine.mip import highs_backend

    return highs_backend


def prepare() -> None:
    import setpack.engine.greedy
    import setpack.engine.mip.relaxation
    import setpack.engine.mip.solve  # noqa: F401


def solve(run: BaseRun, options: SolverOptions) -> str | None:
    from setpack.engine.mip.relaxation import solve_relaxation
    from setpack.engine.mip.solve import offer_greedy

    offer_greedy(run)
    relaxation = solve_relaxation(run, options.settings)
    run.iterations = 0 if relaxation is None else relaxation.iterations
    if relaxation is not None:
        offer_greedy(run, relaxation.fractions.round(6))
        if relaxation.solved:
            return "relaxation_solved"
    if not run.proved:
        run.steps.append("the LP was not solved to the end, so the bound is weaker than the LP's")
    return None if run.over else "solver_limit"


METHOD = mip_method(backend, solve, prepare=prepare)
