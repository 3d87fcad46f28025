from fractions import Fraction

import numpy as np
import pytest

import setpack
from setpack.examples import energy
from setpack.payments.nearest import Nearest
from setpack.reoptimise.budget import SolveBudget


def auction(*bids, **rules):
    """Each bid is a bidder, a price and one letter per item."""
    bidders, prices, bundles = zip(*bids, strict=True)
    numbered = [[ord(item) - ord("A") for item in bundle] for bundle in bundles]
    return setpack.Instance.from_bundles(prices, numbered, bidders=bidders, **rules)


def textbook(factor=1, **rules):
    bids = [("P", 28, "A"), ("Q", 20, "B"), ("R", 32, "AB"), ("S", 14, "A"), ("T", 12, "B")]
    return auction(*((who, float(price * factor), items) for who, price, items in bids), **rules)


@pytest.mark.parametrize("factor", [1, Fraction(1, 100), Fraction(123456789, 100), 10**20])
@pytest.mark.parametrize(("rule", "p", "q"), [("pay-as-bid", 28, 20), ("vcg", 14, 12), ("core", 17, 15)])
def test_the_textbook_auction_gives_clean_amounts_at_any_scale(rule, p, q, factor):
    result = setpack.solve(textbook(factor), payments=rule)
    assert result.payments == {"P": float(p * factor), "Q": float(q * factor)}
    assert (result.revenue, result.payment_rule, result.payments_withheld) == (float((p + q) * factor), rule, None)


@pytest.mark.parametrize("method", ["highs", "scip", "branch-and-cut", "bitset"])
def test_payments_in_thirds_add_up_to_a_clean_revenue_with_any_exact_method(method):
    instance = auction(("P", 9, "A"), ("Q", 5, "B"), ("Q", 4, "C"), ("R", 9, "D"), ("big", 10, "ABCD"))
    result = setpack.solve(instance, method, payments="core")
    assert result.payments == dict.fromkeys("PQR", 10 / 3)
    assert result.revenue == 10


def test_one_price_with_endless_digits_leaves_the_other_amounts_clean():
    instance = auction(("P", 28, "A"), ("Q", 20, "B"), ("R", 32.1, "AB"), ("Z", 1 / 3, "C"))
    assert setpack.solve(instance, payments="core").payments == {"P": 20.05, "Q": 12.05, "Z": 0}


def test_vcg_removes_all_of_a_winners_bids_so_nobody_bids_against_themselves():
    instance = auction(("P", 10, "A"), ("P", 9, "A"), ("P", 10, "B"), ("Q", 3, "AB"))
    assert setpack.solve(instance, payments="vcg").payments == {"P": 3}


@pytest.mark.parametrize(
    ("reserves", "vcg", "core"),
    [
        ([16, 0], {"P": 16, "Q": 12}, {"P": 18, "Q": 14}),
        ([0, 19.5], {"P": 14, "Q": 19.5}, {"P": 14, "Q": 19.5}),
        ([29, 0], {"R": 29}, {"R": 29}),
        ([50, 50], {}, {}),
    ],
)
def test_reserves_remove_low_bids_and_are_a_floor_on_payments(reserves, vcg, core):
    instance = textbook(reserves=reserves)
    assert [setpack.solve(instance, payments=rule).payments for rule in ("vcg", "core")] == [vcg, core]


@pytest.mark.parametrize("rule", ["pay-as-bid", "vcg", "core"])
def test_unproved_winners_get_no_payments(rule):
    result = setpack.solve(energy(), "lp", payments=rule)
    assert (result.status, result.payments, result.revenue) == ("feasible", None, None)
    assert "not proved" in result.payments_withheld


@pytest.mark.parametrize("solves", range(4))
@pytest.mark.parametrize("cause", ["time limit", "interrupted"])
def test_a_limit_in_any_further_solve_withholds_every_payment(monkeypatch, solves, cause):
    check = SolveBudget.check

    def running_out(self):
        if self.solves == solves and cause == "interrupted":
            self.stop.set()
        elif self.solves == solves:
            self.deadline = self.clock()
        check(self)

    monkeypatch.setattr(SolveBudget, "check", running_out)
    result = setpack.solve(textbook(), payments="core")
    assert (result.status, result.winners, result.payments, result.revenue) == ("optimal", [1, 2], None, None)
    assert cause in result.payments_withheld


def test_independent_lots_are_priced_apart():
    bids = [
        (f"{who}{lot}", price + lot, chr(ord("A") + lot)) for lot in range(200) for who, price in (("W", 5), ("L", 2))
    ]
    assert setpack.solve(auction(*bids), payments="vcg").payments == {f"W{lot}": 2 + lot for lot in range(200)}


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_point_is_found_when_prices_differ_by_orders_of_magnitude(seed):
    rng = np.random.default_rng(seed)
    caps = {bidder: Fraction(int(rng.integers(2, 10 ** rng.integers(1, 10)))) for bidder in range(25)}
    groups = {frozenset(rng.choice(25, rng.integers(2, 12), replace=False).tolist()) for _ in range(60)}
    shares = {group: [int(caps[bidder]) for bidder in group] for group in groups}
    limits = {group: int(rng.integers(max(each), sum(each))) for group, each in shares.items()}
    nearest = Nearest(caps)
    for group, most in limits.items():
        nearest.add(group, most)
    each = nearest.solve()
    total = sum(each.values())
    assert all(sum(each[bidder] for bidder in group) <= most + 1e-3 for group, most in limits.items())
    assert all(0 <= each[bidder] <= cap for bidder, cap in caps.items())
    assert abs(sum(each.values()) - total) < 1e-3


def test_a_frame_has_a_row_per_winning_bid_and_its_payments_add_up_to_the_revenue():
    instance = auction(("P", 10, "A"), ("NA", 4, "C"), ("P", 10, "B"), ("Q", 3, "AB"), ("Q", 1, "C"))
    result = setpack.solve(instance, payments="vcg")
    frame = result.to_frame()
    assert frame[["bid", "bidder", "items"]].to_numpy().tolist() == [[1, "P", [1]], [3, "P", [2]], [2, "NA", [3]]]
    assert frame["payment"].sum() == result.revenue == 4
    assert list(setpack.solve(auction(("P", -1, "A"))).to_frame()) == ["bid", "bidder", "items", "price"]


def test_a_misspelt_rule_and_a_path_for_an_instance_are_refused():
    with pytest.raises(setpack.InputError, match="did you mean 'vcg'"):
        setpack.solve(textbook(), payments="vgc")
    with pytest.raises(TypeError, match=r"setpack\.read"):
        setpack.solve("bids.csv")
