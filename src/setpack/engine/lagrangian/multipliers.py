"""Item prices by the method of multipliers: no factorisation, and each sweep is linear in the size.

Each bid in turn adjusts the fraction that it takes to quotes that rise with excess demand; then the prices follow the
quotes. Prices and fractions tend to the LP's solution. Whatever the prices, winners earn no more than all items'
prices plus every bid's reduced cost over its items' prices, so the bound is valid at every step.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.model.packing import Problem
from setpack.support.arrays import Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined
from setpack.support.compiled.loops import runs_briefly
from setpack.support.compiled.simd import Pointer, at, viewed_as

Indices = NDArray[np.uint32]

# The first sweep of a round visits every bid, and the others only those within this many stiffnesses of taking part.
SWEEPS_PER_ROUND, NEAR = 5, 0.7
# Prices move this much further than to their quotes. From the golden ratio up, they may never settle.
OVERSHOOT = 1.35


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
    """The bids that are still free, with their fractions and reduced costs, and the items that they ask for."""

    bids: Pointer
    fractions: Pointer
    reduced_costs: Pointer
    n_bids: int
    items: Pointer
    n_items: int


FLOATS, LONGS, INDICES = numba.float64[::1], numba.int64[::1], numba.uint32[::1]
MARKET = numba.types.NamedTuple([FLOATS, LONGS, INDICES, FLOATS, FLOATS], Market)


@inlined
def raise_quotes(market: Market, bid: int, amount: float) -> None:
    items, quotes = at(market.bid_items, 0), at(market.quotes, 0)
    for entry in range(market.bid_starts[bid], market.bid_starts[bid + 1]):
        runs_briefly()
        quotes[items[entry]] += amount


@inlined
def _offer_above(market: Market, bid: int, charges: Pointer) -> float:
    items, left = at(market.bid_items, 0), market.weights[bid]
    for entry in range(market.bid_starts[bid], market.bid_starts[bid + 1]):
        runs_briefly()
        left -= max(0.0, charges[items[entry]])
    return left


@inlined
def set_quotes(market: Market, live: Live, stiffness: float) -> None:
    for index in range(live.n_items):
        market.quotes[live.items[index]] = market.prices[live.items[index]] - stiffness
    for index in range(live.n_bids):
        if live.fractions[index] > 0:
            raise_quotes(market, live.bids[index], stiffness * live.fractions[index])


@inlined
def _adjust(market: Market, live: Live, index: int, stiffness: float) -> bool:
    """Let one bid change its fraction. Returns whether it takes any, or is near to."""
    bid, old = live.bids[index], live.fractions[index]
    rate = 1 / (stiffness * (market.bid_starts[bid + 1] - market.bid_starts[bid]))
    gain = _offer_above(market, bid, at(market.quotes, 0))
    if (gain > 0) | (old > 0):
        live.fractions[index] = min(1.0, max(0.0, old + gain * rate))
        raise_quotes(market, bid, stiffness * (live.fractions[index] - old))
    return (live.fractions[index] > 0) | (gain > -NEAR * stiffness)


@outlined
def trade(market: Market, live: Live, stiffness: float, n_sweeps: int, settled: bool) -> tuple[float, float]:
    """Sweep, and set the reduced costs. Returns the bound, and a closer estimate of the LP's value.

    Only prices that start out `settled` bear the short cuts: others swing widely where items have many bids.
    """
    prices, quotes = at(market.prices, 0), at(market.quotes, 0)
    near, n_near = viewed_as(live.reduced_costs, np.int64), 0  # the reduced costs are written last
    overshoot = OVERSHOOT if settled else 1.0
    for sweep in range(n_sweeps):
        if not settled or sweep % SWEEPS_PER_ROUND == 0:
            n_near = 0
            for index in range(live.n_bids):
                near[n_near] = index
                n_near += _adjust(market, live, index, stiffness)
        else:
            for place in range(n_near):
                _adjust(market, live, near[place], stiffness)
        for index in range(live.n_items):
            runs_briefly()
            item = live.items[index]
            price = max(0.0, prices[item] + overshoot * (max(0.0, quotes[item]) - prices[item]))
            quotes[item] += price - prices[item]
            prices[item] = price
    bound = 0.0
    for index in range(live.n_items):
        bound += prices[live.items[index]]
    estimate = bound
    for index in range(live.n_bids):
        live.reduced_costs[index] = _offer_above(market, live.bids[index], prices)
        bound += max(0.0, live.reduced_costs[index])
        estimate += live.reduced_costs[index] * live.fractions[index]
    return bound, estimate


@kernel((MARKET, INDICES, FLOATS, FLOATS, numba.float64, numba.int64, numba.boolean), allocates=False)
def trade_all(
    market: Market,
    numbers: Indices,
    fractions: Floats,
    reduced_costs: Floats,
    stiffness: float,
    n_sweeps: int,
    settled: bool,
) -> float:
    """`trade` with every bid and item. `numbers` counts up from 0 for as long as there are either."""
    live = Live(
        at(numbers, 0), at(fractions, 0), at(reduced_costs, 0), len(fractions), at(numbers, 0), len(market.prices)
    )
    set_quotes(market, live, stiffness)
    return trade(market, live, stiffness, n_sweeps, settled)[0]
