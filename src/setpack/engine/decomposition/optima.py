"""Who can win, and in which mode, in a solution as good as a known optimum. It narrows the search for ties."""

from collections.abc import Callable

from setpack.engine.decomposition.dual import Dual
from setpack.engine.decomposition.search import FINE, NODE_EVALUATIONS, NODE_START, ROUGH
from setpack.engine.decomposition.structure import Structure
from setpack.engine.exact.standard_form import Box
from setpack.model.program import Program

# A larger tree means that the decomposition does not suit the auction.
MOST_NODES = 2000
LEVEL = 4e-4  # of smoothing, at a node


def box_of_optima(program: Program, optimum: int, check: Callable[[], None]) -> Box | None:
    """Bounds on the columns that every optimum keeps, if any were found. `check` is called often, and may raise."""
    dual, leaves = Dual(structure := Structure(program)), []
    waiting, stages = [dual.root()], ROUGH + FINE
    for _ in range(MOST_NODES):
        node = waiting.pop()
        for level, evaluations in stages:
            for _ in dual.minimise(node, level, evaluations, optimum - 1):
                check()
        if node.bound > optimum - 1:
            waiting += (children := node.children())
            leaves += [] if children else [structure.column_bounds(node.allowed)]
        if not waiting:
            return Box.hull(leaves)
        stages = [NODE_START, (LEVEL, NODE_EVALUATIONS)]
    return None
