import pytest

from setpack.report.claims import claims
from setpack.report.paper import paper_overview, paper_table
from tests.report.made_up import LABELLED, proof, results_of, timeout

TREE, TOO_MANY, MOST_VIOLATED, LAGRANGIAN, LISTING = range(5)


def plain(seconds=1, nodes=100):
    return proof("a", "branch-and-bound", seconds, nodes=nodes)


def cutting(seconds=1, nodes=10, listing=0, cuts=5, label="branch-and-cut"):
    return proof("a", label, seconds, nodes=nodes, cuts=cuts, preprocessing_seconds=listing)


def lp(bound=150, stop_reason="relaxation_solved"):
    return timeout("a", "lp", bound=bound, stop_reason=stop_reason)


@pytest.mark.parametrize(
    ("claim", "rows", "verdict"),
    [
        (TREE, [plain(), cutting()], "holds"),
        (TREE, [plain(), cutting(nodes=300)], "does not hold"),
        (TREE, [plain(), cutting(nodes=95)], "too close to call"),
        (TREE, [plain(nodes=1), cutting(nodes=0)], "not tested"),
        (TREE, [plain(), timeout("a", "branch-and-cut", nodes=2)], "not tested"),
        (TOO_MANY, [plain(), cutting(3)], "holds"),
        (TOO_MANY, [plain(), timeout("a", "branch-and-cut", cuts=900)], "holds"),
        (TOO_MANY, [plain(), cutting(3, listing=2.5)], "does not hold"),
        (TOO_MANY, [plain(0.02), cutting(0.05)], "too close to call"),
        (TOO_MANY, [plain(), cutting(3, cuts=0)], "not tested"),
        (MOST_VIOLATED, [cutting(3), cutting(1, label="most-violated")], "holds"),
        (MOST_VIOLATED, [cutting(1), cutting(3, label="most-violated")], "does not hold"),
        (MOST_VIOLATED, [cutting(1), cutting(1.1, label="most-violated")], "too close to call"),
        (LAGRANGIAN, [lp(), timeout("a", "lagrangian", bound=150.1)], "holds"),
        (LAGRANGIAN, [lp(), timeout("a", "lagrangian", bound=149)], "does not hold"),
        (LAGRANGIAN, [lp(stop_reason="time_limit"), timeout("a", "lagrangian", bound=149)], "not tested"),
        (LAGRANGIAN, [lp(100.5), proof("a", "lagrangian", 1)], "not tested"),
        (LISTING, [plain(), cutting(2.5, listing=2)], "holds"),
        (LISTING, [plain(), cutting(1.02, listing=0.02)], "too close to call"),
        (LISTING, [plain(), cutting(0.6, listing=0.1)], "does not hold"),
        (LISTING, [plain(), cutting(1.002, listing=0.002)], "does not hold"),
    ],
)
def test_a_verdict_follows_the_results(claim, rows, verdict):
    assert claims(results_of(*rows, methods=LABELLED))[claim].verdict == verdict


def test_without_their_methods_no_claim_is_tested():
    assert {claim.verdict for claim in claims(results_of(proof("a", "auto", 1)))} == {"not tested"}


def test_the_evidence_gives_the_ratio_of_nodes_and_admits_chance():
    evidence = claims(results_of(plain(), cutting()))[TREE].evidence
    assert "0.10 times the nodes" in evidence and "could be chance" in evidence


def test_the_papers_row_stands_above_ours():
    results = results_of(
        proof("energy", "branch-and-bound", 1, 296.65, nodes=9),
        timeout("energy", "branch-and-cut", 290, 300, nodes=4, cuts=2),
        timeout("energy", "lp", 290, 342.8000001, stop_reason="relaxation_solved"),
        instances={"energy": {"cliques": 6}},
    )
    assert [[cell.text for cell in row] for row in paper_table(results).rows] == [
        ["energy", "paper", "296.65", "342.8", "6", "290.75", "342.83", "7", "3", "1"],
        ["", "this run", "296.65", "342.8", "6", "–", "–", "9", "≥4", "2"],
    ]


def test_a_different_optimum_is_pointed_out_unless_the_instance_is_the_users_own():
    row = proof("toy2", "auto", 1, 33)
    assert "differs from the paper's on toy2" in paper_overview(results_of(row))
    assert paper_overview(results_of(row, instances={"toy2": {"dataset": "user"}})).startswith("None")
