"""The schedule for an auction with part awards, limits, discounts or fixed costs."""

import numpy as np

import setpack.engine.exact.tree  # noqa: F401
from setpack.engine.exact.search import ExactSearch
from setpack.engine.mip.activity import HighsSearch
from setpack.engine.portfolio.turns import BaseActivity, take_turns
from setpack.engine.run import ProgramRun
from setpack.engine.schedules.uncompiled import work_until_compiled
from setpack.model.model import EARNS, WINNER
from setpack.model.program import Program

# With few columns, the exact tree has this long to itself. Most such auctions are then over, with nothing compiled.
FEW_COLUMNS, HEAD_START = 200, 0.2
# So it has with up to this many, if one LP is likely to settle the auction.
MANY_LINEAR_COLUMNS = 200_000
# Where the decomposition suits the auction, it has this long to itself, and then leaves the others this share each.
SOLO_SECONDS, MINOR_SHARE = 3.0, 0.15
# It does not suit if more than this share of the bids are bundles, which its dives leave out.
MOST_BUNDLES = 0.02
# Beyond this, one LP of the whole takes longer than the decomposition's whole search.
MANY_COLUMNS = 50_000
# Finding the structure takes about this long and cannot pause, so it is not begun with less time left.
SECONDS_PER_ENTRY = 2e-7


def solve_program(run: ProgramRun, *, with_mip: bool) -> None:
    program = run.problem
    is_large, suits = program.n_columns > MANY_COLUMNS, _share_of_bundles(program) <= MOST_BUNDLES
    has_head_start = program.n_columns <= (MANY_LINEAR_COLUMNS if suits and is_linear(program) else FEW_COLUMNS)
    trees = [ExactSearch(run)] if has_head_start or not is_large else []
    if has_head_start:
        take_turns(run, trees, lambda: {tree: float(tree.seconds < HEAD_START) for tree in trees})
    if run.over or run.remaining < SECONDS_PER_ENTRY * len(program.units):
        return
    if not work_until_compiled(run, "setpack.engine.decomposition.search", "setpack.engine.decomposition.optima"):
        return
    from setpack.engine.decomposition.search import Decomposition
    from setpack.engine.decomposition.structure import Structure

    structure, highs = Structure(program), HighsSearch(run)
    searches = [Decomposition(run, structure, number) for number in range(run.threads)]
    first = searches[0]

    def shares() -> dict[BaseActivity, float]:
        if not first.is_past_root:
            others = 0.0
        elif suits and first.has_found_award:
            others = MINOR_SHARE * (first.seconds > SOLO_SECONDS and not is_large)
        else:
            others = 1.0
        # A tree that starts again from HiGHS's best award is far smaller.
        whole = {highs: others * with_mip} | dict.fromkeys(trees, others * (not highs.is_confirming))
        # On a small auction a step is mostly Python, and further threads would only hold up the first.
        may_dive = is_large or first.seconds > SOLO_SECONDS
        return whole | {search: search.freshness * may_dive for search in searches} | {first: 1.0}

    take_turns(run, [*searches, *trees, highs], shares)


def is_linear(program: Program) -> bool:
    """Whether it has no band, least quantity, discount or term on who wins."""
    has_ranges = (program.segments.reached >= 0) & (program.segments.beyond >= 0)
    return not (has_ranges.any() or (program.column_tags == WINNER).any() or (program.column_tags == EARNS).any())


def _share_of_bundles(program: Program) -> float:
    n_items = np.bincount(program.columns, program.rows < program.n_items, program.n_columns)
    return float((n_items > 1).sum() / max((n_items > 0).sum(), 1))
