"""`auto`, `bitset` and `local-search` as users call them."""

import threading

import numpy as np
import psutil
import pytest

import setpack
from setpack import InputError, Instance
from setpack.auction.modelling import packing_of
from setpack.engine.greedy import greedy_allocation
from setpack.engine.mip.activity import MipSearch
from tests.oracles import brute_force, mip_optimum, random_auction, side_by_side, sparse_auction

pytestmark = pytest.mark.usefixtures("kernels")

OURS = ["auto", "bitset", "local-search"]


def hard_auction():
    return sparse_auction(1, 900, 40, "whole")


def large_auction(n_bids=30_000):
    rng = np.random.default_rng(0)
    items = rng.integers(0, n_bids // 10, (n_bids, 4))
    return Instance(rng.integers(100, 1000, n_bids), np.arange(n_bids + 1) * 4, items.ravel(), n_bids // 10)


@pytest.mark.parametrize("method", ["auto", "bitset"])
@pytest.mark.parametrize("reduce", [True, False])
def test_exact_methods_prove_the_brute_force_optimum(method, reduce):
    for seed in range(300):
        instance = random_auction(seed)
        result = setpack.solve(instance, method, options={"reduce": reduce})
        assert result.status == "optimal"
        assert result.objective == result.bound == pytest.approx(brute_force(instance), rel=1e-10)


@pytest.mark.parametrize("reduce", [True, False])
def test_local_search_finds_small_optima_and_never_bounds_below_them(reduce):
    for seed in range(150):
        instance = random_auction(seed)
        result = setpack.solve(instance, "local-search", options={"iterations": 3000, "reduce": reduce})
        assert result.objective == pytest.approx(brute_force(instance), rel=1e-10)
        assert result.bound >= result.objective


@pytest.mark.parametrize("batch", range(10))
def test_auto_agrees_with_a_mip_solver_across_the_word_edges(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        n_bids = (60, 124)[seed % 2] + seed // 2 % 9
        instance = (
            sparse_auction(seed, n_bids, 3.5)
            if seed % 3 == 0
            else random_auction(seed, n_bids, 20 + seed % 25, bundle=4)
        )
        result = setpack.solve(instance, threads=1 + seed % 4 // 3, seed=seed, options={"reduce": seed % 7 < 4})
        assert result.status == "optimal"
        assert result.objective == pytest.approx(mip_optimum(instance), rel=1e-7)


@pytest.mark.parametrize(
    ("search", "name"), [("bitset", "bitset search"), ("priced", "priced search"), ("mip", "exact search")]
)
@pytest.mark.parametrize("threads", [1, 3])
def test_each_search_can_finish_alone(search, name, threads):
    instance = sparse_auction(0, 70, 12, "whole")
    result = setpack.solve(instance, threads=threads, options={"searches": [search]})
    assert (result.status, result.objective) == ("optimal", mip_optimum(instance))
    assert any(step.startswith(name) and step.endswith("closed the gap") for step in result.steps)
    assert not psutil.Process().children()


def test_threads_share_a_long_search():
    instance = sparse_auction(3, 190, 25, "whole")
    alone, shared = (setpack.solve(instance, "bitset", threads=threads) for threads in (1, 4))
    assert alone.status == shared.status == "optimal"
    assert alone.objective == shared.objective


def test_a_crash_of_the_mip_solver_is_noted_and_the_answer_stands(monkeypatch):
    def crash(*_):
        raise RuntimeError("out of luck")

    monkeypatch.setattr("setpack.engine.mip.highs_backend.optimize", crash)
    stop, step = threading.Event(), MipSearch.step
    monkeypatch.setattr(MipSearch, "step", lambda search: (step(search), search.slots or stop.set()))
    result = setpack.solve(sparse_auction(0, 70, 12, "whole"), options={"searches": ["mip"]}, stop=stop)
    assert result.objective > 0
    assert any("out of luck" in step for step in result.steps)


@pytest.mark.parametrize("method", ["auto", "bitset"])
def test_many_parts_of_an_auction_too_large_for_one_graph_are_all_proved(method, monkeypatch):
    parts = [sparse_auction(seed, 40, 7, "whole") for seed in range(12)]
    monkeypatch.setattr("setpack.graph.reductions.reduce.MAX_SEARCH_BIDS", 150)
    monkeypatch.setattr("setpack.engine.portfolio.parts.MAX_SEARCH_BIDS", 150)
    monkeypatch.setattr("setpack.engine.portfolio.parts.BATCH_BIDS", 100)
    result = setpack.solve(side_by_side(parts), method)
    assert (result.status, result.objective) == ("optimal", sum(map(mip_optimum, parts)))


@pytest.mark.parametrize("method", OURS)
def test_a_time_out_gives_an_allocation_a_bound_and_their_history(method):
    result = setpack.solve(side_by_side([hard_auction(), hard_auction()]), method, time_limit=0.2, threads=2)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert 0 < result.objective < result.bound
    _, values, bounds = zip(*result.trace, strict=True)
    assert list(values) == sorted(values)
    assert list(bounds) == sorted(bounds, reverse=True)


@pytest.mark.parametrize("method", OURS)
def test_a_stop_ends_a_solve_that_has_no_limit(method):
    stop = threading.Event()
    threading.Timer(0.1, stop.set).start()
    result = setpack.solve(hard_auction(), method, time_limit=None, threads=2, stop=stop)
    assert result.stop_reason == "interrupted"
    assert result.objective > 0


@pytest.mark.parametrize("auction", [hard_auction, large_auction])
def test_an_iteration_limit_makes_local_search_repeatable(auction):
    instance = auction()
    first, again, other = (
        setpack.solve(instance, "local-search", seed=seed, threads=threads, options={"iterations": 200})
        for seed, threads in ((1, 1), (1, 2), (2, 1))
    )
    assert (first.stop_reason, first.iterations) == ("iteration_limit", 200)
    assert first.winners == again.winners != other.winners


def test_local_search_on_lists_beats_greedy():
    instance = large_auction()
    greedy = instance.prices[greedy_allocation(packing_of(instance))].sum()
    assert setpack.solve(instance, "local-search", options={"iterations": 500}).objective > 1.03 * greedy


def test_bitset_says_when_an_auction_is_too_large_for_it():
    result = setpack.solve(large_auction(), "bitset")
    assert result.stop_reason == "size_limit"
    assert 0 < result.objective < result.bound


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("auto", {"searches": ["bitsett"]}, "did you mean 'bitset'"),
        ("auto", {"searches": "bitset"}, "must be a list"),
        ("bitset", {"reduce": "no"}, "true or false"),
        ("local-search", {"iterations": 0}, "at least 1"),
    ],
)
def test_bad_options_are_refused(method, options, message):
    with pytest.raises(InputError, match=message):
        setpack.solve(random_auction(0), method, options=options)


def test_the_word_of_highs_counts_only_once_the_time_is_up(monkeypatch):
    instance, options = sparse_auction(0, 70, 12, "whole"), {"searches": ["mip"]}
    assert setpack.solve(instance, options=options).proof == "exact"
    stop = threading.Event()
    monkeypatch.setattr("setpack.engine.exact.search.ExactSearch.step", lambda _search: stop.set())
    result = setpack.solve(instance, options=options, stop=stop)
    assert (result.status, result.proof, result.objective) == ("optimal", "tolerance", mip_optimum(instance))
