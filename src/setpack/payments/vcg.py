"""Vickrey-Clarke-Groves: a winner keeps, as a discount on their bids, what they add to the auction's value."""

from typing import NamedTuple

import numpy as np

from setpack.payments.market import Market
from setpack.payments.prover import Prover
from setpack.support.arrays import Longs


class Absence(NamedTuple):
    """The best allocation without any bid of one bidder, and how far it falls short of the optimum."""

    allocation: Longs
    shortfall: int


def without_bidder(market: Market, bidder: int, prover: Prover) -> Absence:
    others = np.flatnonzero(market.owners != bidder)
    problem = market.problem.restricted_to(others)
    allocation = others[prover.best_allocation(problem, np.flatnonzero(market.wins[others]), market.value)]
    return Absence(allocation, max(0, market.value - int(market.problem.weights[allocation].sum())))
