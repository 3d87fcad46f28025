"""What holds of one claimed award without a solver, and which questions that leaves open."""

from setpack.auction.checks import check_allocation
from setpack.auction.instance import Instance
from setpack.auction.result import Result
from setpack.award.verification import consistency
from setpack.award.verification.claim import Claim
from setpack.award.verification.counterexamples import check_exchanges, item_beyond_reach
from setpack.award.verification.figures import check_figures
from setpack.errors import VerificationError
from setpack.formats.messages import quote
from setpack.formats.numbers import spell


class Findings:
    """Building it runs the checks, and raises on a false claim. `unchecked` is by the topic of each open question."""

    def __init__(self, instance: Instance, claim: Claim) -> None:
        self.instance, self.claim, self.award = instance, claim, claim.award_in(instance)
        if claim.sense not in (None, instance.sense):
            raise VerificationError(f"its sense is {quote(claim.sense)}, and the auction is {instance.kind}")
        self.unchecked: dict[str, str] = {}
        self.on_trust = list(claim.other_fields)
        self.value: float | None = None
        if claim.has_award:
            self.checked = list(consistency.check_winners(instance, claim, self.award))
            self.value = check_allocation(instance, self.award)
            self.checked += check_figures(claim, self.as_result())
            self.checked += consistency.check_payments(instance, claim, self.award)
            self.checked += consistency.check_basis(instance, claim, self.award)
            self.checked += consistency.check_alternatives(instance, claim, self.award)
        else:
            self.checked = list(consistency.check_no_award(claim))
        better = "allocation is worth more" if instance.sense == "sell" else "award costs less"
        if claim.status == "infeasible" and (item := item_beyond_reach(instance)) is not None:
            self.checked.append(f"there is no award: the bids cannot cover item {quote(instance.item_name(item))}")
        elif claim.status in ("infeasible", "optimal"):
            self.unchecked["bound"] = f"that no {better}" if claim.has_award else "that there is no award"
        elif claim.bound is not None:
            self.unchecked["bound"] = f"that no {better} than {spell(claim.bound)}"
        if "bound" in self.unchecked:
            check_exchanges(instance, claim, self.award, self.value)
        if claim.payments is not None and claim.payment_rule != "pay-as-bid":
            rule = claim.payment_rule or "any rule (the file names none)"
            self.unchecked["payments"] = f"that the payments are those of {rule}"
        if claim.payment_basis:
            self.unchecked["basis"] = "that the totals without each winner, and the VCG figures, are right"
        if (claim.payment_basis or {}).get("coalitions"):
            self.unchecked["coalitions"] = "that the coalitions' rival bids set their payments"
        if claim.tied is not None:
            chosen = f"that another award is as good, and the tie-break ({claim.tie_break}) chooses this one"
            self.unchecked["tie"] = chosen if claim.tied else "that no other award is as good"
        if claim.alternatives:
            self.unchecked["alternatives"] = "that no better award is missing from the alternatives"
        if claim.losing_bids:
            self.unchecked["levels"] = "that the winning levels are right"
        if any("reason" in row for row in claim.losing_bids or []):
            self.unchecked["reasons"] = "that the losing bids lost for the reasons given"
        if claim.limit_costs:
            self.unchecked["limit costs"] = "that the limits cost what is stated"

    def as_result(self) -> Result:
        """The claimed award, with nothing proved of it."""
        return Result(
            instance=self.instance,
            method="",
            status="feasible",
            stop_reason="",
            objective=self.value,
            bound=None,
            winner_positions=(),
            seconds=0,
            limit_costs=self.claim.limit_costs,
        ).with_award(self.award)

    def settle(self, question: str, how: str) -> None:
        self.checked.append(f"{self.unchecked.pop(question).removeprefix('that ')}, {how}")
