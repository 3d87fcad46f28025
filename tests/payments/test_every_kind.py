"""Payments in tenders, and with quantities and rules, held to their definitions over every coalition of bidders."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import setpack
from tests.general_oracle import all_awards
from tests.subproblems import contested_auction, seeds, take_route

SUPPLIERS = [("U", 50, ["A"]), ("V", 61, ["B"]), ("W", 58, ["A"]), ("X", 70, ["B"]), ("Y", 115, ["A", "B"])]


def tender(bids=SUPPLIERS, **options):
    return setpack.from_bids(bids, buy=True, **options)


@pytest.mark.parametrize(("rule", "u", "v"), [("pay-as-bid", 50, 61), ("vcg", 54, 65), ("core", 52, 63)])
def test_suppliers_are_paid_what_they_save_on_top_of_their_bids(rule, u, v):
    result = setpack.solve(tender(), payments=rule)
    assert (result.objective, result.payments, result.revenue) == (111, {"U": u, "V": v}, u + v)


def test_the_figures_behind_each_payment_are_given():
    basis = setpack.solve(tender(), payments="core").payment_basis
    assert basis["winners"][0] == {"bidder": "U", "bids": 50, "reserve": None, "total_without": 115, "vcg": 54}
    assert basis["coalitions"] == [{"winners": ["U", "V"], "together": 115, "rival_bids": [5]}]


@pytest.mark.parametrize(("column", "paid"), [("reserve", 75), ("fallback", 75)])
def test_an_indispensable_supplier_has_no_payment_until_a_price_caps_it(column, paid):
    withheld = setpack.solve(tender(SUPPLIERS[:3]), payments="vcg")
    assert (withheld.status, withheld.payments, withheld.revenue) == ("optimal", None, None)
    assert "'V' is indispensable" in withheld.payments_withheld
    capped = tender(SUPPLIERS[:3], items={"A": {}, "B": {column: 75}})
    assert setpack.solve(capped, payments="vcg").payments == {"U": 58, "V": paid}


class Definitions:
    """In discounts, which a seller takes off the bids and a buyer adds to them."""

    def __init__(self, result):
        instance, self.sign = result.instance, 1 if result.sense == "sell" else -1
        owners = [str(instance.bidder(bid)) for bid in range(instance.n_bids)]
        self.awards = [({owners[bid] for bid in bids}, self.sign * t) for bids, t in all_awards(instance).items()]
        self.bidders, self.winners = set(owners), sorted({owners[bid] for bid in result.winner_positions})
        won = [[bid for bid in result.winner_positions if owners[bid] == who] for who in self.winners]
        self.offered = np.array([instance.prices[bids].sum() for bids in won])
        reserves = np.array([sum(map(instance.reserve_of, bids)) for bids in won])
        self.margins = np.maximum(self.sign * (self.offered - reserves), 0)
        self.adds = np.array([self.loss(self.bidders - {who}) for who in self.winners])
        self.vcg = np.minimum(self.adds, self.margins)

    def loss(self, coalition):
        values = [value for who, value in self.awards if who <= coalition]
        return float(max(value for _, value in self.awards) - max(values)) if values else np.inf

    def core(self):
        """`rows @ discounts <= most`. A coalition that cannot make an award blocks nothing."""
        coalitions = [set(c) for size in range(len(self.bidders) + 1) for c in combinations(self.bidders, size)]
        rows = np.array([[who not in coalition for who in self.winners] for coalition in coalitions], float)
        most = np.array([self.loss(coalition) for coalition in coalitions])
        return rows[np.isfinite(most)], most[np.isfinite(most)]


def check_withheld(result, truth):
    reason, rules = result.payments_withheld, result.instance.rules
    assert np.isinf(truth.adds).any(), reason
    if "indispensable" in reason:
        assert np.isinf(truth.vcg[truth.winners.index(reason.split("'")[1])])
    else:
        assert getattr(rules, reason.split("`")[1])


def test_payments_agree_with_brute_force_over_coalitions(monkeypatch):
    outcomes = set()
    for seed in seeds(220):
        take_route(monkeypatch, seed)
        instance = contested_auction(seed)
        result = setpack.solve(instance, payments="core")
        if not result.winners:
            continue
        truth = Definitions(result)
        if result.payments is None:
            check_withheld(result, truth)
            outcomes.add((result.sense, "withheld"))
            continue
        vcg = {row["bidder"]: row["vcg"] for row in result.payment_basis["winners"]}
        assert [vcg[who] for who in truth.winners] == pytest.approx(truth.offered - truth.sign * truth.vcg), seed
        discounts = truth.sign * (truth.offered - [result.payments[who] for who in truth.winners])
        (rows, most), bounds = truth.core(), [(0, cap) for cap in truth.vcg]
        assert (rows @ discounts <= most + 1e-5).all(), seed
        assert ((discounts >= -1e-9) & (discounts <= truth.vcg + 1e-6)).all(), seed
        total = -linprog(-np.ones(len(discounts)), rows, most, bounds=bounds).fun
        assert discounts.sum() == pytest.approx(total, abs=1e-5), seed
        # A point of a convex set is the nearest to VCG when no other lies further in VCG's direction.
        away = discounts - truth.vcg
        furthest = linprog(away, rows, most, np.ones((1, len(away))), [total], bounds=bounds).fun
        assert away @ discounts <= furthest + 1e-4, seed
        assert setpack.verify(instance, result).checked
        outcomes.add((result.sense, "vcg" if np.allclose(away, 0, atol=1e-5) else "core"))
    assert len(outcomes) == 6
