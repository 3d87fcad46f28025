"""Tenders, quantities and award rules, against brute force. SETPACK_TEST_AUCTIONS sets how many each method gets."""

import os
from dataclasses import replace

import pytest

from setpack import InputError, Instance, solve
from setpack.auction.checks import beats
from setpack.methods.registry import METHODS, takes_any_auction
from tests.general_oracle import all_awards, best_total, enlarged, random_general_auction

pytestmark = pytest.mark.usefixtures("kernels")

EXACT = ["auto", "highs", "scip", "cbc", "branch-and-bound", "branch-and-cut"]
COUNT = int(os.environ.get("SETPACK_TEST_AUCTIONS", 60))


def five_suppliers(**details):
    bundles = [[0], [1], [0], [1], [0, 1]]
    return Instance.from_bundles([50, 61, 58, 70, 115], bundles, bidders=list("UVWXY"), sense="buy", **details)


@pytest.mark.parametrize("method", EXACT)
def test_an_exact_method_agrees_with_brute_force(method):
    statuses = set()
    for seed in range(EXACT.index(method) * COUNT, (EXACT.index(method) + 1) * COUNT):
        instance = random_general_auction(seed)
        result, best = solve(instance, method), best_total(instance)
        statuses.add(result.status)
        if best is None:
            assert (result.status, result.objective, result.bound, result.winners) == ("infeasible", None, None, [])
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-9)), seed
            assert result.winner_positions in all_awards(instance)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize(
    ("method", "count"), [("auto", 8 * COUNT), ("highs", COUNT), ("scip", COUNT // 2), ("cbc", COUNT // 2)]
)
def test_large_amounts_and_long_decimals_give_no_false_proof(method, count):
    for seed in range(count):
        instance = random_general_auction(seed, kind=None if seed % 2 else "real")
        if seed % 2:
            instance = enlarged(instance, seed // 2)
        else:
            instance = replace(instance, rules={"max_amount": float(instance.prices.max())})
        result, best = solve(instance, method), best_total(instance)
        if result.stop_reason == "tolerance" and method != "auto":
            assert best is None or not beats(best, result.bound, instance.sense)
        else:
            assert (result.stop_reason, result.objective) == ("proved", best and pytest.approx(best, rel=1e-9)), seed


def test_the_lp_bounds_every_kind():
    for seed in range(COUNT):
        instance = random_general_auction(seed)
        result, best = solve(instance, "lp"), best_total(instance)
        if best is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert (result.bound - best) * (1 if instance.sense == "sell" else -1) >= -1e-9, seed


@pytest.mark.parametrize("method", EXACT)
def test_the_cheapest_suppliers_win(method):
    result = solve(five_suppliers(), method)
    assert (result.sense, result.status, result.objective, result.winners) == ("buy", "optimal", 111, [1, 2])
    assert solve(five_suppliers(rules={"max_winners": 1}), method).winners == [5]


def test_what_is_bought_elsewhere_or_to_spare_is_listed():
    result = solve(five_suppliers(item_names=["A", "B"], quantities=[4, 1], fallbacks=[55, float("inf")]))
    assert (result.objective, result.fallback_units, result.unsold_items) == (275, {"A": 2}, [])
    spare = solve(Instance.from_bundles([3, 9], [{0: 5}, {0: 2}], quantities=[2], sense="buy", allow_surplus=True))
    assert (spare.surplus_units, spare.allocation[0]["units"]) == ({1: 3}, [5])


@pytest.mark.parametrize("method", [name for name in METHODS if not takes_any_auction(name)])
def test_a_method_for_plain_auctions_refuses_a_tender(method):
    with pytest.raises(InputError, match=f"{method} takes plain set packing only, and this is a tender; use .*auto"):
        solve(five_suppliers(), method)


def test_no_award_in_time_is_unknown_and_not_infeasible():
    # Greedy takes the cheap pair, and is then left without the third item.
    instance = Instance.from_bundles([1, 9, 9], [[0, 1], [1, 2], [0]], sense="buy")
    result = solve(instance, "highs", time_limit=1e-9)
    assert (result.status, result.stop_reason, result.objective, result.gap) == ("unknown", "time_limit", None, None)
    assert result.bound <= 18


def test_cbc_does_not_lose_the_optimum_of_a_tender_in_its_preprocessing():
    result = solve(instance := random_general_auction(3084), "cbc")
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_total(instance), rel=1e-9))


def test_cbc_proves_that_there_is_no_award_although_it_crashes_afterwards():
    assert best_total(instance := random_general_auction(66)) is None
    assert solve(instance, "cbc").status == "infeasible"
