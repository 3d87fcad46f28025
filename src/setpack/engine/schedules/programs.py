"""The schedule for an auction with part awards, limits, discounts or fixed costs."""

import setpack.engine.exact.tree  # noqa: F401
from setpack.engine.exact.search import ExactSearch
from setpack.engine.mip.activity import HighsSearch
from setpack.engine.portfolio.turns import BaseActivity, take_turns
from setpack.engine.run import ProgramRun

# The exact tree has this long to itself. Most small auctions are over by then.
HEAD_START = 0.2


def solve_program(run: ProgramRun, *, with_mip: bool) -> None:
    tree, highs = ExactSearch(run), HighsSearch(run)

    def shares() -> dict[BaseActivity, float]:
        if not with_mip or tree.seconds < HEAD_START:
            return {tree: 1.0}
        # A tree that starts again from HiGHS's best award is far smaller.
        return {highs: 1.0, tree: float(not highs.is_confirming)}

    take_turns(run, [tree, highs], shares)
