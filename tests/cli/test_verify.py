import json
import random
import re
from pathlib import Path

import pytest

import setpack

BIDS = 'bidder,price,items\nP,28,A\nQ,20,B\nR,32,"A,B"\nS,14,A\nT,12,B\nP,1.5,C\n'


@pytest.fixture(autouse=True)
def solved(cli):
    Path("bids.csv").write_text(BIDS)
    for output in ("out.json", "out.csv"):
        assert cli("solve", "bids.csv", "--payments", "core", "-o", output).status == 0


def edited(**changes):
    Path("claim.json").write_text(json.dumps(json.loads(Path("out.json").read_text()) | changes))
    return "claim.json"


def bare(**claim):
    Path("claim.json").write_text(json.dumps(claim))
    return "claim.json"


@pytest.mark.parametrize("output", ["out.json", "out.csv"])
def test_our_results_hold_and_verify_says_what_it_did_not_check(cli, output):
    status, out, _ = cli("verify", "bids.csv", output)
    checked, unchecked = out.split("Not checked")
    assert (status, "add up to 49.5" in checked, "nobody pays more" in checked) == (0, True, True)
    assert "no allocation is worth more" in unchecked
    status, out, _ = cli("verify", "bids.csv", output, "--solve-again")
    assert (status, "Not checked" in out, out.count("by solving again")) == (0, False, 4 if output == "out.json" else 2)


@pytest.mark.parametrize("output", ["out.json", "out.csv"])
@pytest.mark.parametrize("names", [["=1+1", "'=x", "-5"], ["a\r\nb", 'q"; r', " é "], ["007", "7", "NA"], []])
def test_odd_names_and_empty_auctions_survive_the_round_trip(cli, names, output):
    bundles, labels = [[item] for item in range(len(names))], {"bid_ids": names, "bidders": names, "item_names": names}
    setpack.write(setpack.Instance.from_bundles([0.1] * len(names), bundles, **labels), "odd.json")
    assert cli("solve", "odd.json", "--payments", "pay-as-bid", "-o", output).status == 0
    assert cli("verify", "odd.json", output)[::2] == (0, "")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"winners": [1, 3]}, "both take item 'A'"),
        ({"winners": [99]}, "no bid"),
        ({"objective": 50}, "add up to 49.5"),
        ({"bound": 49}, "below"),
        ({"bound": 60}, "status is optimal"),
        ({"gap": 0.5}, "gap"),
        ({"unsold_items": ["A"]}, "unsold"),
        ({"allocation": [{"bid": 1}]}, "different bids"),
        ({"allocation": [{"bid": 1, "items": ["B"]}, {"bid": 2}, {"bid": 6}]}, "asks for 'A'"),
        ({"payments": {"P": 30, "Q": 2}}, "more than the 29.5"),
        ({"payments": {"P": 17, "Q": -1}}, "less than"),
        ({"payments": {"P": 17}}, "no payment"),
        ({"payments": {"P": 17, "Q": 15, "R": 0}}, "wins nothing"),
        ({"payment_rule": "pay-as-bid"}, "under pay-as-bid"),
        ({"revenue": 33}, "revenue"),
    ],
)
def test_a_false_claim_exits_with_1(cli, changes, message):
    status, out, err = cli("verify", "bids.csv", edited(**changes))
    assert (status, out) == (1, "")
    assert message in err


def test_the_rules_are_those_of_the_flags(cli):
    assert "alternatives" in cli("verify", "bids.csv", "out.csv", "--xor", "bidder").err
    status, _, err = cli("verify", "bids.csv", "out.json", "--reserve", "B=16")
    assert (status, "reserve of 16" in err, "other reading flags" in err) == (1, True, True)


def test_a_false_proof_is_caught_by_one_exchange_or_else_by_solving_again(cli):
    assert "not optimal: letting bid 2 win" in cli("verify", "bids.csv", bare(winners=[1, 5, 6], status="optimal")).err
    assert "not a bound" in cli("verify", "bids.csv", bare(winners=[1], bound=30)).err
    assert cli("verify", "bids.csv", bare(winners=[3, 6], status="optimal")).status == 0
    assert "not optimal: solving again" in cli("verify", "bids.csv", "claim.json", "--solve-again").err


def test_payments_within_their_limits_but_off_the_rule_are_caught_by_solving_again(cli):
    claim = edited(payments={"P": 16, "Q": 16})
    assert cli("verify", "bids.csv", claim).status == 0
    status, _, err = cli("verify", "bids.csv", claim, "--solve-again")
    assert (status, "under core, 'P' pays 17, not 16" in err) == (1, True)


def test_a_csv_result_saved_again_by_a_spreadsheet_still_holds_until_it_is_edited(cli):
    text = Path("out.csv").read_text().replace(",", ";").replace(".", ",")
    Path("again.csv").write_text(text, "utf-16")
    assert cli("verify", "bids.csv", "again.csv").status == 0
    Path("again.csv").write_text(text.replace("1,5", "2,5"))
    assert "offers 1.5, not 2.5" in cli("verify", "bids.csv", "again.csv").err


@pytest.mark.parametrize(
    "claim",
    [
        {"format_version": 2, "winners": []},
        {"status": "error", "error": "crashed"},
        {"winners": "1"},
        {"winners": [1], "objective": float("nan")},
        {"winners": [1], "objective": 10**400},
        {"winners": [1], "status": "Optimal"},
        {"winners": [1], "payments": {"P": None}},
        {},
    ],
)
def test_a_malformed_result_is_bad_input(cli, claim):
    status, _, err = cli("verify", "bids.csv", bare(**claim))
    assert (status, err.count("\n"), "claim.json" in err) == (2, 1, True)


@pytest.mark.parametrize("output", ["out.json", "out.csv"])
def test_a_mutated_result_gets_a_verdict_and_never_a_traceback(cli, output):
    # Times have more or fewer digits from run to run, which would move the mutations.
    rng, content = random.Random(0), re.sub(rb'(seconds": )[^,]+', rb"\g<1>0", Path(output).read_bytes())
    statuses = set()
    for _ in range(150):
        cut = rng.randrange(len(content))
        piece = rng.choice([b"", b"9", b'"', b",", b"\n", b"\xff", b"null", b"[]", b"-"])
        Path("mutant").write_bytes(content[:cut] + piece + content[cut + rng.randrange(3) :])
        statuses.add(cli("verify", "bids.csv", "mutant").status)
    assert statuses == {0, 1, 2}
