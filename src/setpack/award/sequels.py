"""What follows the search for winners. Each step adds its findings and its time to the result."""

import threading
from dataclasses import replace
from typing import Any

from setpack.auction.checks import check_claim
from setpack.auction.result import Result
from setpack.award.infeasibility.obstacles import why_no_award
from setpack.award.losers import losing_bids
from setpack.award.ties import break_tie
from setpack.award.wording import counted
from setpack.payments.further.prover import Prover, Unproved, in_words
from setpack.payments.settlement import payments_for
from setpack.payments.winnings import Undefined


def with_tie_broken(result: Result, rule: str, prover: Prover) -> Result:
    started, seen = prover.clock(), threading.Event()
    try:
        winners, tied = break_tie(result.instance, result.winner_positions, rule, prover, seen.set)
    except Unproved as unproved:
        what = "Another award is as good, and the tie-break was not finished"
        what = what if seen.is_set() else "It is not settled whether another award is as good"
        return _after(result, "ties", prover, started, cautions=(f"{what} ({in_words(unproved)}).",))
    total = check_claim(result.instance, winners, status="optimal", bound=result.objective or None)
    found = {"winner_positions": winners, "objective": total, "bound": total, "tied": tied, "cautions": ()}
    return _after(result, "ties", prover, started, **found)


def with_payments(result: Result, rule: str, prover: Prover) -> Result:
    if result.status == "infeasible":
        return replace(result, payments_withheld="there is no award")
    if result.status != "optimal":
        return replace(result, payments_withheld=f"the winners are not proved optimal ({in_words(result.stop_reason)})")
    started = prover.clock()
    found: dict[str, Any] = dict.fromkeys(["payments", "revenue", "payment_basis", "payments_withheld"])
    try:
        by_bidder, revenue, basis = payments_for(result.instance, result.winner_positions, rule, prover)
        found |= {"payments": by_bidder, "revenue": revenue, "payment_basis": basis}
    except Unproved as unproved:
        found["payments_withheld"] = f"a further solve that {rule} payments need was not proved ({in_words(unproved)})"
    except Undefined as undefined:
        found["payments_withheld"] = str(undefined)
    return _after(result, f"{rule} payments", prover, started, **found)


def with_obstacle(result: Result, prover: Prover) -> Result:
    started = prover.clock()
    return _after(result, "why there is no award", prover, started, no_award=why_no_award(result.instance, prover))


def explained(result: Result, prover: Prover) -> Result:
    started = prover.clock()
    return _after(result, "winning levels", prover, started, losing_bids=losing_bids(result, prover))


def _after(result: Result, step: str, prover: Prover, started: float, **findings: Any) -> Result:
    seconds = prover.clock() - started
    steps = [f"{step}: {counted(prover.solves, 'more solve')} in {seconds:.2f} s"] * bool(prover.solves)
    return replace(result, seconds=result.seconds + seconds, steps=(*result.steps, *steps), **findings)
