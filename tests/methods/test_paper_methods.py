"""The paper's methods and the MIP solvers give right answers."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

from setpack import InputError, Instance, SolverError, solve
from setpack.examples import energy, toy2
from tests.oracles import brute_force, random_auction

HAS_GUROBI = find_spec("gurobipy") is not None
EXACT = ["branch-and-bound", "branch-and-cut", "highs", "scip", "cbc", *(["gurobi"] if HAS_GUROBI else [])]
BOUNDING = ["lp", "lagrangian"]


def check_against_brute_force(instance, method, **arguments):
    result, optimum = solve(instance, method, **arguments), brute_force(instance)
    assert result.objective <= optimum <= result.bound * (1 + 1e-10)
    assert result.status == "optimal" or method in BOUNDING
    if result.status == "optimal":
        assert result.objective == pytest.approx(optimum, rel=1e-10, abs=0)
    return result


@pytest.mark.parametrize("method", EXACT + BOUNDING)
def test_small_auctions_of_every_kind_of_price_agree_with_brute_force(method):
    for seed in range(25):
        check_against_brute_force(random_auction(seed, n_bids=None if seed < 10 else 22), method, seed=seed)


@pytest.mark.parametrize("method", EXACT + BOUNDING)
@pytest.mark.parametrize(
    ("prices", "bundles", "winners"),
    [
        ([], [], []),
        ([0, -3], [[0], []], []),
        ([2, 0.5, -1], [[], [], []], [1, 2]),
        ([1e-300, 3e-300, 1e-300], [[0], [0, 1], [1]], [2]),
        ([1e100, 1.5e100 / 2, 1.5e100 / 2], [[0, 1], [0], [1]], [2, 3]),
    ],
)
def test_empty_worthless_tiny_and_huge_auctions(method, prices, bundles, winners):
    result = solve(Instance.from_bundles(prices, bundles, 4), method)
    assert (result.winners, result.status) == (winners, "optimal")


def nearly_tied(seed, per_item):
    instance = random_auction(seed, 30, 16, "whole")
    return replace(
        instance, prices=per_item * np.diff(instance.bid_starts) + np.random.default_rng(seed).integers(0, 3, 30)
    )


@pytest.mark.parametrize("method", EXACT)
def test_prices_that_differ_in_the_twelfth_digit_are_told_apart(method):
    # With its default settings, SCIP proves a wrong optimum for several of these.
    for seed in (*range(6), 34):
        instance = nearly_tied(seed, 10**11)
        result = solve(instance, method)
        assert result.objective <= brute_force(instance) <= result.bound
        assert result.status == "optimal" or method == "gurobi"  # which resolves ten digits


@pytest.mark.parametrize("method", ["highs", "scip", "cbc"])
def test_prices_beyond_a_solvers_tolerance_are_not_called_optimal(method):
    instance = Instance.from_bundles([10**14 + bid for bid in range(5)], [[bid, (bid + 1) % 5] for bid in range(5)])
    result = solve(instance, method)
    assert (result.status, result.stop_reason) == ("feasible", "tolerance")
    assert brute_force(instance) <= result.bound <= result.objective + 1000


@pytest.mark.parametrize("method", EXACT + BOUNDING)
def test_alternatives_and_reserves_hold(method):
    instance = Instance.from_bundles([5, 4, 3, 1], [[0], [1], [2], [1]], xor_groups=[0, 0, -1, -1], reserves=[0, 0, 9])
    assert solve(instance, method).winners == [1, 4]


def test_the_lp_bound_is_not_rounded():
    result = solve(Instance.from_bundles([3, 3, 3, 1], [[0, 1], [1, 2], [0, 2], [3]]), "lp")
    assert (result.objective, result.bound, result.stop_reason) == (4, 5.5, "relaxation_solved")


def test_the_lagrangian_stops_at_its_iteration_limit_with_a_falling_bound():
    result = solve(energy(), "lagrangian", options={"max_iterations": 200})
    bounds = [point.bound for point in result.trace]
    assert (result.iterations, result.stop_reason) == (200, "iteration_limit")
    assert bounds == sorted(bounds, reverse=True)
    assert 342.8 <= bounds[-1] < bounds[0]


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("branch-and-cut", {"cuts": "most_violated"}, "did you mean 'most-violated'"),
        ("branch-and-cut", {"k": 0}, "k must be a whole number"),
        ("lagrangian", {"step": float("inf")}, "step must be from"),
        ("highs", {"settings": ["presolve"]}, "settings must map"),
        ("highs", {"settings": {"presolv": "off"}}, "did you mean 'presolve'"),
        ("highs", {"settings": {"presolve": "never"}}, "cannot be 'never'"),
        ("scip", {"settings": {"limit/nodes": 1}}, "did you mean 'limits/nodes'"),
        ("scip", {"settings": {"limits/nodes": "few"}}, "cannot be 'few'"),
        ("cbc", {"settings": {"noSuchThing": 1}}, "CBC refuses a setting"),
    ],
)
def test_bad_options_are_refused(method, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(energy(), method, options=options)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("highs", {"mip_rel_gap": 0.9}),
        ("scip", {"limits/gap": 9.0}),
        ("cbc", {"ratioGap": 0.9}),
        ("branch-and-bound", {"limits/nodes": 2}),
    ],
)
def test_stopping_at_a_users_gap_or_limit_is_no_proof(method, settings):
    instance = random_auction(3, 120, 60, "whole", bundle=6)
    result = solve(instance, method, options={"settings": settings})
    assert (result.status, result.stop_reason) == ("feasible", "solver_limit")


@pytest.mark.skipif(HAS_GUROBI, reason="gurobipy is installed")
def test_gurobi_says_that_it_is_not_installed():
    with pytest.raises(SolverError, match="pip install gurobipy"):
        solve(toy2(), "gurobi")
