"""The paper's Algorithm 2: plain branch and bound, with clique cuts at every node of the tree."""

from dataclasses import dataclass

from setpack.errors import unknown_name
from setpack.methods.mip.options import SolverOptions
from setpack.methods.options import check_whole
from setpack.methods.run import Run

NEEDS = ("graph", "cliques")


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


def prepare() -> None:
    import setpack.graph.cliques_kernel
    import setpack.graph.conflict_kernel
    import setpack.methods.branch_and_cut.tree  # noqa: F401


def solve(run: Run, options: Options) -> str | None:
    from setpack.methods.branch_and_cut.tree import branch_and_cut

    return branch_and_cut(run, options.cuts_per_round, options.settings)
