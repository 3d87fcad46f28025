"""A new term is one module: `own_term.py` is read, solved, checked, explained and exported with no other edit."""

from dataclasses import replace

import highspy
import pytest

import setpack
from setpack.auction.terms.registry import RULES
from setpack.award.documents.result_file import write_result
from tests.auction.own_term import MaxBids

BIDS = [("P", 28, ["A"]), ("P", 20, ["B"]), ("Q", 15, ["B"]), ("Q", 9, ["C"]), ("P", 10, ["C"])]


@pytest.fixture
def auction(monkeypatch, tmp_path):
    monkeypatch.setitem(RULES, MaxBids.name, MaxBids)
    (tmp_path / "rules.yaml").write_text("max_bids: {P: 1}\nscenarios:\n  free: {max_bids: null}\n")
    return setpack.from_bids(BIDS, rules=tmp_path / "rules.yaml")


@pytest.mark.parametrize("method", ["auto", "highs"])
def test_it_is_solved_and_lifted_by_a_scenario(auction, method):
    result = setpack.solve(auction, method)
    assert (result.winners, result.objective, result.scenarios[0].objective) == ([1, 3, 4], 52, 58)


def test_it_is_checked(auction):
    with pytest.raises(setpack.VerificationError, match="'P' wins 2 bids"):
        setpack.verify(auction, {"winners": [1, 2]})
    with pytest.raises(setpack.InputError, match="max_bids must be a whole number"):
        replace(auction, rules={"max_bids": 1.5})
    with pytest.raises(setpack.InputError, match="max_bids: unknown bidder 'R'"):
        replace(auction, rules={"max_bids": {"R": 1}})


def test_it_explains_a_losing_bid_and_the_lack_of_an_award(auction, tmp_path):
    result = setpack.solve(auction, explain=True)
    assert result.losing_bids[0]["reason"] == "a rule: it would win without `max_bids: {P: 1}`"
    write_result(result, tmp_path / "award.html")
    assert MaxBids.meaning in (tmp_path / "award.html").read_text()
    no_award = setpack.solve(setpack.from_bids(BIDS, buy=True, rules={"max_bids": {"P": 1, "Q": 1}})).no_award
    assert no_award["rules"] == ["`max_bids: {P: 1}`", "`max_bids: {Q: 1}`"]
    assert "lift `max_bids: {Q: 1}`" in no_award["advice"]


def test_it_is_stored_and_exported(auction, tmp_path):
    setpack.write(auction, tmp_path / "auction.json")
    assert setpack.read(tmp_path / "auction.json").content_hash() == auction.content_hash()
    for name in ("model.lp", "model.mps"):
        setpack.write(auction, tmp_path / name)
        assert "max_bids" in (tmp_path / name).read_text()
        highs = highspy.Highs()
        highs.readModel(str(tmp_path / name))
        highs.run()
        assert highs.getObjectiveValue() == 52


def test_constraints_are_read_from_a_rules_file(tmp_path):
    (path := tmp_path / "rules.yaml").write_text("constraints:\n  together: {bids: {1: 1, 4: -1}, at_most: 0}\n")
    assert setpack.solve(setpack.from_bids(BIDS, rules=path)).winners == [1, 2, 4]


@pytest.mark.parametrize(
    ("constraint", "complaint"),
    [
        ("{bids: {9: 1}, at_most: 0}", "unknown bid '9'"),
        ("{bids: {1: 1}}", "must have `bids` and a limit"),
        ("{bids: {1: one}, at_most: 0}", "'one' is not a number"),
        ("{bids: {1: 1}, at_mots: 0}", "did you mean 'at_most'"),
        ("{bids: {1: 1, 2: 1e-17}, at_most: 0}", "too many digits"),
        ("&loop {bids: *loop, at_most: 0}", "nested too deeply"),
    ],
)
def test_a_faulty_constraint_is_refused(tmp_path, constraint, complaint):
    (path := tmp_path / "rules.yaml").write_text(f"constraints:\n  mine: {constraint}\n")
    with pytest.raises(setpack.InputError, match=complaint):
        setpack.from_bids(BIDS, rules=path)
