"""VCG and core payments: discounts are found in weights, part by part, and turned back into money.

In a tender the unit of weight is negative, so that a discount is paid on top of the bids.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from setpack.auction.checks import exact_total
from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.payments.core import core_discounts
from setpack.payments.vcg import absences
from setpack.payments.winnings import Payments, Undefined, Winnings, settle
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem


def discounted_payments(
    instance: Instance, winners: tuple[int, ...], winnings: dict[str, Winnings], budget: SolveBudget, *, in_core: bool
) -> Payments:
    """Raises `Undefined` or `Unproved`."""
    for term in instance.terms:
        if required := term.required_bidders():
            cause = f"the rule `{term.name}` leaves no award without {quote(required[0])}"
            raise Undefined(f"{cause} to measure a payment against")
    ledger = _Ledger(instance, winners, winnings, Market.of(instance, winners, budget))
    for part in ledger.market.parts():
        ledger.price(part, in_core)
    return ledger.payments()


class _Ledger:
    def __init__(
        self, instance: Instance, winners: tuple[int, ...], winnings: dict[str, Winnings], market: Market
    ) -> None:
        self.market, self._instance, self._winnings, self._unit = market, instance, winnings, market.problem.unit
        self._total = exact_total(instance, winners)
        self._due: dict[str, Fraction] = {}
        self._figures: dict[str, dict[str, Any]] = {}
        self._coalitions: list[dict[str, Any]] = []

    def price(self, part: Market, in_core: bool) -> None:
        owners = part.problem.owners
        names = {int(owners[bid]): str(self._instance.bidder(part.positions[bid])) for bid in part.winners}
        caps, known, without = {}, [], absences(part)
        for bidder, name in names.items():
            won, absence = self._winnings[name], without[bidder]
            limits = [] if won.reserve is None else [(won.offered - won.reserve) / self._unit]
            if absence is None:
                _check_capped(part, bidder, won)
            else:
                limits.append(Fraction(absence.shortfall))
                known.append(absence.award)
            caps[bidder] = min(limits)
            self._figures[name] = {
                "bidder": won.bidder,
                "bids": float(won.offered),
                "reserve": None if self._instance.reserves is None or won.reserve is None else float(won.reserve),
                "total_without": absence and float(self._total - absence.shortfall * self._unit),
                "vcg": float(won.offered - caps[bidder] * self._unit),
            }
        discounts = caps
        # A lone discount is limited by its own cap and nothing else.
        if in_core and sum(cap > 0 for cap in caps.values()) > 1:
            discounts, constraints = core_discounts(part, caps, known)
            for constraint in constraints:
                group = [self._winnings[names[bidder]] for bidder in sorted(constraint.left_out)]
                together = sum(won.offered for won in group) - constraint.limit * self._unit
                self._coalitions.append(
                    {
                        "winners": [won.bidder for won in group],
                        "together": float(together),
                        "rival_bids": [self._instance.bid_id(bid) for bid in part.positions[constraint.entering]],
                    }
                )
        self._due |= {name: self._winnings[name].offered - discounts[at] * self._unit for at, name in names.items()}

    def payments(self) -> Payments:
        payments = settle(self._winnings, self._due)
        return payments._replace(
            basis={"winners": [self._figures[name] for name in self._winnings], "coalitions": self._coalitions}
        )


def _check_capped(part: Market, bidder: int, won: Winnings) -> None:
    """There is no award without this bidder. Only a ceiling on all that they supply can then say what to pay."""
    name, problem = quote(won.bidder), part.problem
    if problem.min_winners:
        unlimited = Market(replace(problem, min_winners=0), part.winners, part.budget)
        absent = replace(unlimited.problem, eligible=problem.eligible & (problem.owners != bidder))
        if Subproblem(unlimited, absent).settle(enough=lambda _award: True) is not None:
            raise Undefined(f"the rule `min_winners` leaves no award without {name} to measure a payment against")
    if won.reserve is None:
        raise Undefined(
            f"{name} is indispensable: there is no award without them, and nothing caps their price; "
            "a `reserve` for each item that they supply would, in --items"
        )
