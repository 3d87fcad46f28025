"""CBC at full strength: its own presolve, cuts and heuristics, and no gap."""

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import Run

Options = SolverOptions


def prepare() -> None:
    import setpack.engine.mip.solve  # noqa: F401
    from setpack.engine.mip import cbc_backend

    cbc_backend.program()


def solve(run: Run, options: Options) -> str | None:
    from setpack.engine.mip import cbc_backend
    from setpack.engine.mip.solve import solve_mip

    return solve_mip(run, cbc_backend, settings=options.settings)
