"""A whole audit: what was found true, and what was left unchecked."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

from setpack.auction.checks import beats, check_allocation, positions_of
from setpack.auction.instance import Instance
from setpack.auction.result import Progress, Result
from setpack.award.levels import winning_levels
from setpack.award.request import Request
from setpack.award.scenarios import variants_of
from setpack.award.ties import TIE_BREAKS, break_tie
from setpack.award.verification import refutation
from setpack.award.verification.claim import Claim
from setpack.award.verification.counterexamples import check_against, check_exchanges, item_beyond_reach
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.payments.accounts import Undefined
from setpack.payments.further.prover import Prover, Unproved
from setpack.payments.settlement import payments_for

OTHER_AUCTION = "the result was made from other content, or with other reading flags, than this auction"
# Core payments come from floating-point solvers, so two solves agree to this share of the winners' value.
PAYMENT_TOLERANCE = 1e-9


class Verdict(NamedTuple):
    """What was found true and what was left open, in words; and whether the result names no other auction's hash."""

    checked: list[str]
    unchecked: list[str]
    same_auction: bool


def audit(
    instance: Instance,
    claim: Claim,
    solve_again: bool,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
    stop: threading.Event,
) -> Verdict:
    """A false claim raises `VerificationError`. Nothing is solved until every other check has passed."""
    request, variants = Request(time_limit=time_limit), variants_of(instance)
    # A scenario's result, taken out of its list, is held against that scenario's rules.
    claims = {claim.name: claim} | {scenario.name: scenario for scenario in claim.scenarios}
    whole = instance if claim.name is None else variants.get(claim.name, instance)
    same_auction, audits = claim.instance_hash in (None, whole.content_hash()), {}
    for name, each in claims.items():
        with _naming(name, same_auction):
            if name not in variants and each is not claim:
                raise VerificationError("the rules have no such scenario")
            audits[name] = _Audit(variants.get(name, variants[None]), each)
            if each is not claim:
                audits[name].checked += refutation.check_comparison(instance, claim, each)
    if solve_again:
        budget = Prover(request.seconds, stop=stop)
        for done, (name, part) in enumerate(audits.items()):
            with _naming(name, same_auction):
                part.solve_again(budget.share(1 / (len(audits) - done)), progress)
    labels = {name: "" if name is None else f"scenario {name}: " for name in audits}
    checked = [labels[name] + finding for name, part in audits.items() for finding in part.checked]
    unchecked = [labels[name] + question for name, part in audits.items() for question in part.unchecked.values()]
    return Verdict(checked, unchecked, same_auction)


@contextmanager
def _naming(scenario: str | None, same_auction: bool) -> Iterator[None]:
    try:
        yield
    except VerificationError as error:
        place = "" if scenario is None else f"scenario {quote(scenario)}: "
        raise VerificationError(f"{place}{error}{'' if same_auction else f' ({OTHER_AUCTION})'}") from None


