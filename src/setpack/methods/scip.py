"""SCIP at full strength: its own presolve, cuts and heuristics, and no gap."""

from setpack.methods.mip.options import SolverOptions
from setpack.methods.run import Run

Options = SolverOptions


def prepare() -> None:
    import setpack.methods.mip.scip_backend
    import setpack.methods.mip.solve  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.mip import scip_backend
    from setpack.methods.mip.solve import solve_mip

    return solve_mip(run, scip_backend, settings=options.settings)
