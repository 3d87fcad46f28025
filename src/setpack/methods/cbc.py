"""CBC at full strength: its own presolve, cuts and heuristics, and no gap."""

from setpack.methods.mip.options import SolverOptions
from setpack.methods.run import Run

Options = SolverOptions


def prepare() -> None:
    import setpack.methods.mip.solve  # noqa: F401
    from setpack.methods.mip import cbc_backend

    cbc_backend.program()


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.mip import cbc_backend
    from setpack.methods.mip.solve import solve_mip

    return solve_mip(run, cbc_backend, settings=options.settings)
