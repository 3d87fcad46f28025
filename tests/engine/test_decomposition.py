"""The decomposition of a program by bidder, against an oracle that tries every award, and on larger rate cards."""

import math
import time

import numpy as np
import pytest

import setpack
from setpack.auction.modelling import program_of
from setpack.award import best_part_awards
from setpack.engine.decomposition.dual import Dual
from setpack.engine.decomposition.optima import box_of_optima
from setpack.engine.decomposition.search import Decomposition
from setpack.engine.decomposition.structure import Structure
from setpack.engine.run import ProgramRun
from setpack.engine.schedules import programs
from tests import part_oracle as oracle
from tests.part_auctions import award_of, instance_of, random_part_auction
from tests.test_part_awards_brute_force import check_auto

SAMPLE = 60
KINDS = ["sourcing-open", "sourcing-rules", "sourcing-discounts", "sourcing-breaks"]


@pytest.mark.parametrize("seeds", [range(SAMPLE), pytest.param(range(SAMPLE, 2000), marks=pytest.mark.slow)], ids=len)
def test_alone_it_agrees_with_brute_force_and_its_bounds_hold(seeds):
    for seed in seeds:
        auction, awards = random_part_auction(seed, large=seed % 10 == 9)
        program, bounds = program_of(instance_of(auction)), []
        optimum = oracle.best(auction, awards)[0].total / program.unit if awards else -math.inf
        dual = Dual(structure := Structure(program))
        for level in 1e-1, 1e-4:
            list(dual.minimise(root := dual.root(), level, 30, -math.inf))
            assert root.bound >= optimum, seed
        if awards:
            lower, upper = box_of_optima(program, int(optimum), lambda: None)
            steps = award_of(auction, dict.fromkeys(range(len(auction.bids)), 1))
            for best in oracle.best(auction, awards):
                values = program.values({bid: int(units / steps[bid]) for bid, units in enumerate(best.award)})
                assert ((lower <= values) & (values <= upper)).all(), seed
        run = ProgramRun(program, time.perf_counter() + 60, on_change=lambda run, to=bounds: to.append(run.bound))
        search = Decomposition(run, structure)
        while not run.over:
            search.step()
        assert (run.proved, run.value) == (True, optimum), seed
        assert min(bounds, default=optimum) >= optimum, seed


def test_ties_and_payments_by_it_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(programs, "FEW_COLUMNS", 0)
    monkeypatch.setattr(programs, "MANY_LINEAR_COLUMNS", 0)
    monkeypatch.setattr(best_part_awards, "FEW_COLUMNS", 0)
    for seed in range(5020, 5030):  # 5025 leads to items' rows with no bounds
        auction, awards = random_part_auction(seed)
        check_auto(auction, awards, instance_of(auction))


@pytest.mark.parametrize("kind", KINDS)
def test_a_small_rate_card_has_the_optimum_that_the_exact_tree_finds(kind, monkeypatch):
    instance = setpack.generate(kind, items=10, bidders=6, seed=1)
    monkeypatch.setattr(programs, "FEW_COLUMNS", 0)
    decomposed = setpack.solve(instance, threads=2)
    monkeypatch.setattr(programs, "FEW_COLUMNS", math.inf)
    monkeypatch.setattr(programs, "HEAD_START", math.inf)
    assert (decomposed.proof, decomposed.objective) == ("exact", setpack.solve(instance).objective)


@pytest.mark.parametrize("kind", KINDS)
def test_the_root_of_a_larger_rate_card_leaves_a_small_gap(kind):
    run = ProgramRun(program := program_of(setpack.generate(kind, items=300, bidders=30, seed=2)))
    search = Decomposition(run, Structure(program))
    while not (run.over or search.is_past_root):
        search.step()
    assert np.isclose(run.value, run.bound, rtol=0.05)
