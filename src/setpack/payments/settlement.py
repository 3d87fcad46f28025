"""What each winning bidder pays, under each rule."""

from setpack.auction.instance import Instance
from setpack.errors import unknown_name
from setpack.model.program import Award
from setpack.payments.discounted import discounted_payments
from setpack.payments.winnings import Payments, settle, winnings_of
from setpack.reoptimise.budget import SolveBudget

RULES = ("pay-as-bid", "vcg", "core")


def check_rule(rule: str) -> None:
    if rule not in RULES:
        raise unknown_name("payment rule", str(rule), RULES)


def payments_for(instance: Instance, award: Award, rule: str, budget: SolveBudget) -> Payments:
    """`award` must be optimal. Raises `Undefined` or `Unproved`."""
    winnings = winnings_of(instance, award)
    if rule == "pay-as-bid":
        return settle(winnings, {name: won.offered for name, won in winnings.items()})
    return discounted_payments(instance, award, winnings, budget, in_core=rule == "core")
