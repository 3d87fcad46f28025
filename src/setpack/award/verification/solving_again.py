"""`--solve-again`: the claims that only a solver can settle. No other module of this package imports one."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from setpack.auction.checks import LARGEST_TOLERANCE, beats, differs, exact_total
from setpack.auction.prices import as_decimal, is_beyond_money
from setpack.auction.result import Progress, Result
from setpack.award.alternatives import alternatives_to
from setpack.award.lifting import Liftings
from setpack.award.losers import KEPT_OUT, losing_bids
from setpack.award.ties import TIE_BREAKS, break_tie
from setpack.award.verification.counterexamples import check_against
from setpack.award.verification.findings import Findings
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.payments.core import MANY_WINNERS_TOLERANCE
from setpack.payments.nearest import FEW_DISCOUNTS
from setpack.payments.settlement import payments_for
from setpack.payments.winnings import Undefined
from setpack.reoptimise.budget import SolveBudget, Unproved


def solve_again(findings: Findings, budget: SolveBudget, progress: Callable[[Progress], None] | None) -> None:
    """Settle what is unchecked, as far as the time allows."""
    instance, claim, value = findings.instance, findings.claim, findings.value
    budget = replace(budget, seed=claim.seed % 2**31)
    fresh = budget.winners(instance, progress=progress)
    if fresh.objective is not None:
        check_against(instance, claim, exact_total(instance, fresh.award), "solving again")
    limit = value if claim.status == "optimal" else claim.bound
    holds = limit is not None and fresh.bound is not None and not beats(fresh.bound, limit, instance.sense)
    holds &= fresh.status == "optimal" or claim.status != "optimal"
    if "bound" in findings.unchecked and (holds or fresh.status == "infeasible"):
        findings.settle("bound", "by solving again")
    if value is None or fresh.objective is None:
        return
    if beats(exact_total(instance, fresh.award), exact_total(instance, findings.award), instance.sense):
        if claim.payments is not None and claim.payment_rule in ("vcg", "core"):
            raise VerificationError(f"the payments rest on winners that {spell(fresh.objective)} beats")
    elif fresh.status == "optimal":
        # All is worked out for the claimed winners, since a tie may give a fresh solve others.
        claimed = replace(fresh.with_award(findings.award), objective=value, bound=value)
        claimed = replace(claimed, tied=claim.tied, tie_break=claim.tie_break)
        checks = {
            "payments": _check_payments,
            "tie": _check_tie,
            "alternatives": _check_alternatives,
            "levels": _check_levels,
            "limit costs": _check_limit_costs,
        }
        for question, check in checks.items():
            with suppress(Unproved):
                if question in findings.unchecked and check(findings, claimed, budget):
                    findings.settle(
                        question, "by solving again" if question in ("payments", "limit costs") else "by a fresh search"
                    )


def _agree(stated: float | None, found: float | None) -> bool:
    """A figure that follows from prices of endless decimals may have been cut short."""
    if stated is None or found is None:
        return stated is found
    return not differs(stated, found) or (
        abs(stated - found) <= LARGEST_TOLERANCE and is_beyond_money(as_decimal(found))
    )


def _check_payments(findings: Findings, claimed: Result, budget: SolveBudget) -> bool:
    rule, payments = findings.claim.payment_rule, findings.claim.payments or {}
    if rule not in ("vcg", "core"):
        return False
    try:
        due, _, basis = payments_for(findings.instance, claimed.award, rule, budget)
    except Undefined as undefined:
        raise VerificationError(f"there are no {rule} payments: {undefined}") from None
    verb = "pays" if claimed.sense == "sell" else "is paid"
    tolerance = MANY_WINNERS_TOLERANCE if rule == "core" and len(due) > FEW_DISCOUNTS else 0
    for bidder, amount in due.items():
        if not _agree(paid := payments[str(bidder)], amount) and abs(paid - amount) > tolerance:
            raise VerificationError(f"under {rule}, {quote(bidder)} {verb} {spell(amount)}, not {spell(paid)}")
    if "basis" in findings.unchecked and basis is not None:
        _check_basis(findings, basis)
    return True


def _check_basis(findings: Findings, basis: dict[str, Any]) -> None:
    """Other coalitions than a fresh search finds may bind as well, so they stay unchecked."""
    stated, truth = findings.claim.payment_basis or {}, {str(row["bidder"]): row for row in basis["winners"]}
    for row in stated.get("winners", []):
        for key, what in {"total_without": "best total without", "vcg": "VCG payment of"}.items():
            if key in row and not _agree(row[key], truth[name := str(row["bidder"])][key]):
                raise VerificationError(f"the {what} {quote(name)} is not {row[key]}")
    findings.settle("basis", "by solving again")
    listed, found = (
        {(frozenset(map(str, row["winners"])), frozenset(map(str, row["rival_bids"]))) for row in rows}
        for rows in (stated.get("coalitions", []), basis["coalitions"])
    )
    if listed and listed <= found:
        findings.settle("coalitions", "by solving again")


def _check_tie(findings: Findings, claimed: Result, budget: SolveBudget) -> bool:
    claim = findings.claim
    rule = claim.tie_break if claim.tie_break in TIE_BREAKS[:-1] else None
    winners, tied = break_tie(findings.instance, claimed.award, rule or "earliest", budget)
    if tied != claim.tied:
        raise VerificationError(f"`tied` is wrong: {'another' if tied else 'no other'} award is as good")
    if tied and rule is not None and winners != claimed.award:
        raise VerificationError(f"the tie-break ({rule}) chooses other winners")
    return rule is not None or not tied


def _check_alternatives(findings: Findings, claimed: Result, budget: SolveBudget) -> bool:
    stated = findings.claim.alternatives or []
    for rank, (row, fresh) in enumerate(zip(stated, alternatives_to(claimed, len(stated), budget), strict=False), 1):
        if beats(fresh["objective"], row["objective"], claimed.sense):
            raise VerificationError(f"alternative {rank}: a better award, of {spell(fresh['objective'])}, is missing")
    return True


def _check_limit_costs(findings: Findings, claimed: Result, budget: SolveBudget) -> bool:
    stated, found = findings.claim.limit_costs, Liftings(claimed, budget).limit_costs()
    for name, cost in stated.items():
        if (true := found.get(name)) is not None and not _agree(cost, true):
            raise VerificationError(f"the limit {quote(name)} costs {spell(true)}, not {spell(cost)}")
    return all(found.get(name) is not None for name in stated)


def _check_levels(findings: Findings, claimed: Result, budget: SolveBudget) -> bool:
    fresh = {str(row["bid"]): row for row in losing_bids(claimed, budget)}
    pairs = [(row, fresh[str(row["bid"])]) for row in findings.claim.losing_bids or []]
    for row, found in pairs:
        if found["winning_level_range"] is not None:
            continue
        never = math.inf if claimed.sense == "sell" else -math.inf
        level = never if found["winning_level"] is None else found["winning_level"]
        if len(ends := row.get("winning_level_range") or []) == 2:
            low, high = (
                open_end if end is None else end for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
            )
            holds = low <= level <= high or _agree(low, level) or _agree(high, level)
        else:
            holds = _agree(row.get("winning_level"), level if math.isfinite(level) else None)
        if not holds:
            truth = spell(level) if math.isfinite(level) else "none, since it wins at no price"
            raise VerificationError(f"the winning level of bid {quote(row['bid'])} is {truth}")
    if "reasons" in findings.unchecked:
        _check_reasons(findings, pairs)
    return all(found["winning_level_range"] is None or _claims_no_level(row) for row, found in pairs)


def _claims_no_level(row: dict[str, Any]) -> bool:
    return row.get("winning_level_range") == [None, None] and row.get("winning_level") is None


def _check_reasons(findings: Findings, pairs: list[tuple[dict[str, Any], dict[str, Any]]]) -> None:
    """Where a reason rests on how far a search got, or on which better award it found, two true ones may differ."""
    differing = [(row, found) for row, found in pairs if row.get("reason", found["reason"]) != found["reason"]]
    for row, found in differing:
        may_differ = findings.claim.status != "optimal" or any(
            each.get("winning_level_range") or str(each["reason"]).startswith(KEPT_OUT) for each in (row, found)
        )
        if not may_differ:
            raise VerificationError(f"the reason why bid {quote(row['bid'])} lost is: {found['reason']}")
    if not differing:
        findings.settle("reasons", "by a fresh search")
