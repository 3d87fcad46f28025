"""The paper's branch and bound: SCIP's tree search with no presolve, cuts or heuristics."""

from typing import TYPE_CHECKING

from setpack.methods.mip.options import SolverOptions
from setpack.methods.run import Run

if TYPE_CHECKING:
    from setpack.methods.mip.child import Link

Options = SolverOptions


def prepare() -> None:
    import setpack.methods.mip.scip_backend
    import setpack.methods.mip.solve  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.mip import scip_backend
    from setpack.methods.mip.model import build_model
    from setpack.methods.mip.solve import search

    def branch(link: "Link") -> bool:
        model = build_model(run.problem)
        return scip_backend.explore(scip_backend.load(model, link, plain=True), model, link, options.settings)

    return search(run, scip_backend, branch)
