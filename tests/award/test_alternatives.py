import copy
import threading
from dataclasses import replace

import numpy as np
import openpyxl
import pulp
import pytest

import setpack
from setpack.auction.checks import positions_of
from setpack.award.documents.result_file import write_result
from setpack.award.post_optimal import with_alternatives
from setpack.cli.summary import summary
from setpack.reoptimise.budget import SolveBudget
from tests.general_oracle import all_awards, random_general_auction
from tests.subproblems import contested_auction, seeds, take_route

BIDS = [("P", 28, ["A"]), ("Q", 20, ["B"]), ("R", 32, ["A", "B"]), ("S", 14, ["A"])]


def check_against_brute_force(instance, count, **settings):
    awards, rows = all_awards(instance), setpack.solve(instance, alternatives=count, **settings).alternatives
    listed = [tuple(sorted(positions_of(instance, row["winners"]))) for row in rows]
    best = [float(total) for total in sorted(awards.values(), reverse=instance.sense == "sell")[:count]]
    assert len(set(listed)) == len(listed)
    assert [float(awards[bids]) for bids in listed] == pytest.approx(best, rel=1e-9, abs=1e-9)
    assert [row["objective"] for row in rows] == pytest.approx(best, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("make", [contested_auction, random_general_auction])
def test_alternatives_agree_with_brute_force(monkeypatch, make):
    for seed in seeds(90):
        take_route(monkeypatch, seed)
        check_against_brute_force(make(seed), [2, 5, 12, 40][seed % 4], tie_break=["none", "lottery"][seed // 4 % 2])


def test_a_packing_beyond_enumeration_is_ranked_as_no_good_cuts_rank_it():
    rng = np.random.default_rng(3)
    bundles, prices = [rng.choice(30, 3, replace=False).tolist() for _ in range(120)], rng.integers(1, 99, 120).tolist()
    model = pulp.LpProblem(sense=pulp.LpMaximize)
    wins = [model.add_variable(f"x{bid}", cat="Binary") for bid in range(120)]
    model += pulp.lpDot(prices, wins)
    for item in range(30):
        model += pulp.lpSum(x for x, bundle in zip(wins, bundles, strict=True) if item in bundle) <= 1
    totals = []
    for _ in range(5):
        model.solve(pulp.HiGHS(msg=False, gapRel=0))
        totals.append(round(model.objective.value()))
        model += pulp.lpSum(1 - x if x.value() > 0.5 else x for x in wins) >= 1
    result = setpack.solve(setpack.Instance.from_bundles(prices, bundles), alternatives=5)
    assert [row["objective"] for row in result.alternatives] == totals


def test_the_first_is_the_award_that_the_lottery_draws():
    auction = setpack.from_bids([*BIDS, ("T", 48, ["A", "B"])])
    results = [setpack.solve(auction, seed=seed, alternatives=2) for seed in range(8)]
    assert len({tuple(result.winners) for result in results}) == 2
    assert all(result.alternatives[0]["winners"] == result.winners for result in results)
    assert all(result.alternatives[1]["difference"] == 0 for result in results)


def test_a_rank_that_is_not_proved_is_not_given():
    result, stop = setpack.solve(setpack.from_bids(BIDS)), threading.Event()
    stop.set()
    cut_short = with_alternatives(result, 3, SolveBudget(stop=stop))
    assert len(cut_short.alternatives) == 1
    assert cut_short.warnings == ["Of the 3 best awards, 1 could be ranked (interrupted)."]
    unproved = with_alternatives(replace(result, status="feasible"), 3, SolveBudget())
    assert unproved.alternatives == [] and "not proved optimal" in unproved.warnings[0]


@pytest.mark.parametrize("count", [0, -1, 1.5, True, "2"])
def test_the_count_is_checked(count):
    with pytest.raises(setpack.InputError, match="alternatives"):
        setpack.solve(setpack.from_bids(BIDS), alternatives=count)


def test_they_are_on_the_screen_and_in_the_workbook(tmp_path):
    result = setpack.solve(setpack.from_bids(BIDS), alternatives=3)
    lines = [" ".join(line.split()) for line in summary(result)]
    assert "2 34 -14 4 (S) 1 (P)" in lines and "3 32 -16 3 (R) 1 (P), 2 (Q)" in lines
    write_result(result, tmp_path / "award.xlsx")
    rows = [row[:5] for row in openpyxl.load_workbook(tmp_path / "award.xlsx")["Alternatives"].values]
    assert (2, 34, -14, "4 (S)", "1 (P)") in rows


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda rows: rows[1].update(objective=35), "alternative 2"),
        (lambda rows: rows[1].update(difference=-1), "differ from the award"),
        (lambda rows: rows[1].update(bids_lost=[]), "bids_lost"),
        (lambda rows: rows[2].update(winners=[1, 3]), "alternative 3"),
        (lambda rows: rows.append(rows[-1]), "listed twice"),
        (lambda rows: rows.append(rows.pop(1)), "better than the one before"),
        (lambda rows: rows.pop(0), "not the award that is made"),
        (lambda rows: rows.pop(1), "of 34, is missing"),
    ],
)
def test_verify_finds_a_false_list(edit, complaint):
    auction = setpack.from_bids(BIDS)
    true = setpack.solve(auction, alternatives=4).to_dict()
    assert setpack.verify(auction, true, solve_again=True).unchecked == []
    edit((false := copy.deepcopy(true))["alternatives"])
    with pytest.raises(setpack.VerificationError, match=complaint):
        setpack.verify(auction, false, solve_again=True)
