"""What each winning bidder pays, under each rule."""

from setpack.auction.instance import Instance
from setpack.errors import unknown_name
from setpack.payments.accounts import Payments, accounts_of, settle
from setpack.payments.discounted import discounted_payments
from setpack.payments.further.prover import Prover

RULES = ("pay-as-bid", "vcg", "core")


def check_rule(rule: str) -> None:
    if rule not in RULES:
        raise unknown_name("payment rule", str(rule), RULES)


def payments_for(instance: Instance, winners: tuple[int, ...], rule: str, prover: Prover) -> Payments:
    """`winners` are the positions of an optimal award. Raises `Undefined` or `Unproved`."""
    accounts = accounts_of(instance, winners)
    if rule == "pay-as-bid":
        return settle(accounts, {name: account.offered for name, account in accounts.items()})
    return discounted_payments(instance, winners, accounts, prover, in_core=rule == "core")
