"""Further threads change no payment and no level, and stop when the first does."""

import multiprocessing
import os
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack.methods import auto
from setpack.payments import core, in_out_separation, vcg  # noqa: F401  (which waits for its kernels)
from setpack.reoptimise import in_processes, reweighted, side_by_side, tree_pass, warm_tree
from setpack.reoptimise.budget import SolveBudget, Unproved
from setpack.reoptimise.market import Market
from setpack.reoptimise.subproblem import Subproblem
from tests.reoptimise.test_subproblems import auction
from tests.subproblems import seeds


@pytest.fixture(autouse=True)
def short_slices_and_threads_at_once(monkeypatch):
    auto.METHOD.prepare_for(plain=False)
    monkeypatch.setattr(side_by_side, "JOINING_SECONDS", 0)
    monkeypatch.setattr(in_processes, "SECONDS_BEFORE_FORKING", -1)
    monkeypatch.setattr(reweighted, "FEWEST_TO_HALVE", 1)
    monkeypatch.setattr(tree_pass, "MOST_WORK", 2000)
    monkeypatch.setattr(warm_tree, "ROAMING_WORK", 2000)


def contested(seed):
    """Its trees have hundreds of nodes, and its prices are too fine for single precision."""
    rng = np.random.default_rng(seed)
    bundles = [rng.choice(60, rng.integers(2, 5), replace=False) for _ in range(220)]
    return setpack.Instance.from_bundles([round(len(each) * rng.uniform(20, 25), 6) for each in bundles], bundles, 60)


def sizes_from(monkeypatch, owner, name):
    sizes, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: sizes.append(len(answer := method(*given))) or answer)
    return sizes


@pytest.mark.parametrize("in_lanes", [True, False])
def test_a_tree_that_threads_share_has_the_optimum_of_a_fresh_solve(monkeypatch, in_lanes):
    monkeypatch.setattr(reweighted, "fits_lanes", lambda _: in_lanes)
    monkeypatch.setattr(reweighted, "TIE", 0.005)  # so that many nodes change hands
    monkeypatch.setattr("setpack.engine.lagrangian.lane_subtree.TIE", 0.005)
    monkeypatch.setattr(Market, "tree_seconds", lambda *_: 60)
    run = tree_pass.TreePass.run  # a thread that never comes makes it split, however late the others are
    monkeypatch.setattr(tree_pass.TreePass, "run", lambda it, *given: vars(it).update(_n_threads=1) or run(it, *given))
    splits, ties = (
        sizes_from(monkeypatch, reweighted.Reweighted, "split"),
        sizes_from(monkeypatch, reweighted._Lanes, "give_up_ties"),
    )
    for seed in seeds(2):
        instance = contested(seed)
        market = Market.of(instance, setpack.solve(instance).winner_positions, SolveBudget(threads=3))
        market.expected_subproblems = 100
        for bid in market.winners[:3]:
            without = replace(market.problem, eligible=np.arange(instance.n_bids) != bid)
            shared = Subproblem(market, without)
            fresh = Subproblem(Market(market.problem, market.winners, SolveBudget()), without)
            shared.settle(), fresh.settle()
            assert shared.value == fresh.value, seed
        assert not market.method.tries
    assert any(splits)
    assert any(ties) == in_lanes


@pytest.mark.parametrize(
    "kind", ["contested", "xor", "fallbacks", pytest.param("quantities", marks=pytest.mark.slow), "fixed costs"]
)
def test_threads_change_no_payment(monkeypatch, kind):
    monkeypatch.setattr(core, "FEW_ROUNDS", 0)
    for seed in seeds(1):
        monkeypatch.setattr(vcg, "SLOW_SECONDS", [0, 100][seed % 2])
        if kind == "fixed costs":
            instance = replace(auction(seed, "packing"), bidders=np.arange(70) % 5)
            instance = replace(instance, fixed_costs={"0": 3, "2": 5})
            assert not instance.sums_whole_bids
        else:
            instance = contested(seed) if kind == "contested" else auction(seed, kind)
        one, three = (setpack.solve(instance, payments="core", threads=n, tie_break="earliest") for n in (1, 3))
        assert one.payments, seed
        assert three.payment_basis["winners"] == one.payment_basis["winners"], seed
        assert three.payments == pytest.approx(one.payments, rel=0, abs=1e-6), seed


def test_threads_change_no_winning_level():
    for seed in seeds(1):
        one, three = (
            setpack.solve(auction(seed + 1, "xor"), explain=True, threads=n, tie_break="earliest") for n in (1, 3)
        )
        assert one.losing_bids == three.losing_bids, seed


@pytest.mark.parametrize("cause", ["time_limit", "interrupted", "keyboard", "fault"])
def test_whatever_ends_one_thread_ends_them_all(cause):
    budget, all_there = SolveBudget(0.05 if cause == "time_limit" else 60, threads=3), threading.Barrier(3)
    before, first = set(threading.enumerate()), threading.current_thread()

    def work(share):
        share.solves += 1
        all_there.wait()
        if cause == "interrupted":
            budget.stop.set()
        if cause == ("keyboard" if threading.current_thread() is first else "fault"):
            raise KeyboardInterrupt if cause == "keyboard" else ZeroDivisionError
        while True:
            share.check()
            time.sleep(0.001)

    with pytest.raises({"keyboard": KeyboardInterrupt, "fault": ZeroDivisionError}.get(cause, Unproved)) as raised:
        side_by_side.side_by_side(budget, work)
    assert raised.value.args in ((), (cause,))
    assert (budget.solves, budget.stop.is_set()) == (3, cause == "interrupted")
    assert set(threading.enumerate()) <= before


def test_processes_answer_in_order_and_count_their_solves():
    def solve(share, job):
        share.solves += 1
        return job, os.getpid()

    jobs, processes = zip(*in_processes.in_processes(budget := SolveBudget(threads=2), solve, range(6)), strict=True)
    assert (jobs, budget.solves) == (tuple(range(6)), 6) and os.getpid() not in processes


@pytest.mark.parametrize("cause", ["time_limit", "tolerance", "crashed"])
def test_whatever_ends_one_process_ends_them_all(cause):
    def solve(share, job):
        if job and cause == "crashed":
            os._exit(1)
        if job and cause == "tolerance":
            raise Unproved(cause)
        while True:
            share.check()
            time.sleep(0.001)

    with pytest.raises(Unproved, match=cause):
        in_processes.in_processes(SolveBudget(0.1 if cause == "time_limit" else 60, threads=2), solve, range(2))
    assert not multiprocessing.active_children()
