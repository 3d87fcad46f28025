"""The reductions and local searches for tenders, quantities and rules."""

import math
from itertools import combinations

import numpy as np
import pytest

from setpack import Instance, solve
from setpack.auction.modelling import general_problem_of
from setpack.engine.general.bounding import GeneralRelaxation
from setpack.engine.general.covering import RowWeighting, is_covering
from setpack.engine.general.knapsack import CoreTabu
from setpack.engine.general.neighbourhood import GeneralNeighbourhoods
from setpack.engine.general.parts import GeneralPart
from setpack.engine.general.swaps import BidderSwaps
from setpack.engine.run import GeneralRun
from setpack.engine.schedules import general as schedule
from setpack.methods import auto
from setpack.model.formulation import Formulation
from setpack.model.presolve import presolve
from setpack.model.rounding import favouring_all
from tests.general_oracle import random_general_auction


def awards_of(problem):
    sets = (
        np.array(bids, np.int64)
        for size in range(problem.n_bids + 1)
        for bids in combinations(range(problem.n_bids), size)
    )
    return [(value, bids) for bids in sets if (value := problem.value_of(bids)) is not None]


def test_reductions_keep_the_optimum_and_map_awards_both_ways():
    lowered = 0
    for seed in range(300):
        problem = general_problem_of(random_general_auction(seed, 7))
        problem = favouring_all(problem)[0] if problem.is_wide else problem
        reduced = presolve(problem)
        before, after = awards_of(problem), awards_of(reduced.problem)
        assert max((value for value, _ in before), default=None) == max(
            (value + reduced.offset for value, _ in after), default=None
        )
        assert all(problem.value_of(reduced.lift(bids)) >= value + reduced.offset for value, bids in after)
        assert all(reduced.problem.value_of(reduced.project(bids)) + reduced.offset >= value for value, bids in before)
        if reduced.problem.is_packing() and not reduced.problem.counts_winners:
            packing, lowered = reduced.problem.conflicts(), lowered + 1
            assert all(packing.value_of(bids) == value for value, bids in after)
    assert lowered > 30


def random_tender(seed, n_bids, n_items, sizes, **details):
    rng = np.random.default_rng(seed)
    bundles = [rng.choice(n_items, rng.integers(*sizes), replace=False) for _ in range(n_bids)]
    prices = [int(len(bundle) ** 0.8 * rng.integers(40, 100)) for bundle in bundles]
    return Instance.from_bundles(prices, bundles, n_items, sense="buy", bidders=rng.integers(0, 12, n_bids), **details)


def random_knapsack(seed, **details):
    rng = np.random.default_rng(seed)
    units = rng.integers(1, 100, (30, 4))
    bundles = [dict(enumerate(row)) for row in units.tolist()]
    return Instance.from_bundles(
        units.sum(axis=1) + rng.integers(0, 99, 30), bundles, quantities=units.sum(axis=0) // 3, **details
    )


def swaps(part, _model):
    return BidderSwaps(part, lambda run: auto.solve_general(run, auto.Options(searches=["priced"])), 0)


SEARCHES = {
    "covering": (
        lambda seed: random_tender(seed, 150, 40, (1, 7), allow_surplus=True),
        lambda *both: RowWeighting(*both, 0),
    ),
    "knapsack": (random_knapsack, lambda part, _: CoreTabu(part, 0)),
    "knapsack tender": (
        lambda seed: random_knapsack(seed, sense="buy", allow_surplus=True),
        lambda part, _: CoreTabu(part, 0),
    ),
    "partitioning": (lambda seed: random_tender(seed, 150, 20, (2, 5)), lambda part, _: GeneralNeighbourhoods(part, 0)),
    "few winners": (lambda seed: random_tender(seed, 200, 10, (1, 3), rules={"max_winners": 3}), swaps),
}


@pytest.mark.parametrize("kind", SEARCHES)
def test_a_local_search_reaches_the_optimum_on_its_own(kind):
    make, search = SEARCHES[kind]
    for seed in range(3):
        instance = make(seed)
        problem, optimum = general_problem_of(instance), solve(instance).objective
        part, model = GeneralPart(GeneralRun(problem), problem, None), Formulation.of(problem)
        root, activity = GeneralRelaxation(part, model), search(part, model)
        while root.sweeps < 200:
            root.step()
        assert is_covering(model) == (kind == "covering")
        for _ in range(2000):
            if part.has_award and part.value * problem.unit == optimum:
                break
            activity.step()
            activity.seconds += 0.05
        assert part.value * problem.unit == optimum


@pytest.mark.parametrize("searches", [["priced"], ["mip"], ["priced", "mip"]])
def test_the_whole_team_agrees_with_a_mip_solver(searches, monkeypatch):
    monkeypatch.setattr(schedule, "HEAD_START", 0)
    monkeypatch.setattr(schedule, "MIP_DELAY", 0)
    for seed in range(8):
        instance, heard = random_general_auction(seed, 60, 10, 8), []
        expected = solve(instance, "scip")
        result = solve(instance, threads=1 + seed % 2, options={"searches": searches}, progress=heard.append)
        assert (result.status, result.objective) == (expected.status, pytest.approx(expected.objective))
        sign = 1 if instance.sense == "sell" else -1
        optimum = -math.inf if result.objective is None else sign * result.objective
        assert all(sign * point.objective <= optimum + 1e-6 and optimum <= sign * point.bound + 1e-6 for point in heard)


def test_a_large_tender_keeps_to_its_time_with_an_award_and_a_bound():
    result = solve(random_tender(0, 3000, 300, (1, 9), allow_surplus=True, rules={"max_winners": 6}), time_limit=0.3)
    assert (result.status, result.stop_reason) in (("feasible", "time_limit"), ("unknown", "time_limit"))
    assert result.objective is None or 0 <= result.bound < result.objective
