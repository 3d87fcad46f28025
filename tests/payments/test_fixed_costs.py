"""A bidder's fee is a real cost of letting them win, which the core's discounts must add to and not replace."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from setpack import Instance
from setpack.auction.modelling import general_problem_of
from setpack.payments.core import core_discounts
from setpack.reoptimise.budget import SolveBudget
from setpack.reoptimise.market import Market


def test_the_core_holds_with_fees():
    n_blocked = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        bundles = [rng.choice(5, size, replace=False) for size in (1, 1, 1, 1, 1, 2, 3, 3, 4)]
        prices = [len(bundle) * rng.integers(20, 40) + 1 for bundle in bundles]
        problem = general_problem_of(Instance.from_bundles(prices, bundles, bidders=[0, 0, 1, 2, 3, 4, 5, 5, 6]))
        problem = replace(problem, fees=rng.integers(0, 12, problem.n_bidders))
        sets = (np.array(bids, np.int64) for size in range(6) for bids in combinations(range(9), size))
        awards = [(value, bids) for bids in sets if (value := problem.value_of(bids)) is not None]
        best, winners = max(awards, key=lambda award: award[0])
        market = Market(problem, winners, SolveBudget())
        absent = np.array([~np.isin(market.winning_bidders, problem.owners[bids]) for _, bids in awards])
        losses = best - np.array([value for value, _ in awards])
        caps = {bidder: Fraction(int(losses[absent[:, at]].min())) for at, bidder in enumerate(market.winning_bidders)}
        discounts = np.array([float(each) for each in core_discounts(market, caps, [])[0].values()])
        assert (absent @ discounts <= losses + 1e-9).all(), seed
        assert abs(discounts.sum() + linprog(-np.ones(len(caps)), absent, losses).fun) < 1e-6, seed
        n_blocked += discounts.sum() < sum(caps.values())
    assert n_blocked > 5
