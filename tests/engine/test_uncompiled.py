"""What solves an auction while the kernels are being compiled."""

import threading

import numpy as np
import pytest

import setpack
from setpack.auction.modelling import packing_of
from setpack.engine.uncompiled.clique_cuts import with_clique_cuts
from setpack.engine.uncompiled.conflicts import rivals_of, with_clique_items
from setpack.engine.uncompiled.search import CliqueCoverSearch
from setpack.methods.runner import result_of
from setpack.support.compiled import background
from tests.general_oracle import best_total, random_general_auction
from tests.oracles import brute_force, random_auction, sparse_auction


@pytest.fixture
def compiler(monkeypatch, kernels):
    """Nothing is compiled but what the test adds to this set."""
    compiler = background._Compiler()
    monkeypatch.setattr(background, "_compiler", compiler)
    monkeypatch.setattr(background, "loads_from_cache", lambda module: False)
    monkeypatch.setattr(compiler, "order", lambda modules: None)
    return compiler.tried


def search_alone(run):
    search = CliqueCoverSearch(run)
    while not run.over:
        search.step()


def test_the_search_agrees_with_brute_force_and_cliques_keep_the_conflicts():
    for seed in range(300):
        auction = random_auction(seed)
        assert result_of(search_alone, auction, "auto", None).objective == pytest.approx(
            brute_force(auction), rel=1e-10
        )
        assert rivals_of(with_clique_items(problem := packing_of(auction))) == rivals_of(problem)


def test_clique_cuts_keep_the_conflicts_and_close_a_gap():
    for seed in range(60):
        problem = packing_of(random_auction(seed))
        assert rivals_of(with_clique_cuts(problem, lambda: 1)) == rivals_of(problem)
    triangle = packing_of(setpack.Instance.from_bundles([2, 2, 2], [[0, 1], [1, 2], [0, 2]]))
    assert np.bincount(with_clique_cuts(triangle, lambda: 1).bid_items).tolist() == [2, 2, 2, 3]


def test_auto_proves_exactly_what_brute_force_finds(compiler):
    for seed in range(60):
        assert setpack.solve(plain := random_auction(seed)).objective == pytest.approx(brute_force(plain), rel=1e-10)
        result, best = setpack.solve(auction := random_general_auction(seed)), best_total(auction)
        assert result.objective == (None if best is None else pytest.approx(float(best), rel=1e-9))
        assert result.proof == "exact"


def test_a_run_that_ends_before_the_compiler_says_so(compiler):
    result = setpack.solve(sparse_auction(0, 600, 12, "whole"), time_limit=0.2)
    assert result.status == "feasible" and "not yet compiled" in result.cautions[0]


def test_kernels_join_one_after_another(compiler, monkeypatch):
    from setpack.engine.portfolio.turns import _Turns
    from setpack.methods.auto import FOR_PACKING

    waiting, names, stop, finish = list(FOR_PACKING), [], threading.Event(), _Turns._finish

    def after_a_turn(turns, activity, *accounts):
        finish(turns, activity, *accounts)
        names.append(activity.name)
        if waiting and len(names) % 30 == 0:
            compiler.add(waiting.pop(0))
        if activity.name == "bitset search":
            stop.set()

    monkeypatch.setattr(_Turns, "_finish", after_a_turn)
    result = setpack.solve(sparse_auction(0, 600, 12, "whole"), stop=stop)
    assert names.index("uncompiled search") < 30 <= names.index("local search") < 150 <= names.index("bitset search")
    assert result.steps[0].startswith("reductions left") and result.objective > 0
