"""A method is judged by what it had at its limit, which is 1 s here. In toy2, bid 3 is worth 22, and with bid 0, 32."""

from dataclasses import replace

import pytest

from setpack import Result, solve
from setpack.auction.result import Progress
from setpack.examples import toy2
from setpack.experiment.stages.fair_time import Referee
from tests import bakery

AWARDS = {22: (3,), 32: (0, 3)}


def judged(status, seconds, *trace):
    """Each point of the trace is a time, a value and a bound."""
    referee, (_, objective, bound) = Referee(1.0), trace[-1] if trace else (0, None, None)
    for moment, value, _ in trace:
        referee.hear(moment, AWARDS[value])
    result = Result(
        instance=toy2(),
        method="mine",
        status=status,
        stop_reason="time_limit" if status == "feasible" else "proved",
        objective=objective,
        bound=bound,
        winner_positions=AWARDS.get(objective, ()),
        seconds=seconds,
        trace=tuple(Progress(*point) for point in trace),
    )
    return referee.at_the_limit(result)


@pytest.mark.parametrize(
    ("status", "trace", "expected"),
    [
        ("optimal", [(0.1, 22, 50), (1.04, 32, 32)], ("optimal", 32, 32)),
        ("optimal", [(0.1, 22, 50), (1.1, 32, 32)], ("feasible", 32, 50)),  # in time for a value, but not for a proof
        ("optimal", [(0.1, 22, 50), (1.4, 32, 32)], ("feasible", 22, 50)),
        ("feasible", [(0.1, 22, 50), (1.2, 32, 40)], ("feasible", 32, 40)),
        ("feasible", [(0.1, 22, 50), (1.3, 32, 40)], ("feasible", 22, 50)),
    ],
)
def test_what_came_after_the_limit_does_not_count(status, trace, expected):
    result = judged(status, trace[-1][0], *trace)
    assert (result.status, result.objective, result.bound) == expected
    assert result.winner_positions == AWARDS[result.objective]
    assert result.trace[-1][1:] == expected[1:] and result.trace[-1].seconds <= 1.22
    assert result.stop_reason == ("proved" if result.status == "optimal" else "time_limit")


def test_a_proof_in_time_stands_though_the_method_was_slow_to_end():
    assert judged("optimal", 5.0, (0.9, 32, 32)).status == "optimal"


def test_a_first_answer_that_is_late_keeps_its_value_loses_its_proof_and_is_marked():
    result = judged("optimal", 1.5, (1.5, 32, 32))
    assert (result.status, result.objective, result.bound) == ("feasible", 32, toy2().prices.sum())
    assert result.details == {"answered_late": 1.5}


@pytest.mark.parametrize(("seconds", "status"), [(1.0, "infeasible"), (1.1, "unknown")])
def test_a_late_proof_that_there_is_no_award_does_not_count_either(seconds, status):
    assert judged("infeasible", seconds).status == status


def test_an_award_that_is_cut_off_keeps_its_own_units(tmp_path):
    tender, referee = bakery.read_tender(tmp_path), Referee(1.0)
    best = solve(tender)
    referee.hear(0.5, best.award | {0: best.award[0] - 10})  # one unit less at 9 is one more at the fallback's 15
    referee.hear(1.5, best.award)
    result = referee.at_the_limit(replace(best, seconds=1.5, trace=(Progress(0.5, bakery.OPTIMUM + 6, 0),)))
    assert (result.status, result.objective, result.allocation[0]["units"]) == ("feasible", bakery.OPTIMUM + 6, [79])
