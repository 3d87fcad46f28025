"""The paper's branch and bound: SCIP's tree search with no presolve, cuts or heuristics."""

from types import ModuleType
from typing import TYPE_CHECKING

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun

if TYPE_CHECKING:
    from setpack.engine.mip.child import Link

Options = SolverOptions


def backend() -> ModuleType:
    from setpack.engine.mip import scip_backend

    return scip_backend


def prepare() -> None:
    import setpack.engine.mip.scip_backend
    import setpack.engine.mip.solve  # noqa: F401


def solve(run: BaseRun, options: Options) -> str | None:
    from setpack.engine.mip import scip_backend
    from setpack.engine.mip.model import build_model
    from setpack.engine.mip.solve import search

    def branch(link: "Link") -> bool:
        model = build_model(run.problem)
        return scip_backend.explore(scip_backend.load(model, link, plain=True), model, link, options.settings)

    return search(run, scip_backend, branch, options.settings)


solve_general = solve
