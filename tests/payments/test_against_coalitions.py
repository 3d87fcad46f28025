"""Payments held to their definitions, written out over every coalition of bidders."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import setpack
from tests.oracles import PRICE_KINDS, random_prices


def auction_with_rules(seed):
    """Small bids that win together and large ones that challenge them, from bidders with OR and XOR bids."""
    rng = np.random.default_rng(seed)
    n_bids, n_items = int(rng.integers(6, 14)), int(rng.integers(4, 8))
    sizes = rng.choice([0, 1, 2, 3], n_bids, p=[0.03, 0.47, 0.3, 0.2])
    prices = random_prices(rng, n_bids, PRICE_KINDS[seed % len(PRICE_KINDS)])
    bidders = rng.integers(0, 8, n_bids)
    groups = [None, bidders, np.where(rng.random(n_bids) < 0.6, bidders, -1)][seed % 3]
    reserves = rng.integers(0, 1 + int(abs(prices).max()), n_items) / 4 if seed % 4 == 0 else None
    bundles = [rng.choice(n_items, size, replace=False) for size in sizes]
    return setpack.Instance.from_bundles(
        prices, bundles, n_items, bidders=bidders, xor_groups=groups, reserves=reserves
    )


def reserve(instance, bid):
    return 0 if instance.reserves is None else instance.reserves[instance.items_of(bid)].sum()


def all_allocations(instance):
    """The bidders and the value of every allocation."""
    found = [(frozenset(), frozenset(), 0.0)]
    for bid, price in enumerate(instance.prices):
        needs = set(instance.items_of(bid).tolist())
        if instance.xor_groups is not None and instance.xor_groups[bid] >= 0:
            needs.add(("group", instance.xor_groups[bid]))
        if price >= reserve(instance, bid):
            found += [(t | needs, who | {instance.bidder(bid)}, v + price) for t, who, v in found if not t & needs]
    return [(who, value) for _, who, value in found]


class Definitions:
    def __init__(self, result):
        instance, self.allocations = result.instance, all_allocations(result.instance)
        self.winners = list(result.payments)
        won = [[bid for bid in result.winner_positions if instance.bidder(bid) == who] for who in self.winners]
        self.offered = np.array([instance.prices[bids].sum() for bids in won])
        self.reserves = np.array([sum(reserve(instance, bid) for bid in bids) for bids in won])
        self.bidders = set(instance.bidders.tolist())

    def value(self, coalition):
        return max(value for who, value in self.allocations if who <= coalition)

    def vcg(self):
        adds = [self.value(self.bidders) - self.value(self.bidders - {who}) for who in self.winners]
        return np.maximum(self.offered - adds, self.reserves)

    def core(self):
        """`rows @ payments >= least`: those outside a coalition pay at least what it could add to its own bids."""
        coalitions = [set(c) for size in range(len(self.bidders) + 1) for c in combinations(self.bidders, size)]
        rows = np.array([[who not in coalition for who in self.winners] for coalition in coalitions], float)
        return rows, np.array([self.value(coalition) for coalition in coalitions]) - (1 - rows) @ self.offered


def assert_nearest_least_core_point(result):
    truth = Definitions(result)
    paid = np.array(list(result.payments.values()))
    rows, least = truth.core()
    bounds = np.column_stack([truth.reserves, truth.offered])
    assert (rows @ paid >= least - 1e-6).all()
    assert ((truth.reserves - 1e-12 <= paid) & (paid <= truth.offered + 1e-12)).all()
    revenue = linprog(np.ones(len(paid)), -rows, -least, bounds=bounds).fun
    assert result.revenue == pytest.approx(revenue, abs=1e-6)
    assert paid.sum() == pytest.approx(revenue, abs=1e-6)
    # A point of a convex set is the nearest to VCG when no other lies further in VCG's direction.
    away = paid - truth.vcg()
    furthest = linprog(away, -rows, -least, np.ones((1, len(paid))), [revenue], bounds=bounds).fun
    assert away @ paid <= furthest + 1e-5


@pytest.mark.parametrize("seed", range(60))
def test_vcg_charges_each_winner_what_they_cost_the_others(seed):
    result = setpack.solve(auction_with_rules(seed), payments="vcg")
    assert list(result.payments.values()) == pytest.approx(Definitions(result).vcg().tolist(), abs=1e-7)


def test_core_is_the_least_revenue_core_point_nearest_to_vcg():
    above_vcg = 0
    for seed in range(150):
        result = setpack.solve(auction_with_rules(seed), payments="core")
        if result.winners:
            assert_nearest_least_core_point(result)
            above_vcg += result.revenue > Definitions(result).vcg().sum() + 1e-6
    assert above_vcg >= 15
