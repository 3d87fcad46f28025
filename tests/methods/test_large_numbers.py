"""Quantities to a thousand million, ties to the cent and huge fallback prices, against brute force in whole numbers."""

import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import setpack
from setpack import Instance
from setpack.auction.modelling import general_problem_of
from setpack.methods.registry import load_method
from setpack.model.rounding import worst_case_for
from tests.general_oracle import all_awards, exactly

FIRST, LAST = map(int, os.environ.get("SETPACK_SEEDS", "0-120").split("-"))
# The seeds on which a MIP solver, left to itself, claims something false.
FALSE_PROOFS = (236, 345, 393, 640, 1032, 1937)


def delicate_auction(seed):
    """Units lie near the multiples of a large number, or anywhere, and prices a few cents from round ones."""
    rng = np.random.default_rng(seed)
    n_bids, n_items, buying = int(rng.integers(3, 11)), int(rng.integers(1, 4)), rng.random() < 0.7
    lot, spread = int(10 ** rng.uniform(2, 8)), rng.choice([0, 2, 2, np.inf])

    def units(most):
        reach = int(min(spread, lot // 2))
        return int(rng.integers(1, most + 1) * lot + rng.integers(-reach, reach + 1))

    bundles = [
        {int(item): units(4) for item in rng.choice(n_items, rng.integers(1, n_items + 1), replace=False)}
        for _ in range(n_bids)
    ]
    quantities = [
        min(10**9, max(1, sum(bundle.get(item, 0) for bundle in bundles[:3]) + int(rng.integers(-1, 2))))
        if seed % 2
        else units(9)
        for item in range(n_items)
    ]
    cents = rng.integers(1, 5, n_bids) * 10 ** rng.integers(2, 12) + rng.integers(0, 3, n_bids)
    details = {"bidders": [f"b{owner}" for owner in rng.integers(0, 5, n_bids)], "quantities": quantities}
    if buying:
        fallbacks = np.round(10 ** rng.uniform(-2, 9, n_items), 2)
        details |= {"sense": "buy", "allow_surplus": bool(rng.random() < 0.5)}
        details["fallbacks"] = np.where(rng.random(n_items) < 0.8, fallbacks, np.inf)
    draws = {
        "max_units": units(9),
        "max_share": 0.6,
        "max_amount": int(cents[:2].sum() - rng.integers(0, 2)) / 100,
        "max_winners": 2,
    }
    rules = {rule: value for rule, value in draws.items() if rng.random() < 0.12}
    return Instance.from_bundles(cents / 100, bundles, n_items, rules=rules, **details)


def best_of(instance, awards):
    return (min if instance.sense == "buy" else max)(awards, default=None)


def assert_nothing_false(result, awards):
    best = best_of(result.instance, awards.values())
    if result.objective is not None:
        assert result.objective == float(awards[result.winner_positions])
    if result.status == "optimal":
        assert awards[result.winner_positions] == best
    assert result.status != "infeasible" or best is None
    assert (result.proof is not None) == (result.status in ("optimal", "infeasible"))
    if best is not None and result.bound is not None:
        assert result.bound <= float(best) if result.sense == "buy" else result.bound >= float(best)


@contextmanager
def naming(seed):
    try:
        yield
    except Exception as error:
        error.add_note(f"with the seed {seed}")
        raise


def check_auto(seed):
    with naming(seed):
        _check_auto(seed)


def _check_auto(seed):
    instance = delicate_auction(seed)
    awards, result = all_awards(instance), setpack.solve(instance, payments="vcg", tie_break="earliest")
    assert_nothing_false(result, awards)
    assert result.proof == "exact"
    if not awards:
        return
    best, due = awards[result.winner_positions], {}
    assert result.tied == (list(awards.values()).count(best) > 1)
    for bidder in {instance.bidder(bid) for bid in result.winner_positions}:
        without = best_of(
            instance, (total for bids, total in awards.items() if bidder not in instance.bidders[[*bids]])
        )
        own = sum(exactly(instance.prices[bid]) for bid in result.winner_positions if instance.bidder(bid) == bidder)
        due[bidder] = None if without is None else float(own + without - best)
    assert result.payments == (None if None in due.values() else due)


def test_auto_proves_them_exactly_with_their_ties_and_vcg_payments(monkeypatch):
    load_method("auto").prepare_for(plain=False)
    for seed in range(FIRST, LAST):
        if seed == (FIRST + LAST) // 2:  # from here on the searches get the smallest subproblems too
            monkeypatch.setattr("setpack.reoptimise.budget.TINY_BIDS", -1)
            monkeypatch.setattr("setpack.engine.exact.wide.FEW_CELLS", -1)
        check_auto(seed)


@pytest.mark.parametrize("most_bids_to_enumerate", [62, -1])
def test_auto_needs_no_compiled_code_for_that(most_bids_to_enumerate, tmp_path):
    last = LAST if "SETPACK_SEEDS" in os.environ else 25
    code = f"""
import setpack.engine.enumeration
from tests.methods.test_large_numbers import check_auto
setpack.engine.enumeration.MAX_BIDS = {most_bids_to_enumerate}
for seed in range({FIRST}, {last}):
    check_auto(seed)
"""
    environment = os.environ | {"SETPACK_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "this happens once" not in done.stderr  # which is what a wait for the compiler says


@pytest.mark.parametrize("method", ["highs", "scip", "cbc", "branch-and-bound", "branch-and-cut", "lp"])
def test_no_method_claims_anything_false(method):
    outcomes = set()
    for seed in (*range(FIRST, LAST if "SETPACK_SEEDS" in os.environ else 20), *FALSE_PROOFS):
        result = setpack.solve(instance := delicate_auction(seed), method, tie_break="none", time_limit=5)
        with naming(seed):
            assert_nothing_false(result, all_awards(instance))
        outcomes.add((result.proof, any("cannot tell" in warning for warning in result.warnings)))
    assert method == "lp" or {("tolerance", False), (None, True)} <= outcomes


def test_one_large_fallback_price_coarsens_no_other():
    bids = [("U", 100.00), ("V", 100.20), ("W", 130.45)]
    instance = Instance.from_bundles(
        [price for _, price in bids],
        [{0: 10**6}] * 3,
        bidders=[bidder for bidder, _ in bids],
        sense="buy",
        quantities=[10**6],
        fallbacks=[987_654_321],
    )
    result = setpack.solve(instance, payments="vcg", explain=True)
    assert (result.proof, result.payments) == ("exact", {"U": 100.20})
    assert [row["winning_level"] for row in result.losing_bids] == [100.00, 100.00]


@pytest.mark.parametrize("method", ["auto", "bitset"])
def test_prices_of_seventeen_digits_are_told_apart(method):
    """Among many bids, so that no set is merely tried. The pair's total differs from the bundle's in the last digit."""
    rng = np.random.default_rng(0)
    bundles = [[0], [1], [0, 1], *(2 + rng.choice(30, 3, replace=False) for _ in range(100))]
    for bundle_price, winners in [(1.3580246913580243, {1, 2}), (1.3580246913580247, {3})]:
        prices = [1.2345678901234567, 0.12345680123456785, bundle_price, *rng.random(100)]
        assert (exactly(prices[0]) + exactly(prices[1]) > Fraction(repr(bundle_price))) == (winners == {1, 2})
        result = setpack.solve(Instance.from_bundles(prices, bundles), method)
        assert (result.proof, {1, 2, 3} & set(result.winners)) == ("exact", winners)


def test_verify_refuses_a_claim_that_is_a_cent_off():
    instance = Instance.from_bundles([987_654_321_000.05, 987_654_321_000.04], [[0], [0]])
    with pytest.raises(setpack.VerificationError, match="add up to"):
        setpack.verify(instance, {"winners": [2], "objective": 987_654_321_000.05})
    with pytest.raises(setpack.VerificationError, match="not optimal"):
        setpack.verify(instance, {"winners": [2], "status": "optimal"})
    capped = Instance.from_bundles(
        [5e10, 50_000_000_000.01], [[0], [1]], bidders=["U", "U"], rules={"max_amount": 1e11}
    )
    with pytest.raises(setpack.VerificationError, match="max_amount"):
        setpack.verify(capped, {"winners": [1, 2]})


def tender(bids, **details):
    bidders, prices, bundles = zip(*bids, strict=True)
    return Instance.from_bundles(prices, bundles, bidders=bidders, sense="buy", **details)


def test_a_winning_level_under_a_cap_keeps_its_digits_beside_a_huge_fallback():
    bids = [("U", 7000.123456789012, {0: 4001}), ("V", 50.12345678901234, {0: 4000, 1: 1})]
    bids += [("W", 5.123456789012345, {0: 4000, 1: 1}), ("V", 40000.12345678901, {0: 3999})]
    auction = tender(bids, quantities=[8001, 1], fallbacks=[999_999_999.99, 9e8], rules={"max_amount": 50.13})
    levels = {row["bid"]: row["winning_level"] for row in setpack.solve(auction, explain=True).losing_bids}
    assert levels[2] == 5.123456789012345


def test_core_payments_far_above_the_bids_are_verified():
    bids = [("U", 0, {0: 1}), ("V", 0, {1: 1}), ("W", 0.01, {0: 1, 1: 1})]
    auction = tender(bids, fallbacks=[899_968_595.57, 999_999_999.99])
    dearer = replace(auction, prices=[0, 0, 999_999_999.97])
    for each in (auction, dearer):
        result = setpack.solve(each, payments="core")
        assert result.revenue == each.prices[2] and not setpack.verify(each, result, solve_again=True).unchecked


def test_a_shortfall_that_no_award_avoids_coarsens_no_price():
    auction = tender([("U", 100.01, {0: 10**6}), ("V", 100.02, {1: 1})], quantities=[10**9, 1], fallbacks=[1e9, 200])
    problem = general_problem_of(auction)
    assert problem.is_wide and worst_case_for(problem, np.array([0, 1])).unit == problem.unit


def test_cbc_gives_no_proof_at_the_fifteenth_digit():
    auction = Instance.from_bundles([4e12 + 0.04, 2e12 + 0.03, 2e12 + 0.03, 3e12], [[0, 1], [0, 2], [1], [1, 2]])
    result = setpack.solve(auction, "cbc", tie_break="none")
    assert result.status == "feasible" and result.bound >= 4e12 + 0.06
