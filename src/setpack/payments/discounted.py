"""VCG and core payments: each winner gains an amount, which comes off their bids in a sale and on top in a tender."""

from fractions import Fraction
from typing import Any

from setpack.auction.checks import exact_total
from setpack.auction.instance import Instance, Label
from setpack.auction.terms.limit import Limit
from setpack.auction.terms.term import Term
from setpack.auction.wording import listed
from setpack.formats.messages import quote
from setpack.model.program import Award
from setpack.payments.rivals import rivals_of
from setpack.payments.winnings import Payments, Undefined, Winnings, settle, sum_of
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.feasibility import Feasibility
from setpack.reoptimise.variants import lifting, sign_of, without_bidder


def discounted_payments(
    instance: Instance, award: Award, winnings: dict[str, Winnings], budget: SolveBudget, *, in_core: bool
) -> Payments:
    """Raises `Undefined` or `Unproved`."""
    for term in instance.terms:
        if required := term.required_bidders():
            raise _unmeasurable([f"the rule `{term.name}`"], required[0])
    sign, total = sign_of(instance), exact_total(instance, award)
    due: dict[str, Fraction] = {}
    figures: dict[str, dict[str, Any]] = {}
    coalitions: list[dict[str, Any]] = []
    for rivals in rivals_of(instance, award, budget):
        gains = {}
        for name, shortfall in rivals.shortfalls().items():
            won = winnings[name]
            if shortfall is None:
                _check_capped(instance, won, budget)
            margin = None if won.reserve is None else sign * (won.offered - won.reserve)
            gains[name] = min(each for each in (shortfall, margin) if each is not None)
            figures[name] = {
                "bidder": won.bidder,
                "bids": float(won.offered),
                "reserve": None if instance.reserves is None or won.reserve is None else float(won.reserve),
                "total_without": None if shortfall is None else float(total - sign * shortfall),
                "vcg": float(won.offered - sign * gains[name]),
            }
        # A lone gain is limited by its own cap and nothing else.
        if in_core and sum(gain > 0 for gain in gains.values()) > 1:
            gains, binding = rivals.core(gains)
            coalitions += [
                {
                    "winners": [winnings[name].bidder for name in left_out],
                    "together": float(sum_of(winnings[name].offered for name in left_out) - sign * limit),
                    "rival_bids": [instance.bid_id(bid) for bid in rival_bids],
                }
                for left_out, limit, rival_bids in binding
            ]
        due |= {name: winnings[name].offered - sign * gain for name, gain in gains.items()}
    basis = {"winners": [figures[name] for name in winnings], "coalitions": coalitions}
    return settle(winnings, due)._replace(basis=basis)


def _unmeasurable(rules: list[str], bidder: Label) -> Undefined:
    cause = f"{listed(rules)} {'leaves' if len(rules) == 1 else 'together leave'}"
    return Undefined(f"{cause} no award without {quote(bidder)} to measure a payment against")


def _named(piece: Term, limit: Limit) -> str:
    return f"the rule `{piece.name}`" if limit.name == piece.stated else str(piece)


def _check_capped(instance: Instance, won: Winnings, budget: SolveBudget) -> None:
    """There is no award without this bidder. Their reserve can stand in, unless it is a limit that calls for them."""
    absent = without_bidder(instance, str(won.bidder))
    floors = [(piece, _named(piece, limit)) for piece, limit in instance.limits if limit.at_least is not None]
    for lifted in [[floor] for floor in floors] + [floors] * (len(floors) > 1):
        if Feasibility(lifting(absent, [piece for piece, _ in lifted])).award(budget) is not None:
            raise _unmeasurable([name for _, name in lifted], won.bidder)
    if won.reserve is None:
        raise Undefined(
            f"{quote(won.bidder)} is indispensable: there is no award without them, and nothing caps their price; "
            "a `reserve` for each item that they supply would, in --items"
        )
