"""A whole audit: what was found true, and what was left unchecked."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from setpack.auction.checks import check_allocation, exceeds, positions_of
from setpack.auction.instance import Instance
from setpack.auction.result import Progress
from setpack.award.claim import Claim
from setpack.award.refutation import check_best_exchange, check_ceiling, check_payments, check_winners
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.methods.registry import load_method, method_options
from setpack.methods.runner import solve
from setpack.payments.prover import Prover, Unproved
from setpack.payments.settlement import payments_for

# Core payments come from floating-point solvers, so two solves agree to this share of the winners' value.
PAYMENT_TOLERANCE = 1e-9


@dataclass
class Audit:
    """Building one runs every check that needs no solver. A false claim raises `VerificationError`."""

    instance: Instance
    claim: Claim
    checked: list[str] = field(default_factory=list)
    unchecked: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        instance, claim = self.instance, self.claim
        self._positions = positions_of(instance, claim.winners)
        self.checked += check_winners(instance, claim, self._positions)
        self.checked += check_payments(instance, claim, self._positions)
        if claim.status == "optimal":
            self.unchecked["bound"] = "that no allocation is worth more"
        elif claim.bound is not None:
            self.unchecked["bound"] = f"that no allocation is worth more than {spell(claim.bound)}"
        if "bound" in self.unchecked:
            check_best_exchange(instance, claim, self._positions)
        if claim.payments is not None and claim.payment_rule != "pay-as-bid":
            rule = claim.payment_rule or "any rule (the file names none)"
            self.unchecked["payments"] = f"that the payments are those of {rule}"

    def solve_again(self, time_limit: float, progress: Callable[[Progress], None], stop: threading.Event) -> None:
        """Settle what is unchecked, as far as the time allows."""
        claim, value = self.claim, check_allocation(self.instance, self._positions)
        fresh = solve(self.instance, time_limit=time_limit, progress=progress, stop=stop)
        assert fresh.objective is not None and fresh.bound is not None
        check_ceiling(claim, value, fresh.objective, "solving again")
        ceiling = value if claim.status == "optimal" else claim.bound
        if ceiling is not None and not exceeds(fresh.bound, ceiling):
            self._settle("bound")
        if claim.payments is not None and claim.payment_rule in ("vcg", "core"):
            if exceeds(fresh.objective, value):
                raise VerificationError(f"the payments rest on winners that {spell(fresh.objective)} beats")
            deadline = time.perf_counter() + time_limit - fresh.seconds
            prover = Prover(load_method("auto"), method_options("auto"), deadline, 1, 0, stop)
            if fresh.status == "optimal" and self._payments_hold(claim.payments, claim.payment_rule, prover, value):
                self._settle("payments")

    def _payments_hold(self, payments: dict[str, float], rule: str, prover: Prover, value: float) -> bool:
        """They are worked out for the claimed winners, since a tie may give a fresh solve others."""
        try:
            due = payments_for(self.instance, tuple(self._positions), rule, prover).by_bidder
        except Unproved:
            return False
        for bidder, amount in due.items():
            if not math.isclose(paid := payments[str(bidder)], amount, abs_tol=PAYMENT_TOLERANCE * value):
                raise VerificationError(f"under {rule}, {quote(bidder)} pays {spell(amount)}, not {spell(paid)}")
        return True

    def _settle(self, question: str) -> None:
        self.checked.append(f"{self.unchecked.pop(question).removeprefix('that ')}, by solving again")
