"""Whether another award is as good, and which of the equally good ones wins.

The bids are put in an order. The first that is in any best award wins, then the first that is in any best award with
that one, and so on. That names one award, however it is found.
"""

from collections.abc import Callable

import numpy as np

from setpack.auction.instance import Instance
from setpack.award.best_awards import BestAwards
from setpack.award.lottery import in_drawn_order
from setpack.errors import unknown_name
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.support.arrays import row_of_each, totals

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
    instance: Instance,
    winners: tuple[int, ...],
    rule: str,
    budget: SolveBudget,
    on_tie: Callable[[], None] = lambda: None,
) -> tuple[tuple[int, ...], bool]:
    """From an optimal award, the one that the rule chooses, and whether there was a choice. Raises `Unproved`."""
    awards = BestAwards(Market.of(instance, winners, budget))
    tied = awards.find_differences(on_tie)
    if tied:
        if rule == "most-winners":
            awards.prefer(np.zeros(instance.n_bids, np.int64), for_each_winner=1)
        elif rule == "most-units":
            awards.prefer(totals(row_of_each(instance.bid_starts), instance.entry_units, instance.n_bids))
        bids = awards.undecided().tolist()
        awards.serve(np.array(bids if rule == "earliest" else in_drawn_order(instance, bids, budget.seed), np.int64))
    return tuple(awards.award.tolist()), tied
