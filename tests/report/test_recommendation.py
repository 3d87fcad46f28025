import pytest

from setpack.report.alerts import alerts
from setpack.report.recommendation import answer
from setpack.report.since_previous import since
from setpack.report.statistics import summarise
from tests.report.made_up import crash, proof, results_of, run_of, timeout


def answer_to(*rows, **fields):
    results = results_of(*rows, **fields)
    return answer(results, summarise(results), alerts(results))


def race(**times):
    return [proof(f"i{n}", method, seconds) for method, each in times.items() for n, seconds in enumerate(each)]


@pytest.mark.parametrize(
    ("rows", "headline"),
    [
        (race(scip=[5] * 6, auto=[1] * 6), "Use auto."),
        (race(scip=[5] * 5, auto=[1] * 5), "auto leads, but this run cannot tell it from scip."),
        (race(auto=[1] * 6, bitset=[1.1] * 6, scip=[5] * 6), "Use auto or bitset: they tie."),
        (race(auto=[0.001] * 6, bitset=[0.002] * 6), "It is a tie between auto and bitset."),
        (
            race(auto=[2, 2, 0.01], scip=[1, 1, 9]),
            "No single winner: auto ranks first, but loses more often than it wins against scip.",
        ),
        ([proof("a", "auto", 1), crash("a", "scip")], "Only auto gave answers, so there is nothing to compare."),
        ([proof("a", "auto", 1), proof("b", "scip", 2)], "auto leads, but this run cannot tell it from scip."),
        ([crash("a", "auto")], "No method gave an answer."),
    ],
)
def test_the_headline_claims_no_more_than_the_run_shows(rows, headline):
    assert answer_to(*rows).headline == headline


def test_a_contradiction_withholds_the_recommendation():
    opening = answer_to(*race(scip=[5] * 6, auto=[1] * 6), contradictions=["i0: two optima"])
    assert opening.headline.startswith("No recommendation")


def test_without_proofs_the_better_value_leads():
    opening = answer_to(timeout("a", "scip", 90), timeout("a", "local-search", 100))
    assert opening.leader == "local-search"
    assert "ranked by value" in opening.which[0]


def test_the_instances_where_another_method_wins_are_named():
    opening = answer_to(*race(auto=[1, 1, 3], scip=[9, 9, 1]), instances={"i2": {"bids": 2000, "density": 0.015}})
    assert opening.where == [
        "auto is best or tied for best on 2 of 3 instances, alone on 2.",
        "Of the rest, scip is best or tied on 1 (2,000 bids, conflict density 1.5%): i2.",
    ]


@pytest.mark.parametrize(("wall", "cpu", "warned"), [(10, 4, True), (10, 9.5, False), (0.1, 0.01, False)])
def test_cpu_time_well_below_wall_time_is_warned_of(wall, cpu, warned):
    results = results_of(timeout("a", "auto", wall_seconds=wall, cpu_seconds=cpu))
    assert [alert.title for alert in alerts(results)] == ["CPU time was well below wall time"] * warned


def test_unequal_limits_are_warned_of_but_for_a_heuristics_shorter_one():
    quick = timeout("a", "local-search", time_limit=1)
    (alert,) = alerts(results_of(proof("a", "auto", 1, threads=4), proof("a", "scip", 1), quick))
    assert alert.lines == ["10 s, 4 threads: auto", "10 s, 1 thread: scip"]


def test_a_value_above_a_published_optimum_is_a_fault_and_above_a_best_known_one_is_news():
    known = {"a": {"best_known": 99, "proven_optimal": True}, "b": {"best_known": 99}}
    fault, news = alerts(results_of(timeout("a", "auto"), timeout("b", "auto"), instances=known))
    assert (fault.level, fault.lines) == ("fault", ["a: the value 100 is above the published optimum 99"])
    assert (news.level, news.lines) == ("news", ["b: 100 by auto, against the published 99"])


def test_changes_name_the_instances_that_moved():
    old = run_of(timeout("a", "auto", 90), proof("b", "auto", 1))
    changes = since(old, run_of(proof("a", "auto", 1), timeout("b", "auto")))
    assert [cell.text for cell in changes.table.rows[0]] == ["auto", "a", "–", "a", "b", "–", "–"]
    assert "auto did worse" in changes.overview
    assert "no value, proof or error changed" in since(old, old).overview


def test_methods_that_failed_alike_share_a_line_and_qualify_the_answer():
    rows = [*race(scip=[5] * 6, auto=[1] * 6), crash("i0", "cbc"), crash("i1", "gurobi")]
    assert alerts(results_of(*rows))[0].lines == ["cbc and gurobi on i0 and i1: exit 139"]
    assert "cbc and gurobi gave no answer, and may be better." in answer_to(*rows).how_sure


def test_proofs_and_heuristics_are_ranked_apart():
    lucky = [proof(f"i{n}", "lagrangian", 0.001) if n < 3 else timeout(f"i{n}", "lagrangian", 90) for n in range(10)]
    steady = [timeout(f"i{n}", "local-search", seconds_to_best=0.001) for n in range(10)]
    opening = answer_to(*race(auto=[0.1] * 10, scip=[5] * 10), *lucky, *steady)
    assert opening.headline == "For proofs, use auto. Among heuristics, use local-search."
    assert answer_to(*race(auto=[0.1] * 10), *lucky).headline == "auto leads, as the only exact method."


def test_timings_from_different_machines_are_pointed_out():
    (alert,) = alerts(results_of(proof("a", "auto", 1), proof("a", "scip", 1, host="laptop", cpu="Other")))
    assert (alert.level, alert.title) == ("warning", "Timings come from different machines")
    assert "1 run on laptop (Other)" in alert.lines
    assert [alert.level for alert in alerts(results_of(*race(auto=[1]), proof("a", "scip", 1, host="node2")))] == [
        "note"
    ]
