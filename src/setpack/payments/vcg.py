"""Vickrey-Clarke-Groves: a winner keeps, as a discount on their bids, what they add to the auction's value."""

from dataclasses import replace
from typing import NamedTuple

from setpack.payments.further.inquiry import Inquiry
from setpack.payments.further.market import Market
from setpack.support.arrays import Longs


class Absence(NamedTuple):
    """The best award without any bid of one bidder, and how far it falls short of the optimum."""

    award: Longs
    shortfall: int


def without_bidder(market: Market, bidder: int) -> Absence | None:
    """None where there is no award without them."""
    problem = market.problem
    inquiry = Inquiry(
        market, replace(problem, eligible=problem.eligible & (problem.owners != bidder)), bound=market.value
    )
    award = inquiry.settle()
    return None if award is None else Absence(award, max(0, market.value - int(inquiry.value)))
