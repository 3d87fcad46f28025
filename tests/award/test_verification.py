import copy
import subprocess
import sys
from dataclasses import replace

import pytest

import setpack
from tests.general_oracle import random_general_auction
from tests.subproblems import seeds

BIDS = [("U", 50, ["A"]), ("V", 61, ["B"]), ("W", 58, ["A"]), ("X", 70, ["B"]), ("Y", 115, ["A", "B"])]


@pytest.fixture(scope="module")
def tender():
    items = {"A": {}, "B": {}, "C": {"quantity": 2, "fallback": 5}}
    return setpack.from_bids(BIDS, buy=True, items=items, rules={"scenarios": {"one": {"max_winners": 1}}})


@pytest.fixture(scope="module")
def result(tender):
    return setpack.solve(tender, payments="vcg", explain=True)


def test_a_result_a_dictionary_and_a_file_get_one_verdict(tender, result, tmp_path):
    setpack.write_result(result, tmp_path / "out.json")
    verdict = setpack.verify(tender, result)
    assert verdict == setpack.verify(tender, result.to_dict()) == setpack.verify(tender, str(tmp_path / "out.json"))
    assert "that no award costs less" in verdict.unchecked and "the fallback units are as listed" in verdict.checked
    assert setpack.verify(tender, result, solve_again=True).unchecked == []


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["sense"], "sell", "its sense is 'sell'"),
        (["winners"], [1], "supply 0 of item 'B'"),
        (["fallback_units", "C"], 1, "2 fallback units, not 1"),
        (["surplus_units", "A"], 1, "0 surplus units"),
        (["bound"], 125, "above"),
        (["status"], "infeasible", "but there are winners"),
        (["payments", "U"], 49, "'U' is paid 49, less than the 50"),
        (["payments"], {"U": 55, "V": 64}, "`vcg` of 'U'"),
        (["payment_basis", "winners", 0, "bids"], 1, "`bids` of 'U'"),
        (["payment_basis", "winners", 0, "reserve"], 1, "`reserve` of 'U'"),
        (["losing_bids", 0, "reason"], "an excluded bidder", "outbid by U on A"),
        (["scenarios", 0, "changes", 0, "difference"], 3, "`difference` of 'Y'"),
        (["scenarios", 0, "changes", 0, "bids_gained"], [3], "`bids_gained` of 'Y'"),
        (["scenarios", 0, "changes", 0, "bids_lost"], [1], "`bids_lost` of 'Y'"),
        (["payment_basis", "winners", 0, "total_without"], 1, "best total without 'U'"),
        (["tied"], True, "no other award is as good"),
        (["losing_bids", 0, "winning_level"], 51, "winning level of bid 3 is 50"),
        (["losing_bids", 0, "bid"], 1, "not all the bids that do not win"),
        (["scenarios", 0, "name"], "two", "no such scenario"),
        (["scenarios", 0, "winners"], [1, 2], "scenario 'one': the number of winners is 2"),
        (["scenarios", 0, "difference"], 3, "differs from the base by 4"),
        (["scenarios", 0, "changes", 0, "scenario"], 3, "who gains and loses"),
    ],
)
def test_each_false_claim_about_a_tender_is_refuted(tender, result, path, value, message):
    claim = place = copy.deepcopy(result.to_dict())
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(setpack.VerificationError, match=message):
        setpack.verify(tender, claim, solve_again=True)


def test_false_payments_and_coalitions_are_refuted_or_left_unchecked(tender, result):
    with pytest.raises(setpack.VerificationError, match="under vcg, 'U' is paid 54"):
        false = {"payments": {"U": 55, "V": 64}, "payment_basis": None}
        setpack.verify(tender, result.to_dict() | false, solve_again=True)
    claim = setpack.solve(tender, payments="core").to_dict()
    assert setpack.verify(tender, claim, solve_again=True).unchecked == []
    (coalition,) = claim["payment_basis"]["coalitions"]
    for change in ({"together": 5}, {"rival_bids": [77]}, {"winners": ["Y"]}):
        claim["payment_basis"]["coalitions"] = [coalition | change]
        with pytest.raises(setpack.VerificationError, match="a coalition"):
            setpack.verify(tender, claim)
    claim["payment_basis"]["coalitions"] = [coalition | {"rival_bids": [3]}]
    assert "coalitions" in setpack.verify(tender, claim, solve_again=True).unchecked[0]


def test_another_hash_and_unread_fields_are_listed(tender, result):
    verdict = setpack.verify(tender, result.to_dict() | {"instance_hash": "0"})
    assert "instance_hash" in verdict.unchecked[-1] and {"method", "tie_break"} <= set(verdict.on_trust)


def test_false_proofs_of_a_tender_are_refuted(tender):
    with pytest.raises(setpack.VerificationError, match="not optimal: letting bid 2 win gives 121"):
        setpack.verify(tender, {"winners": [1, 4], "status": "optimal"})
    claim, rules = {"winners": [], "status": "infeasible"}, {"min_winners": 2}
    assert setpack.verify(replace(tender, rules=rules), claim).unchecked == ["that there is no award"]
    with pytest.raises(setpack.VerificationError, match="not infeasible: solving again"):
        setpack.verify(replace(tender, rules=rules), claim, solve_again=True)


def test_winners_that_the_tie_break_would_not_choose_are_refuted():
    auction = setpack.from_bids([("P", 5, ["A"]), ("Q", 5, ["A"])])
    with pytest.raises(setpack.VerificationError, match="chooses other winners"):
        setpack.verify(auction, {"winners": [2], "tied": True, "tie_break": "earliest"}, solve_again=True)


def test_results_of_every_kind_hold_in_both_files(tmp_path):
    for seed in seeds(60):
        instance = random_general_auction(seed)
        result = setpack.solve(
            instance, payments="core" if seed % 2 else "vcg", tie_break="most-units", explain=seed % 3 == 0
        )
        for name in ("out.json", "out.csv"):
            setpack.write_result(result, tmp_path / name)
            assert setpack.verify(instance, tmp_path / name, solve_again=True).unchecked == [], (seed, name)


def test_the_checks_load_no_code_of_any_solver():
    code = (
        "import sys, setpack; from setpack.award.verification import audit, claim;"
        "tender = setpack.from_bids([('U', 5, ['A']), ('V', 6, ['A'])], buy=True, rules={'max_winners': 1});"
        "claimed = claim.claim_of({'winners': [1], 'status': 'optimal', 'payments': {'U': 6}});"
        "assert audit.audit(tender, claimed, False, None, None, None).checked; print(*sys.modules)"
    )
    solving = ("engine", "methods", "graph", "reoptimise", "auction.general", "auction.problem")
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.removeprefix("setpack.").startswith(solving)] == []


def test_payments_that_cancel_add_up_to_nothing():
    bids = [("P", 0.1, ["A"]), ("Q", 0.2, ["B"]), ("R", -0.3, ["C"])]
    sale = setpack.from_bids(bids, rules={"min_winners": 3})
    verdict = setpack.verify(sale, setpack.solve(sale, payments="pay-as-bid"))
    assert "the payments add up to the revenue" in verdict.checked
