"""VCG and core payments: discounts are found in weights, part by part, and turned back into money."""

import math
from fractions import Fraction

from setpack.auction.instance import Instance
from setpack.payments.accounts import Account, Payments, settle
from setpack.payments.market import Market
from setpack.payments.prover import Prover
from setpack.payments.vcg import without_bidder

# Where prices cannot be scaled to whole numbers, payments keep this many digits of the largest winning price.
ROUNDED_DIGITS = 10


def discounted_payments(
    instance: Instance, winners: tuple[int, ...], accounts: dict[str, Account], prover: Prover, *, in_core: bool
) -> Payments:
    market = Market.of(instance, winners)
    unit = market.problem.unit
    names = {bidder: str(instance.bidder(bidder)) for bidder in market.winning_bidders}
    margins = {bidder: (accounts[name].offered - accounts[name].reserve) / unit for bidder, name in names.items()}
    due = {name: account.offered for name, account in accounts.items()}
    revenue = sum(due.values(), Fraction(0))
    for part in market.parts():
        discounts, total = _discounts(part, margins, prover, in_core)
        revenue -= total * unit
        for bidder, discount in discounts.items():
            due[names[bidder]] -= discount * unit
    if market.problem.exact:
        return settle(accounts, due, revenue)
    decimals = ROUNDED_DIGITS - math.ceil(math.log10(instance.prices[list(winners)].max()))
    return settle(accounts, {name: _rounded(due[name], account, decimals) for name, account in accounts.items()})


def _discounts(
    part: Market, margins: dict[int, Fraction], prover: Prover, in_core: bool
) -> tuple[dict[int, Fraction], Fraction]:
    """Each winner's discount, which never takes them below their reserve, and the sum."""
    absences = {bidder: without_bidder(part, bidder, prover) for bidder in part.winning_bidders}
    caps = {bidder: min(Fraction(absence.shortfall), margins[bidder]) for bidder, absence in absences.items()}
    if not in_core:
        return caps, sum(caps.values(), Fraction(0))

    from setpack.payments.core import core_discounts  # loads PuLP and HiGHS

    return core_discounts(part, caps, (absence.allocation for absence in absences.values()), prover)


def _rounded(amount: Fraction, account: Account, decimals: int) -> Fraction:
    return min(max(round(amount, decimals), account.reserve), account.offered)
