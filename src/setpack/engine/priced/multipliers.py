"""Item prices by the method of multipliers: no factorisation, and each sweep is linear in the size.

Each bid in turn adjusts the fraction that it takes to quotes that rise with excess demand; then the quotes become the
prices. Prices and fractions tend to the LP's solution. Whatever the prices, winners earn no more than all items'
prices plus every bid's surplus over its items' prices, so the bound is valid at every step.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.auction.problem import Problem
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined
from setpack.support.compiled.simd import Pointer, at

Indices = NDArray[np.uint32]


class Market(NamedTuple):
    """`quotes[item]` is `prices[item] + stiffness * (demand - 1)`, and counts as 0 when below it."""

    weights: Floats
    bid_starts: Longs
    bid_items: Indices
    prices: Floats
    quotes: Floats


def new_market(problem: Problem) -> Market:
    prices, quotes = np.zeros((2, problem.n_items))
    return Market(
        problem.weights.astype(np.float64), problem.bid_starts, problem.bid_items.view(np.uint32), prices, quotes
    )


class Live(NamedTuple):
    """The bids that are still in the market, with their fractions and surpluses, and the items that they ask for."""

    bids: Pointer
    fractions: Pointer
    surplus: Pointer
    n_bids: int
    items: Pointer
    n_items: int


FLOATS, LONGS, INDICES = numba.float64[::1], numba.int64[::1], numba.uint32[::1]
MARKET = numba.types.NamedTuple([FLOATS, LONGS, INDICES, FLOATS, FLOATS], Market)


@inlined
def raise_quotes(market: Market, bid: int, amount: float) -> None:
    items, quotes = at(market.bid_items, 0), at(market.quotes, 0)
    for entry in range(market.bid_starts[bid], market.bid_starts[bid + 1]):
        quotes[items[entry]] += amount


@inlined
def _offer_above(market: Market, bid: int, charges: Pointer) -> float:
    items, left = at(market.bid_items, 0), market.weights[bid]
    for entry in range(market.bid_starts[bid], market.bid_starts[bid + 1]):
        left -= max(0.0, charges[items[entry]])
    return left


@inlined
def set_quotes(market: Market, live: Live, stiffness: float) -> None:
    for index in range(live.n_items):
        market.quotes[live.items[index]] = market.prices[live.items[index]] - stiffness
    for index in range(live.n_bids):
        if live.fractions[index] > 0:
            raise_quotes(market, live.bids[index], stiffness * live.fractions[index])


@outlined
def trade(market: Market, live: Live, stiffness: float, n_sweeps: int) -> tuple[float, float]:
    """Sweep, and set the surpluses. Returns the bound, and a closer estimate of the LP's value."""
    prices, quotes = at(market.prices, 0), at(market.quotes, 0)
    for _ in range(n_sweeps):
        for index in range(live.n_bids):
            bid, old = live.bids[index], live.fractions[index]
            gain = _offer_above(market, bid, quotes)
            if gain > 0 or old > 0:
                size = market.bid_starts[bid + 1] - market.bid_starts[bid]
                live.fractions[index] = min(1.0, max(0.0, old + gain / (stiffness * size)))
                raise_quotes(market, bid, stiffness * (live.fractions[index] - old))
        for index in range(live.n_items):
            item = live.items[index]
            price = max(0.0, quotes[item])
            quotes[item] += price - prices[item]
            prices[item] = price
    bound = 0.0
    for index in range(live.n_items):
        bound += prices[live.items[index]]
    estimate = bound
    for index in range(live.n_bids):
        live.surplus[index] = _offer_above(market, live.bids[index], prices)
        bound += max(0.0, live.surplus[index])
        estimate += live.surplus[index] * live.fractions[index]
    return bound, estimate


@kernel((MARKET, INDICES, FLOATS, FLOATS, numba.float64, numba.int64), allocates=False)
def trade_all(
    market: Market, numbers: Indices, fractions: Floats, surplus: Floats, stiffness: float, n_sweeps: int
) -> float:
    """`trade` with every bid and item. `numbers` counts up from 0 for as long as there are either."""
    live = Live(at(numbers, 0), at(fractions, 0), at(surplus, 0), len(fractions), at(numbers, 0), len(market.prices))
    set_quotes(market, live, stiffness)
    return trade(market, live, stiffness, n_sweeps)[0]
