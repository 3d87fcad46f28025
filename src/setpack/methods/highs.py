"""HiGHS at full strength: its own presolve, cuts and heuristics, and no gap."""

from setpack.methods.mip.options import SolverOptions
from setpack.methods.run import Run

Options = SolverOptions


def prepare() -> None:
    import setpack.methods.mip.highs_backend
    import setpack.methods.mip.solve  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.mip import highs_backend
    from setpack.methods.mip.solve import solve_mip

    return solve_mip(run, highs_backend, settings=options.settings)
