"""What follows the search for winners. Each step adds its findings and its time to the result."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from setpack.auction.checks import check_claim
from setpack.auction.result import Result
from setpack.auction.wording import counted, listed
from setpack.award.alternatives import alternatives_to
from setpack.award.infeasibility.iis import why_no_award
from setpack.award.losers import liftings_of, losing_bids
from setpack.award.repriced_levels import has_level
from setpack.award.ties import break_tie
from setpack.payments.settlement import payments_for
from setpack.payments.winnings import Undefined
from setpack.reoptimise.budget import SolveBudget, Unproved, in_words

_TIE_OPEN = "Another award is as good, and the tie-break was not finished"
_TIE_UNKNOWN = "It is not settled whether another award is as good"


def with_tie_broken(result: Result, rule: str, budget: SolveBudget) -> Result:
    started, seen = budget.clock(), threading.Event()
    # A second try takes back the warning of the first.
    cautions = tuple(each for each in result.cautions if not each.startswith((_TIE_OPEN, _TIE_UNKNOWN)))
    try:
        winners, tied = break_tie(result.instance, result.award, rule, budget, seen.set)
    except Unproved as unproved:
        what = _TIE_OPEN if seen.is_set() else _TIE_UNKNOWN
        return _after(result, "ties", budget, started, cautions=(*cautions, f"{what} ({in_words(unproved)})."))
    total = check_claim(result.instance, winners, status="optimal", bound=result.objective or None)
    found = {"objective": total, "bound": total, "tied": tied, "cautions": cautions}
    return _after(result.with_award(winners), "ties", budget, started, **found)


def with_payments(result: Result, rule: str, budget: SolveBudget) -> Result:
    if result.status == "infeasible":
        return replace(result, payments_withheld="there is no award")
    if result.status != "optimal":
        return replace(result, payments_withheld=f"the winners are not proved optimal ({in_words(result.stop_reason)})")
    started = budget.clock()
    found: dict[str, Any] = dict.fromkeys(["payments", "revenue", "payment_basis", "payments_withheld"])
    try:
        by_bidder, revenue, basis = payments_for(result.instance, result.award, rule, budget)
        found |= {"payments": by_bidder, "revenue": revenue, "payment_basis": basis}
    except Unproved as unproved:
        found["payments_withheld"] = f"a further solve that {rule} payments need was not proved ({in_words(unproved)})"
    except Undefined as undefined:
        found["payments_withheld"] = str(undefined)
    return _after(result, f"{rule} payments", budget, started, **found)


def with_alternatives(result: Result, count: int, budget: SolveBudget) -> Result:
    """Only those whose rank is proved are given."""
    started, rows, cause = budget.clock(), [], None
    if result.status == "optimal":
        try:
            for row in alternatives_to(result, count, budget):
                rows.append(row)
        except Unproved as unproved:
            cause = in_words(unproved)
    elif result.status != "infeasible":
        cause = "the winners are not proved optimal"
    cautions = [] if cause is None else [f"Of the {count} best awards, {len(rows)} could be ranked ({cause})."]
    return _after(result, "alternatives", budget, started, alternatives=rows, cautions=(*result.cautions, *cautions))


def with_iis(result: Result, budget: SolveBudget) -> Result:
    started = budget.clock()
    return _after(result, "why there is no award", budget, started, no_award=why_no_award(result.instance, budget))


def explained(result: Result, budget: SolveBudget) -> Result:
    started = budget.clock()
    instance, liftings, cautions = result.instance, liftings_of(result, budget), list(result.cautions)
    losers, costs = losing_bids(result, budget, liftings), liftings.limit_costs()
    if result.status == "optimal" and (unproved := [name for name, cost in costs.items() if cost is None]):
        cautions.append(f"It was not proved in time what lifting these limits would save: {listed(unproved, 6)}.")
    if not instance.sums_whole_bids and (count := np.delete(~has_level(instance), result.winner_positions).sum()):
        cautions.append(
            f"No winning level is given for {counted(count, 'losing bid')} whose price also counts in a limit, a "
            "discount or a reserve across price bands, since a better price need not do better there."
        )
    found = {"losing_bids": losers, "limit_costs": costs, "cautions": tuple(cautions)}
    return _after(result, "winning levels", budget, started, **found)


def _after(result: Result, step: str, budget: SolveBudget, started: float, **findings: Any) -> Result:
    seconds = budget.clock() - started
    steps = [f"{step}: {counted(budget.solves, 'more solve')} in {seconds:.2f} s"] if budget.solves else []
    return replace(result, seconds=result.seconds + seconds, steps=(*result.steps, *steps), **findings)
