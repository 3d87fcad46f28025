"""A user's solver on auctions beyond plain set packing."""

import json
from pathlib import Path

import pytest

import setpack
from setpack.errors import NotApplicable
from setpack.examples import energy
from setpack.experiment.own_solver.award_judge import AwardJudge
from setpack.experiment.own_solver.awards import AwardReader
from setpack.experiment.own_solver.launching import Ending
from setpack.formats.models.statement import Statement
from tests import bakery
from tests.experiment.own_solvers import Solver, function, printing, script

BEST = {"winners": [1, 2, 3, 4, 5], "units": [80, 15, 30, 4, 10]}
# Two bids for one item, of which both or neither would have to win.
IMPOSSIBLE = setpack.Instance.from_bundles([1, 2], [[0], [0]], sense="buy", rules={"min_winners": 2})


@pytest.fixture
def tender(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return bakery.read_tender(tmp_path)


def judged(auction, *answers):
    reader, judge = AwardReader(auction, 1, Statement.of(auction)[0]), AwardJudge(auction)
    for seconds, answer in enumerate(answers):
        judge.take(reader.read(json.dumps(answer)), seconds)
    judge.challenge_bound()
    return judge.result(auction, "mine", Ending(len(answers), False, True))


def test_a_command_gets_the_whole_tender_and_answers_with_units(tender):
    answer = json.dumps(BEST | {"objective": bakery.OPTIMUM, "status": "optimal"})
    result = script(f"cp $1 seen.json; echo '{answer}'", any_auction=True).solve(tender, "mine")
    assert (result.status, result.objective, result.proof) == ("optimal", bakery.OPTIMUM, "tolerance")
    assert sorted(line["units"][0] for line in result.allocation) == bakery.UNITS_WON
    assert setpack.read(next(Path().rglob("seen.json"))).content_hash() == tender.content_hash()


def test_a_function_may_return_a_result(tender):
    source = """
        import setpack
        def solve(instance):
            fields = dict(method="", status="feasible", stop_reason="", objective=None, bound=None, seconds=0)
            return setpack.Result(instance=instance, winner_positions=(), **fields).with_award({0: 795, 4: 10})
    """
    result = function(source, any_auction=True).solve(tender, "mine")
    assert (result.status, result.bound, result.award) == ("feasible", None, {0: 795, 4: 10})


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_a_command_that_is_given_a_model_answers_with_its_variables(tender, format):
    answer = json.dumps({"variables": {"units_Fir_sugar": 39.9999999}})
    text = f"""grep -q units_Fir_sugar $1 && echo '{{"variables": 12}}' && echo '{answer}'"""
    assert script(text, any_auction=True, format=format).solve(tender, "mine").award == {4: 40}


def test_plain_set_packing_can_be_answered_in_the_same_way(tender):
    solver = script("""echo '{"variables": {"x6": 1, "x8": 1, "x10": 1}}'""", any_auction=True, format="lp")
    assert solver.solve(energy(), "mine").winners == [6, 8, 10]


def test_a_solver_that_does_not_declare_it_is_told_how_to(tender):
    with pytest.raises(NotApplicable, match="any_auction: true"):
        printing("").solve(tender, "mine")


@pytest.mark.parametrize(
    ("words", "format", "message"), [([], "csv", "json or lp or mps"), (["{graph}"], None, "cannot ask for the graph")]
)
def test_what_cannot_hold_every_auction_is_refused(words, format, message):
    with pytest.raises(setpack.InputError, match=message):
        Solver(command=["cat", "{instance}", *words], format=format, any_auction=True).check()


def test_the_cheapest_award_and_the_highest_bound_stand(tender):
    dear = {"winners": [5], "units": [10], "bound": 1500}
    result = judged(tender, {"winners": [], "status": "unknown", "bound": 1000}, dear, BEST, dear | {"bound": 1400})
    assert (result.status, result.objective, result.bound) == ("feasible", bakery.OPTIMUM, 1500)
    assert [point.seconds for point in result.trace] == [1, 2, 4]


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_a_solver_may_have_no_award(status):
    result = judged(IMPOSSIBLE, {"winners": [], "status": status})
    assert (result.status, result.objective, result.bound) == (status, None, None)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"winners": [5]}, "`units` that it wins are not given"),
        ({"winners": [5], "units": [10, 1]}, "a number for each winner"),
        ({"winners": [5, 5], "units": [10, 10]}, "wins twice"),
        ({"winners": [5], "units": [10.5]}, "steps of 1"),
        ({"winners": [1, 5], "units": [81, 10]}, "at most 80"),
        ({"winners": [5], "units": [9]}, "small firms"),
        (BEST | {"objective": 1700}, "total is 1645"),
        (BEST | {"bound": 1700}, "no award beats 1700"),
        (BEST | {"bound": 1600, "status": "optimal"}, "status is optimal"),
        (BEST | {"status": "infeasible"}, "can have no winners"),
        ({"variables": {"units_Yew_sugar": 10}}, "no variable"),
        ({"variables": {"units_Fir_sugar": 10.5}}, "whole number from 0 to 40"),
        ({"variables": {"units_Fir_sugar": 40}, "objective": 1}, "total is"),
    ],
)
def test_a_false_answer_is_refused(tender, answer, message):
    with pytest.raises(setpack.SolverError, match=message):
        judged(tender, answer)


def test_the_fallbacks_refute_a_claim_that_there_is_no_award():
    with pytest.raises(setpack.VerificationError, match="no award is possible"):
        judged(setpack.generate("sourcing-rules", items=3), {"winners": [], "status": "infeasible"})
