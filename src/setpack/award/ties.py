"""Whether another award is as good, and which of the equally good ones wins.

The bids are put in an order. The first that is in any best award wins, then the first that is in any best award with
that one, and so on. That names one award, however it is found.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from setpack.auction.checks import check_allocation
from setpack.auction.instance import Instance
from setpack.award.best_awards import BestAwards
from setpack.award.lottery import in_drawn_order
from setpack.errors import unknown_name
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from setpack.support.arrays import Longs, row_of_each, totals

TIE_BREAKS = ("lottery", "earliest", "most-winners", "most-units", "none")
# Where prices cannot be scaled to whole numbers, they are compared at this many digits of the total.
COMPARED_DIGITS = 11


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
    awards = BestAwards(_comparable(instance, winners, budget))
    tied = awards.find_differences(on_tie)
    if tied:
        if rule == "most-winners":
            awards.prefer(np.zeros(instance.n_bids, np.int64), for_each_winner=1)
        elif rule == "most-units":
            awards.prefer(totals(row_of_each(instance.bid_starts), instance.entry_units, instance.n_bids))
        bids = awards.undecided().tolist()
        awards.serve(np.array(bids if rule == "earliest" else in_drawn_order(instance, bids, budget.seed), np.int64))
    return tuple(awards.award.tolist()), tied


def _comparable(instance: Instance, winners: tuple[int, ...], budget: SolveBudget) -> Market:
    """A market whose weights are exact, so that 0.1 + 0.2 ties with the 0.30000000000000004 of a formula."""
    market = Market.of(instance, winners, budget)
    problem, sign = market.problem, 1 if instance.sense == "sell" else -1
    if problem.exact:
        return market
    prices = np.where(problem.eligible, instance.prices, 0)
    fallbacks = (
        np.zeros(0) if instance.fallbacks is None else instance.fallbacks[problem.penalties[: problem.n_items] >= 0]
    )
    amounts = np.append(prices, fallbacks)
    size = max(abs(check_allocation(instance, winners)), -prices[prices < 0].sum()) or amounts[amounts > 0].min()
    digits = math.ceil(math.log10(size) + 1e-6)
    # A price far above the total is in no best award, whatever its size.
    steps = np.rint(np.minimum(amounts / 10.0**digits, 4) * 10.0**COMPARED_DIGITS).astype(np.int64)
    step = int(np.gcd.reduce(steps)) or 1
    penalties = problem.penalties.copy()
    penalties[penalties >= 0] = steps[instance.n_bids :] // step
    unit = sign * step * Fraction(10) ** (digits - COMPARED_DIGITS)
    weights = sign * steps[: instance.n_bids] // step
    rounded = replace(problem, weights=weights, penalties=penalties, unit=unit, exact=True)
    best: Longs | None = Subproblem(Market(rounded, market.winners, budget), rounded).settle()
    assert best is not None
    return Market(rounded, best, budget)
