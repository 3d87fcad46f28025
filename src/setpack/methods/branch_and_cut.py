"""The paper's Algorithm 2: plain branch and bound, with clique cuts at every node of the tree."""

from dataclasses import dataclass
from types import ModuleType

from setpack.engine.mip.settings import SolverOptions
from setpack.engine.run import BaseRun
from setpack.errors import unknown_name
from setpack.methods.mip import mip_method
from setpack.support.validation import check_whole


@dataclass(frozen=True)
class Options(SolverOptions):
    """Which violated cliques each round adds: `all`, the `most-violated` one, or the `top-k` of them."""

    cuts: str = "all"
    k: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        check_whole("k", self.k, 1)
        if str(self.cuts) not in self._per_round():
            raise unknown_name("choice of cuts", str(self.cuts), self._per_round())

    def _per_round(self) -> dict[str, int | None]:
        return {"all": None, "most-violated": 1, "top-k": self.k}

    @property
    def cuts_per_round(self) -> int | None:
        return self._per_round()[self.cuts]


def backend() -> ModuleType:
    from setpack.engine.mip import scip_backend

    return scip_backend


def prepare() -> None:
    import setpack.engine.greedy
    import setpack.engine.paper_trees.tree
    import setpack.graph.cliques_kernel
    import setpack.graph.conflict_kernel  # noqa: F401


def solve(run: BaseRun, options: Options) -> str | None:
    from setpack.engine.paper_trees.tree import branch_and_cut

    return branch_and_cut(run, options.cuts_per_round, options.settings)


METHOD = mip_method(backend, solve, options=Options, prepare=prepare, solve_program=None, needs=("graph", "cliques"))
