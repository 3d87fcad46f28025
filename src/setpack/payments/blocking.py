"""Finding the coalition that would most outbid given payments, as one more set packing problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from setpack.auction.prices import MAX_TOTAL_WEIGHT
from setpack.auction.problem import Problem
from setpack.payments.market import Market
from setpack.payments.prover import Prover
from setpack.support.arrays import Flags, Longs, starts_of

# Discounts with no small common denominator are rounded down to this many parts of a price step.
FINEST_SCALE = 2**20
# Up to this value, a MIP solver's tolerances still let it prove an optimum to the last unit.
MAX_SCALED_VALUE = 2**41


def best_challenge(market: Market, discounts: dict[int, Fraction], prover: Prover) -> Longs:
    """The allocation that offers the seller most, when each winner who joins it must keep their discount."""
    problem, winning = market.problem, np.flatnonzero(market.wins)
    room = max(1, min(MAX_SCALED_VALUE // market.value, MAX_TOTAL_WEIGHT // 4 // int(problem.weights.sum())))
    scale = min(math.lcm(*(discount.denominator for discount in discounts.values())), FINEST_SCALE, room)
    weights = problem.weights * scale
    fees: list[tuple[Longs, int]] = []
    for bidder, discount in discounts.items():
        bids, fee = np.flatnonzero(market.owners == bidder), math.floor(discount * scale)
        if _one_wins_at_most(problem, bids):
            weights[bids] = np.maximum(weights[bids] - fee, 0)
        elif fee > 0:
            fees.append((bids, fee))
    challenge = _with_stay_out_bids(replace(problem, weights=weights, unit=problem.unit / scale), fees)
    allocation = prover.best_allocation(challenge, winning)
    return allocation[allocation < problem.n_bids]


def _one_wins_at_most(problem: Problem, bids: Longs) -> bool:
    """Whether all of these bids ask for one item, as XOR bids do."""
    return len(bids) == 1 or np.bincount(problem.restricted_to(bids).bid_items).max(initial=0) == len(bids)


def _with_stay_out_bids(problem: Problem, fees: list[tuple[Longs, int]]) -> Problem:
    """Charge each fee once, however many of its bids win.

    A further bid earns the fee back, and shares a new item with each of those bids: it wins only if none does.
    """
    charged = np.concatenate([np.empty(0, np.int64), *(bids for bids, _ in fees)])
    new_items = (problem.n_items + np.arange(len(charged))).astype(np.int32)
    order = np.argsort(charged)
    items = np.insert(problem.bid_items, problem.bid_starts[charged[order] + 1], new_items[order])
    sizes = np.diff(problem.bid_starts)
    sizes[charged] += 1
    return replace(
        problem,
        weights=np.append(problem.weights, np.array([fee for _, fee in fees], np.int64)),
        bid_starts=starts_of(np.append(sizes, np.array([len(bids) for bids, _ in fees], np.int64))),
        bid_items=np.append(items, new_items),
        n_items=problem.n_items + len(charged),
    )


def limits_from(market: Market, allocation: Longs) -> Iterator[tuple[frozenset[int], int]]:
    """Core constraints: sets of winners that the allocation leaves out, and the most discount that each can share.

    The allocation differs from the optimum by independent exchanges. Each could be made alone, so each is a
    constraint, and together they are stronger than their sum.
    """
    chosen: Flags = np.zeros(market.problem.n_bids, np.bool_)
    chosen[allocation] = True
    joined = set(market.owners[allocation].tolist())
    moved = np.flatnonzero(chosen != market.wins)
    for group in market.restricted_to(moved).linked_groups():
        bids = moved[group]
        leaving, entering = bids[market.wins[bids]], bids[chosen[bids]]
        left_out = frozenset(market.owners[leaving].tolist()) - joined
        if left_out:
            weights = market.problem.weights
            yield left_out, max(0, int(weights[leaving].sum() - weights[entering].sum()))
