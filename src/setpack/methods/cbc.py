"""CBC at full strength: its own presolve, cuts and heuristics, and no gap."""

from types import ModuleType

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun

Options = SolverOptions


def backend() -> ModuleType:
    from setpack.engine.mip import cbc_backend

    return cbc_backend


def prepare() -> None:
    import setpack.engine.mip.solve  # noqa: F401

    backend().program()


def solve(run: BaseRun, options: Options) -> str | None:
    from setpack.engine.mip.solve import solve_mip

    return solve_mip(run, backend(), settings=options.settings)


solve_general = solve
