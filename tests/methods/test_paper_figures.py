"""The table of Oliveira, Costa and Monteiro's paper. Its LP bounds and clique counts were computed independently."""

from functools import cache
from typing import NamedTuple

import pytest

from setpack import read, solve
from setpack.auction.modelling import packing_of
from setpack.examples import EXAMPLES
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph


class Figures(NamedTuple):
    optimum: float
    lp_bound: float
    cliques: int
    lagrangian_value: float


TABLE = {
    "toy2": Figures(32, 32, 3, 32),
    "energy": Figures(296.65, 342.8, 6, 290.75),
    "emse/pb_100rnd0100.dat": Figures(372, 514.5, 320, 347),
    "emse/pb_100rnd0200.dat": Figures(34, 50, 320, 32),
    "emse/pb_100rnd0500.dat": Figures(639, 639, 107, 639),
    "paper/pbp_100-50_dens0.100000.txt": Figures(285.811, 420.5109, 3475, 256.996),
    "paper/pbp_50-50_dens0.200000.txt": Figures(313.575, 481.0982, 7775, 313.575),
}
read_once, solve_once = cache(read), cache(solve)


@pytest.fixture
def instance(name, request):
    return EXAMPLES[name]() if name in EXAMPLES else read_once(request.getfixturevalue("mirror") / name)


@pytest.mark.parametrize("method", ["branch-and-bound", "branch-and-cut", "highs", "scip", "cbc"])
@pytest.mark.parametrize("name", TABLE)
def test_every_exact_method_proves_the_optimum(name, instance, method):
    result = solve_once(instance, method)
    assert (result.status, round(result.objective, 3)) == ("optimal", TABLE[name].optimum)


@pytest.mark.parametrize("name", TABLE)
def test_the_lp_bound_and_the_count_of_cliques_match(name, instance):
    assert round(solve(instance, "lp").bound, 4) == TABLE[name].lp_bound
    assert len(maximal_cliques(ConflictGraph.of(packing_of(instance)))) == TABLE[name].cliques


@pytest.mark.parametrize("name", TABLE)
def test_the_lagrangian_nears_the_papers_value_and_the_lp_bound(name, instance):
    result, figures = solve(instance, "lagrangian"), TABLE[name]
    assert result.objective >= 0.99 * figures.lagrangian_value
    assert figures.lp_bound - 1e-4 <= result.bound <= 1.005 * figures.lp_bound


@pytest.mark.parametrize("name", ["emse/pb_100rnd0100.dat", "emse/pb_100rnd0200.dat"])
def test_cuts_shrink_the_tree_to_a_third_at_most(name, instance):
    assert 3 * solve_once(instance, "branch-and-cut").nodes <= solve_once(instance, "branch-and-bound").nodes
