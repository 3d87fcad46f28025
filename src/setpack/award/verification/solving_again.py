"""`--solve-again`: the claims that only a solver can settle. No other module of this package imports one."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from setpack.auction.checks import beats, positions_of
from setpack.auction.result import Progress, Result
from setpack.award.levels import winning_levels
from setpack.award.ties import TIE_BREAKS, break_tie
from setpack.award.verification.counterexamples import check_against
from setpack.award.verification.findings import Findings
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.payments.further.prover import Prover, Unproved
from setpack.payments.settlement import payments_for
from setpack.payments.winnings import Undefined

# Core payments come from floating-point solvers, so two solves agree to this share of the winners' value.
PAYMENT_TOLERANCE = 1e-9


def solve_again(findings: Findings, prover: Prover, progress: Callable[[Progress], None] | None) -> None:
    """Settle what is unchecked, as far as the time allows."""
    instance, claim, value = findings.instance, findings.claim, findings.value
    fresh = prover.winners(instance, progress=progress)
    if fresh.objective is not None:
        check_against(instance, claim, value, fresh.objective, "solving again")
    limit = value if claim.status == "optimal" else claim.bound
    holds = limit is not None and fresh.bound is not None and not beats(fresh.bound, limit, instance.sense)
    if "bound" in findings.unchecked and (holds or fresh.status == "infeasible"):
        findings.settle("bound", "by solving again")
    if value is None or fresh.objective is None:
        return
    if beats(fresh.objective, value, instance.sense):
        if claim.payments is not None and claim.payment_rule in ("vcg", "core"):
            raise VerificationError(f"the payments rest on winners that {spell(fresh.objective)} beats")
    elif fresh.status == "optimal":
        # All is worked out for the claimed winners, since a tie may give a fresh solve others.
        claimed = replace(fresh, winner_positions=tuple(sorted(findings.positions)), objective=value, bound=value)
        checks = {"payments": _check_payments, "tie": _check_tie, "levels": _check_levels}
        for question, check in checks.items():
            with suppress(Unproved):
                if question in findings.unchecked and check(findings, claimed, prover):
                    findings.settle(question, "by solving again" if question == "payments" else "by a fresh search")


def _close(findings: Findings, first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    size = abs(findings.value or 0) + float(abs(findings.instance.prices[findings.positions]).sum())
    return math.isclose(first, second, abs_tol=PAYMENT_TOLERANCE * size)


def _check_payments(findings: Findings, claimed: Result, prover: Prover) -> bool:
    rule, payments = findings.claim.payment_rule, findings.claim.payments or {}
    if rule not in ("vcg", "core"):
        return False
    try:
        due, _, basis = payments_for(findings.instance, claimed.winner_positions, rule, prover)
    except Undefined as undefined:
        raise VerificationError(f"there are no {rule} payments: {undefined}") from None
    verb = "pays" if claimed.sense == "sell" else "is paid"
    for bidder, amount in due.items():
        if not _close(findings, paid := payments[str(bidder)], amount):
            raise VerificationError(f"under {rule}, {quote(bidder)} {verb} {spell(amount)}, not {spell(paid)}")
    totals = {str(row["bidder"]): row["total_without"] for row in (basis or {})["winners"]}
    for row in (findings.claim.payment_basis or {}).get("winners", []):
        if not _close(findings, row.get("total_without"), totals.get(name := str(row.get("bidder")))):
            raise VerificationError(f"the best total without {quote(name)} is not {row.get('total_without')}")
    return True


def _check_tie(findings: Findings, claimed: Result, prover: Prover) -> bool:
    claim = findings.claim
    rule = claim.tie_break if claim.tie_break in TIE_BREAKS[:-1] else None
    seeded = replace(prover, seed=claim.seed % 2**31)
    winners, tied = break_tie(findings.instance, claimed.winner_positions, rule or "earliest", seeded)
    if tied != claim.tied:
        raise VerificationError(f"`tied` is wrong: {'another' if tied else 'no other'} award is as good")
    if tied and rule is not None and winners != claimed.winner_positions:
        raise VerificationError(f"the tie-break ({rule}) chooses other winners")
    return rule is not None or not tied


def _check_levels(findings: Findings, claimed: Result, prover: Prover) -> bool:
    rows, levels = findings.claim.losing_bids or [], winning_levels(claimed, prover)
    for row, bid in zip(rows, positions_of(findings.instance, (row["bid"] for row in rows)), strict=True):
        if not levels[bid].proved:
            continue
        level = levels[bid].low
        if len(ends := row.get("winning_level_range") or []) == 2:
            low, high = (
                open_end if end is None else end for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
            )
            holds = low <= level <= high or _close(findings, low, level) or _close(findings, high, level)
        else:
            holds = _close(findings, row.get("winning_level"), level if math.isfinite(level) else None)
        if not holds:
            truth = spell(level) if math.isfinite(level) else "none, since it wins at no price"
            raise VerificationError(f"the winning level of bid {quote(row['bid'])} is {truth}")
    return all(level.proved for level in levels.values())
