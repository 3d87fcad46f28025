"""Which rows are bids."""

import pytest

from tests.formats.helpers import bids_of, doubts_of

HEAD = "Bidder,Items,Price\n"
ROWS = "Ash,A,11\nAsh,B,23\nElm,A;B,37\nElm,C,5\n"
BIDS = [("Ash", 11, {"A"}), ("Ash", 23, {"B"}), ("Elm", 37, {"A", "B"}), ("Elm", 5, {"C"})]


@pytest.mark.parametrize(
    ("rows", "left_out"),
    [
        (ROWS + "TOTAL,,76\n", "line 6"),
        (ROWS + "Grand total,all,76\n", "line 6"),
        (ROWS + ",,76\n", "line 6"),
        (ROWS + "Average,,19\nMax,,37\n", "lines 6-7"),
        ("Total,,76\n" + ROWS, "line 2"),
        ("Ash,A,11\n,B,23\nAsh Total,,34\nElm,A;B,37\n,C,5\nElm Total,,42\nGrand Total,,76\n", "lines 4, 7-8"),
        ("Ash,,\n,A,11\n,B,23\nElm,,\n,A;B,37\n,C,5\n", "lines 2, 5"),
        (ROWS.replace("Elm,A", HEAD + "Elm,A"), "line 4"),
        (ROWS + "Oak,C,no bid\n", "line 6"),
        (ROWS + "# checked twice\n", "line 6"),
    ],
)
def test_what_is_plainly_no_bid_is_listed_as_left_out(load, rows, left_out):
    instance = load(HEAD + rows)
    assert (bids_of(instance), doubts_of(instance)) == (BIDS, "")
    assert [part for part, _ in instance.account.left_out] == [left_out]


@pytest.mark.parametrize("row", ["Insgesamt,,76", "Altogether,4 bids,76", "Total,,90", "Elm pulled out by phone,,"])
def test_a_row_that_may_be_no_bid_is_left_out_or_doubted(load, row):
    instance = load(HEAD + ROWS + row)
    assert bids_of(instance) == BIDS or "line 6" in doubts_of(instance)


@pytest.mark.parametrize("bidder", ["Total", "Max", "Best Buy", "Total Energies"])
def test_a_word_alone_makes_no_total(load, bidder):
    instance = load(f"{HEAD}{bidder},A,14\n{ROWS}")
    assert (bids_of(instance), doubts_of(instance)) == ([(bidder, 14, {"A"}), *BIDS], "")


def test_a_bundle_may_cost_the_sum_of_its_parts(load):
    instance = load(HEAD + "Ash,A,11\nElm,B,23\nOak,A;B,34\n")
    assert (instance.n_bids, doubts_of(instance)) == (3, "")


@pytest.mark.parametrize("gap", ["", "ditto", '""""'])
def test_bidders_are_filled_down(load, gap):
    instance = load(f"{HEAD}Ash,A,11\n{gap},B,23\nElm,A;B,37\n{gap},C,5\n")
    assert (bids_of(instance), doubts_of(instance)) == (BIDS, "")
    assert ("lines 3, 5", "'Bidder' is taken from the row above") in instance.account.used


def test_one_missing_bidder_is_no_habit(load, refusal):
    assert "line 3 has no 'Bidder'" in doubts_of(load(HEAD + "Ash,A,11\n,B,23\nElm,C,5\n"))
    assert refusal(HEAD + ROWS + ",D,9\n") == "line 6: the bidder is missing"


def test_bids_may_be_numbered_within_each_bidder(load):
    instance = load("Bidder,Bid no,Items,Price\nAsh,1,A,11\nAsh,2,B,23\nElm,1,A;B,37\nElm,2,C,5\n")
    assert (bids_of(instance), instance.bid_id(2)) == (BIDS, "Elm #1")


STATES = "Bidder,Items,Price,Round,State\nAsh,A,9,1,ok\nAsh,A,11,2.0,OK\nElm,A,12,2,late\nOak,A,13,3,ok\n"


@pytest.mark.parametrize(
    ("where", "prices"),
    [
        ("round=2", [11, 12]),
        (["Round=2", "State=ok"], [11]),
        (["Round=1", "Round=3"], [9, 13]),
        ({"Round": [2, 3], "State": "ok"}, [11, 13]),
    ],
)
def test_where_keeps_any_value_of_a_column_and_needs_every_column(load, where, prices):
    assert load(STATES, where=where).prices.tolist() == prices


def test_where_refuses_what_matches_nothing(refusal):
    assert "did you mean 'Round'" in refusal(STATES, where="Rund=2")
    assert "no row has '4' under 'Round'" in refusal(STATES, where="Round=4")
    assert "is read as bidlist" in refusal("1.5 1\n2.5 2\n", where="Round=4")


def test_an_item_of_a_tender_does_not_vanish_with_its_last_bid(load):
    assert "'D', which is therefore not bought" in doubts_of(load(HEAD + ROWS + "Oak,D,no bid\n", buy=True))
