import pytest

from setpack.report.duels import Score, beats, best_methods, regions, score
from setpack.report.results import Solve
from setpack.report.statistics import (
    common_instances,
    performance_profile,
    proved_over_time,
    reached_over_time,
    shifted_geometric_mean,
    summarise,
)
from tests.report.made_up import crash, proof, results_of, timeout


def summaries(results):
    return {summary.method: summary for summary in summarise(results)}


@pytest.fixture
def three_instances():
    """The limit is 9.9 s, so that shifted times are round."""
    rows = [
        *(proof("a", "highs", 0.9), timeout("b", "highs", 90, 120), proof("c", "highs", 0.5)),
        *(proof("a", "scip", 0.3), proof("b", "scip", 2.4), crash("c", "scip")),
    ]
    return results_of(*(row | {"time_limit": 9.9} for row in rows))


def test_the_shifted_geometric_mean_is_the_root_of_the_shifted_product():
    assert shifted_geometric_mean([0.9, 3.9]) == pytest.approx(1.9)  # √(1 · 4) − 0.1
    assert shifted_geometric_mean([0, 7, 26], shift=1) == pytest.approx(5)  # ∛(1 · 8 · 27) − 1


def test_errors_are_counted_apart_from_unproved(three_instances):
    counts = {name: (s.proved.mean, s.unproved.mean, s.errors) for name, s in summaries(three_instances).items()}
    assert counts == {"highs": (2, 1, 0), "scip": (2, 0, 1)}


def test_means_cover_common_instances_and_count_a_time_out_at_its_limit(three_instances):
    highs, scip = (summaries(three_instances)[name] for name in ("highs", "scip"))
    assert common_instances(three_instances) == ["a", "b"]
    assert highs.proof_seconds.mean == pytest.approx(10**0.5 - 0.1)  # √(1 · 10), though it ran for 10.2 s
    assert scip.proof_seconds.mean == pytest.approx(0.9)  # √(0.4 · 2.5)
    assert highs.gap.mean == pytest.approx((0 + 30 / 120) / 2)
    assert highs.shortfall.mean == pytest.approx((0 + 10 / 100) / 2)


def test_a_method_that_always_fails_does_not_empty_the_means():
    results = results_of(proof("a", "highs", 1), crash("a", "gurobi"))
    assert summaries(results)["highs"].proof_seconds.mean == pytest.approx(1)
    assert summaries(results)["gurobi"].gap is None


def test_a_heuristic_is_timed_to_the_best_known_value():
    results = results_of(
        timeout("a", "local-search", 100, seconds_to_best=0.9, time_limit=3.9),
        timeout("b", "local-search", 150, 300, seconds_to_best=0.01, time_limit=3.9),
        instances={"b": {"best_known": 200}},
    )
    (summary,) = summarise(results)
    assert summary.proof_seconds is None
    assert (summary.reached.mean, summary.shortfall.mean) == (1, 0.125)
    assert summary.reach_seconds.mean == pytest.approx(1.9)


def test_an_own_solver_is_a_heuristic_until_it_proves_something():
    own = {"base_method": "own"}
    results = results_of(proof("a", "mine", 1), timeout("a", "yours"), methods={"mine": own, "yours": own})
    assert results.exact == ["mine"]


def test_seeds_give_a_spread_and_a_median_run():
    results = results_of(proof("a", "auto", 1, seed=1), proof("a", "auto", 4, seed=2), timeout("a", "auto", seed=3))
    (summary,) = summarise(results)
    assert summary.proved == pytest.approx((2 / 3, 0, 1))
    assert summary.proof_seconds == pytest.approx((5, 1, 10))
    assert results.typical["a"]["auto"].seed == 2
    assert proved_over_time(results, "auto") == [(1, 1 / 3), (4, 2 / 3)]
    assert reached_over_time(results, "auto")[-1] == (10.2, 1)


@pytest.mark.parametrize(
    ("value", "proven", "reached", "record"),
    [(100.0000001, False, True, False), (99.9999999, False, True, False), (99.99, False, False, False)]
    + [(100.01, proven, True, not proven) for proven in (False, True)],
)
def test_a_record_is_more_than_rounding_and_not_above_a_proved_optimum(value, proven, reached, record):
    results = results_of(timeout("a", "auto", value), instances={"a": {"best_known": 100, "proven_optimal": proven}})
    assert (results.reached(results.solves[0]), results.is_record("a", value)) == (reached, record)


def test_the_performance_profile_is_by_ratio_to_the_fastest(three_instances):
    profile = performance_profile(three_instances)
    assert profile["highs"] == [(1, 1 / 3), (pytest.approx(3), 2 / 3)]
    assert profile["scip"] == [(1, 2 / 3)]


def test_the_performance_profile_ignores_differences_of_milliseconds():
    profile = performance_profile(results_of(proof("a", "auto", 0.009), proof("a", "bitset", 0.0)))
    assert profile == {"auto": [(1, 1)], "bitset": [(1, 1)]}


@pytest.mark.parametrize(
    ("first", "second", "wins"),
    [
        (proof("a", "x", 9), timeout("a", "y", seconds_to_best=0.1), True),
        (proof("a", "x", 1), proof("a", "y", 1.3), True),
        (proof("a", "x", 1), proof("a", "y", 1.2), False),
        (proof("a", "x", 0.001), proof("a", "y", 0.009), False),
        (timeout("a", "x", 101, seconds_to_best=9), timeout("a", "y", 100, seconds_to_best=1), True),
        (timeout("a", "x", seconds_to_best=1), timeout("a", "y", seconds_to_best=2), True),
    ],
)
def test_a_win_needs_more_than_noise(first, second, wins):
    assert beats(Solve.of(first), Solve.of(second)) == wins
    assert not beats(Solve.of(second), Solve.of(first))


@pytest.mark.parametrize(
    ("wins", "losses", "p"), [(0, 0, 1), (3, 3, 1), (5, 0, 2 / 32), (0, 6, 2 / 64), (8, 2, 2 * (1 + 10 + 45) / 1024)]
)
def test_the_sign_test_counts_coin_tosses(wins, losses, p):
    assert Score(wins, losses, ties=9).p_value == p


def test_head_to_head_leaves_errors_out(three_instances):
    assert score(three_instances.pairs("scip", "highs")) == (2, 0, 0)


def test_each_class_of_size_and_density_has_its_leaders():
    results = results_of(
        *(proof("a", "auto", 1), proof("a", "scip", 1.1), proof("b", "auto", 1), proof("b", "scip", 5)),
        *(timeout("c", "auto"), timeout("c", "scip")),
        instances={"a": {"bids": 31}, "b": {"bids": 100}, "c": {"bids": 10**6, "density": None}},
    )
    assert best_methods(results, "a") == ["auto", "scip"]
    assert regions(results) == [(1, 2, 2, ["auto"], 2, 2), (7, -1, 1, ["auto", "scip"], 1, 0)]


def test_a_short_limit_does_not_buy_a_good_mean():
    results = results_of(proof("a", "scip", 5), timeout("a", "local-search", 90, seconds=1, time_limit=1))
    assert summaries(results)["local-search"].reach_seconds.mean == pytest.approx(10)
