"""Whether another award is as good, and which of the equally good ones wins.

The bids are put in an order. The first that is in any best award wins, then the first that is in any best award with
that one, and so on. That names one award, however it is found. A rate wins the most units that it can.
"""

from collections.abc import Callable

import numpy as np

from setpack.auction.costing import as_award
from setpack.auction.instance import Instance
from setpack.auction.modelling import program_of
from setpack.award.best_awards import BestAwards
from setpack.award.lottery import in_drawn_order
from setpack.errors import unknown_name
from setpack.model.program import Award
from setpack.model.sums import product
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.support.arrays import Longs, row_of_each, totals

TIE_BREAKS = ("lottery", "earliest", "most-winners", "most-units", "none")


def rule_for(instance: Instance, asked: str | None) -> str | None:
    """The tie-break in force, if any. People's bids get one unasked, and benchmarks do not."""
    if asked is None:
        return "lottery" if instance.account is not None and instance.account.holds_real_bids else None
    check_tie_break(asked)
    return None if asked == "none" else asked


def check_tie_break(rule: str) -> None:
    if rule not in TIE_BREAKS:
        raise unknown_name("tie-break", str(rule), TIE_BREAKS)


def break_tie(
    instance: Instance, award: Award, rule: str, budget: SolveBudget, on_tie: Callable[[], None] = lambda: None
) -> tuple[Award, bool]:
    """From an optimal award, the one that the rule chooses, and whether there was a choice. Raises `Unproved`."""

    def in_order(bids: Longs) -> Longs:
        return bids if rule == "earliest" else np.array(in_drawn_order(instance, bids.tolist(), budget.seed), np.int64)

    # In steps of the finest decimal.
    steps = product(
        instance.entry_units, 10 ** (instance.item_decimals.max(initial=0) - instance.item_decimals)[instance.bid_items]
    )
    sizes = totals(row_of_each(instance.bid_starts), steps, instance.n_bids)
    if instance.sums_whole_bids:
        awards = BestAwards(Market.of(instance, tuple(award), budget))
        if tied := awards.find_differences(on_tie):
            if rule == "most-winners":
                awards.prefer(np.zeros(instance.n_bids, np.int64), for_each_winner=1)
            elif rule == "most-units":
                awards.prefer(sizes)
            awards.serve(in_order(awards.undecided()))
        return as_award(awards.award.tolist()), tied
    with budget.clock.stopped():
        from setpack.award.best_part_awards import BestPartAwards  # loads HiGHS

    program = program_of(instance, count_winners=rule == "most-winners")
    parts = BestPartAwards(program, award, budget, on_tie)
    if parts.tied:
        if rule in ("most-winners", "most-units"):
            parts.prefer(program.counts.times(sizes).total() if program.n_winners is None else program.n_winners)
        parts.serve(in_order(parts.undecided()))
    return parts.award, parts.tied
