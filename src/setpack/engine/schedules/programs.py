"""The schedule for an auction with part awards, limits, discounts or fixed costs."""

import setpack.engine.exact.tree  # noqa: F401
from setpack.engine.exact.search import ExactSearch
from setpack.engine.mip.activity import HighsSearch
from setpack.engine.portfolio.turns import BaseActivity, take_turns
from setpack.engine.run import ProgramRun

# The exact tree has this long to itself. Most small auctions are over by then.
HEAD_START = 0.2
# Its share while HiGHS looks for the best award, from which it then starts again.
TREE_SHARE = 0.2


def solve_program(run: ProgramRun, *, with_mip: bool) -> None:
    tree, highs = ExactSearch(run), HighsSearch(run)

    def shares() -> dict[BaseActivity, float]:
        if not with_mip or tree.seconds < HEAD_START:
            return {tree: 1.0}
        return {highs: 1.0, tree: 0.0 if highs.is_confirming else TREE_SHARE}

    take_turns(run, [tree, highs], shares)
