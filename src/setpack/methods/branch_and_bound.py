"""The paper's branch and bound: SCIP's tree search with no presolve, cuts or heuristics."""

from types import ModuleType
from typing import TYPE_CHECKING

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun
from setpack.methods.mip import mip_method

if TYPE_CHECKING:
    from setpack.engine.mip.child import Link
    from setpack.engine.mip.model import PulpModel


def backend() -> ModuleType:
    from setpack.engine.mip import scip_backend

    return scip_backend


def solve(run: BaseRun, options: SolverOptions) -> str | None:
    from setpack.engine.mip import scip_backend
    from setpack.engine.mip.solve import search

    def branch(model: "PulpModel", link: "Link") -> bool:
        return scip_backend.explore(scip_backend.load(model, link, plain=True), model, link, options.settings)

    return search(run, scip_backend, branch, options.settings)


METHOD = mip_method(backend, solve)
