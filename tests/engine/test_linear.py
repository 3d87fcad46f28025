"""The simplex search and the duals on their own, with no reduction and no award to start from."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from setpack.auction.modelling import general_problem_of
from setpack.engine.linear import tree as linear_tree
from setpack.engine.linear.multipliers import GeneralDual
from setpack.engine.linear.tree import LinearTree
from setpack.model.bound import lagrangian_bound
from setpack.model.formulation import Formulation
from setpack.model.rows import Row
from tests.general_oracle import random_general_auction


def by_scipy(model, whole):
    matrix = csc_array((model.units, model.rows, model.starts), (model.n_rows, model.n_columns))
    limits = [
        np.where(abs(side) > 2**61, np.copysign(np.inf, side), side) for side in (model.row_lower, model.row_upper)
    ]
    answer = milp(
        -model.gains,
        integrality=int(whole),
        bounds=Bounds(0, model.column_upper),
        constraints=LinearConstraint(matrix, *limits),
        options={"mip_rel_gap": 0},
    )
    return -answer.fun if answer.success else None


def search(problem, reliable=0, work=10**7):
    """The optimum or None, and the bound after each slice."""
    tree, best, bounds = LinearTree(Formulation.of(problem), problem.worst_value() - 1, reliable), None, []
    while not tree.done:
        if (winners := tree.advance(work)) is not None:
            best = problem.value_of(winners)
        bounds.append(tree.bound)
    assert tree.mass_done == pytest.approx(1)
    return best, bounds


def middling(seed):
    return general_problem_of(random_general_auction(seed, 50, 9, 8, "whole"))


@pytest.mark.parametrize("saved_numbers", [1, linear_tree.SAVED_NUMBERS])
def test_the_tree_agrees_with_a_mip_solver_wherever_it_pauses(saved_numbers, monkeypatch):
    monkeypatch.setattr(linear_tree, "SAVED_NUMBERS", saved_numbers)
    for seed in range(40):
        problem = middling(seed)
        optimum = by_scipy(Formulation.of(problem), whole=True)
        best, bounds = search(problem, reliable=seed % 3, work=1 + seed % 2 * 10**6)
        assert best == (None if optimum is None else round(optimum)), seed
        assert best is None or min(bounds) == best


def test_fees_and_rows_of_either_sign_agree_with_brute_force():
    for seed in range(150):
        rng, problem = np.random.default_rng(seed), general_problem_of(random_general_auction(seed, 8, kind="signed"))
        extra = Row(np.arange(8), rng.integers(-3, 4, 8), lower=int(rng.integers(-4, 2)), upper=int(rng.integers(1, 5)))
        problem = replace(problem.with_rows([extra]), fees=rng.integers(-4, 8, problem.n_bidders))
        sets = (np.array(bids, np.int64) for size in range(9) for bids in combinations(range(8), size))
        values = [value for bids in sets if (value := problem.value_of(bids)) is not None]
        assert search(problem)[0] == max(values, default=None), seed


def test_both_kinds_of_duals_come_near_the_lp_and_never_below_it():
    for seed in range(25):
        model = Formulation.of(middling(seed))
        if (relaxed := by_scipy(model, whole=False)) is None:
            continue
        dual, scale = GeneralDual(model), np.abs(model.gains).max()
        while dual.sweeps < 2000:
            dual.improve()
        assert relaxed - 1e-5 <= lagrangian_bound(model, dual.duals).bound <= relaxed + 0.5 * scale, seed
        tree = LinearTree(model, model.problem.worst_value() - 1)
        tree.advance(10**9, root_only=True)
        assert tree.done or lagrangian_bound(model, tree.duals).bound <= relaxed + 0.2