class _Audit:
    """Of one award. Building it runs every check that needs no solver."""

    def __init__(self, instance: Instance, claim: Claim) -> None:
        self._instance, self._claim, self._positions = instance, claim, positions_of(instance, claim.winners)
        if claim.sense not in (None, instance.sense):
            raise VerificationError(f"its sense is {quote(claim.sense)}, and the auction is {instance.kind}")
        self.unchecked: dict[str, str] = {}
        self._value: float | None = None
        if claim.has_award:
            self.checked = list(refutation.check_winners(instance, claim, self._positions))
            self.checked += refutation.check_payments(instance, claim, self._positions)
            self._value = check_allocation(instance, self._positions)
        else:
            self.checked = list(refutation.check_no_award(claim))
        better = "allocation is worth more" if instance.sense == "sell" else "award costs less"
        if claim.status == "infeasible" and (item := item_beyond_reach(instance)) is not None:
            self.checked.append(f"there is no award: the bids cannot cover item {quote(instance.item_name(item))}")
        elif claim.status in ("infeasible", "optimal"):
            self.unchecked["bound"] = f"that no {better}" if claim.has_award else "that there is no award"
        elif claim.bound is not None:
            self.unchecked["bound"] = f"that no {better} than {spell(claim.bound)}"
        if "bound" in self.unchecked:
            check_exchanges(instance, claim, self._positions, self._value)
        if claim.payments is not None and claim.payment_rule != "pay-as-bid":
            rule = claim.payment_rule or "any rule (the file names none)"
            self.unchecked["payments"] = f"that the payments are those of {rule}"
        if claim.tied is not None:
            chosen = f"that another award is as good, and the tie-break ({claim.tie_break}) chooses this one"
            self.unchecked["tie"] = chosen if claim.tied else "that no other award is as good"
        if claim.losing_bids:
            self.unchecked["levels"] = "that the winning levels are right"

    def solve_again(self, prover: Prover, progress: Callable[[Progress], None] | None) -> None:
        """Settle what is unchecked, as far as the time allows."""
        instance, claim, value = self._instance, self._claim, self._value
        fresh = prover.winners(instance, progress=progress)
        if fresh.objective is not None:
            check_against(instance, claim, value, fresh.objective, "solving again")
        limit = value if claim.status == "optimal" else claim.bound
        holds = limit is not None and fresh.bound is not None and not beats(fresh.bound, limit, instance.sense)
        if "bound" in self.unchecked and (holds or fresh.status == "infeasible"):
            self._settle("bound", "by solving again")
        if value is None or fresh.objective is None:
            return
        if beats(fresh.objective, value, instance.sense):
            if claim.payments is not None and claim.payment_rule in ("vcg", "core"):
                raise VerificationError(f"the payments rest on winners that {spell(fresh.objective)} beats")
        elif fresh.status == "optimal":
            # All is worked out for the claimed winners, since a tie may give a fresh solve others.
            claimed = replace(fresh, winner_positions=tuple(sorted(self._positions)), objective=value, bound=value)
            checks = {"payments": self._check_payments, "tie": self._check_tie, "levels": self._check_levels}
            for question, check in checks.items():
                with suppress(Unproved):
                    if question in self.unchecked and check(claimed, prover):
                        self._settle(question, "by solving again" if question == "payments" else "by a fresh search")

    def _settle(self, question: str, how: str) -> None:
        self.checked.append(f"{self.unchecked.pop(question).removeprefix('that ')}, {how}")

    def _close(self, first: float | None, second: float | None) -> bool:
        if first is None or second is None:
            return first is second
        size = abs(self._value or 0) + float(abs(self._instance.prices[self._positions]).sum())
        return math.isclose(first, second, abs_tol=PAYMENT_TOLERANCE * size)

    def _check_payments(self, claimed: Result, prover: Prover) -> bool:
        rule, payments = self._claim.payment_rule, self._claim.payments or {}
        if rule not in ("vcg", "core"):
            return False
        try:
            due, _, basis = payments_for(self._instance, claimed.winner_positions, rule, prover)
        except Undefined as undefined:
            raise VerificationError(f"there are no {rule} payments: {undefined}") from None
        verb = "pays" if claimed.sense == "sell" else "is paid"
        for bidder, amount in due.items():
            if not self._close(paid := payments[str(bidder)], amount):
                raise VerificationError(f"under {rule}, {quote(bidder)} {verb} {spell(amount)}, not {spell(paid)}")
        totals = {str(row["bidder"]): row["total_without"] for row in (basis or {})["winners"]}
        for row in (self._claim.payment_basis or {}).get("winners", []):
            if not self._close(row.get("total_without"), totals.get(name := str(row.get("bidder")))):
                raise VerificationError(f"the best total without {quote(name)} is not {row.get('total_without')}")
        return True

    def _check_tie(self, claimed: Result, prover: Prover) -> bool:
        claim = self._claim
        rule = claim.tie_break if claim.tie_break in TIE_BREAKS[:-1] else None
        seeded = replace(prover, seed=claim.seed % 2**31)
        winners, tied = break_tie(self._instance, claimed.winner_positions, rule or "earliest", seeded)
        if tied != claim.tied:
            raise VerificationError(f"`tied` is wrong: {'another' if tied else 'no other'} award is as good")
        if tied and rule is not None and winners != claimed.winner_positions:
            raise VerificationError(f"the tie-break ({rule}) chooses other winners")
        return rule is not None or not tied

    def _check_levels(self, claimed: Result, prover: Prover) -> bool:
        rows, levels = self._claim.losing_bids or [], winning_levels(claimed, prover)
        for row, bid in zip(rows, positions_of(self._instance, (row["bid"] for row in rows)), strict=True):
            if not levels[bid].proved:
                continue
            level = levels[bid].low
            if len(ends := row.get("winning_level_range") or []) == 2:
                low, high = (
                    open_end if end is None else end for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
                )
                holds = low <= level <= high or self._close(low, level) or self._close(high, level)
            else:
                holds = self._close(row.get("winning_level"), level if math.isfinite(level) else None)
            if not holds:
                truth = spell(level) if math.isfinite(level) else "none, since it wins at no price"
                raise VerificationError(f"the winning level of bid {quote(row['bid'])} is {truth}")
        return all(level.proved for level in levels.values())
