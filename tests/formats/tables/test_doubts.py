import pytest

import setpack
from tests.formats.helpers import doubts_of

HEAD = "bidder,price,items\n"


def table(items=("A", "B", "A;B"), bidders=("P", "Q", "R"), prices=(11, 23, 31)):
    return HEAD + "".join('"{}",{},"{}"\n'.format(*row) for row in zip(bidders, prices, items, strict=True))


@pytest.mark.parametrize(
    "items",
    [
        ("Lot 1", "Lot 2", "Lot 1, Lot 2"),
        ("North Field", "South Field", "North Field; South Field"),
        ("Oslo-Bergen", "Bergen-Oslo", "Oslo-Bergen;Bergen-Oslo"),
        ("1", "12", "1;12"),
        ("机", "椅子", "机、椅子"),
        ("Desk", "Chair", "Desk|Chair"),
        ("SKU-104", "SKU-105", "SKU-104;SKU-105"),
    ],
)
def test_a_clean_table_has_no_doubt(load, items):
    assert load(table(items, ("Ash Ltd", "Elm & Sons", "Oak GmbH")), strict=True).n_items == 2


@pytest.mark.parametrize(
    "pair",
    [("Lot A", "lot a"), ("Lot 1", "Lot1"), ("A-1", "A.1"), ("B2", "Ｂ２"), ("Lot 7", "7"), ("Tractor", "Tracor")],
)
def test_items_that_look_alike_stay_distinct_with_a_doubt(load, pair):
    instance = load(table((*pair, "Z9")))
    assert instance.n_items == 3
    assert "{!r} and {!r} are read as different items".format(*pair) in doubts_of(instance)


@pytest.mark.parametrize("pair", [("Ash", "ASH"), ("Ash Ltd", "Ash Limited"), ("J. Elm", "Jo Elm"), ("Ash-1", "Ash-2")])
def test_bidders_that_look_alike_stay_distinct_with_a_doubt(load, pair):
    instance = load(table(bidders=(*pair, "Oak")))
    assert len(instance.bidder_names) == 3
    assert "are read as different bidders" in doubts_of(instance)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (table(("A", "B", "AB")), "'AB' is read as an item of its own"),
        (table(("Lot 1", "Lot 2", "Full package")), "its name suggests several"),
        (table(("A", "B", "tbc")), "does not look like the name of one"),
        (table(("1", "2", "12")), "1 and 2 run together"),
        (table(("08:00-12:00", "10:00-14:00", "15:00-16:00")), "though they overlap"),
        (table(("A", "B", "everything")), "is read as all 2 items"),
        (table(bidders=("P", "Q", "Reserve")), "does not look like one"),
        (table(bidders=("P", "Q (withdrawn)", "R")), "has a remark in its name"),
        (table(prices=(11, 23, 20310301)), "is far above every other"),
        (table(prices=("1.4m", 870, "2m")), "other amounts have a k or an m"),
        (table(bidders=("Lowest", "Lowest", "R"), prices=(11, 25, 31)), "does not look like one"),
        (table(prices=(-11, -23, -31)), "every price is negative"),
        ("One lot per bidder\n" + table(), "may bear on the award"),
        (table() + "# Q was too late\n", "its 'Q' may bear on the award"),
        ("bidder,price (EUR),item,reserve (USD)\nP,5,A,4\n", "are compared as they are written"),
    ],
)
def test_what_the_data_speak_against_is_doubted(load, text, doubt):
    assert doubt in doubts_of(load(text))


@pytest.mark.parametrize(
    "text",
    [
        *(table().replace("bidder", who) for who in ("Supplier", "Vendor name", "Carrier", "Fornecedor")),
        *(table().replace("price", what) for what in ("Cost", "Quote", "Rate (EUR)")),
        "Cleaning tender 2031\n" + table(),
        "Lowest total wins\n" + table(),
        "lane,P,Q\nA,1,1\nprice,5,6\n",
    ],
)
def test_what_looks_like_a_tender_needs_a_sense(load, refusal, text):
    assert "looks like a tender" in refusal(text)
    assert [load(text, **{sense: True}).sense for sense in ("buy", "sell")] == ["buy", "sell"]


def test_a_flag_that_the_title_contradicts_is_doubted(load):
    assert "suggests otherwise" in doubts_of(load("Highest offer wins\n" + table(), buy=True))


def test_a_doubt_is_a_warning_or_under_strict_a_refusal(load, refusal):
    text = table(("A", "a", "B"))
    with pytest.warns(setpack.InputWarning) as caught:
        doubts = load(text).account.doubts
    assert tuple(str(warning.message) for warning in caught) == doubts
    assert refusal(text, strict=True) == f"{doubts[0]} (refused under --strict)"


def test_every_column_is_used_or_left_out(load):
    account = load("Sale of 3 May\n,bidder,price,items,phone,spare\n0,P,5,A,none,\n1,Q,6,B,none,\n").account
    assert [part for part, _ in account.used] == ["column 'bidder'", "column 'price'", "column 'items'"]
    assert dict(account.left_out) == {
        "line 1": "above the headings",
        "column A": "it numbers the rows",
        "column 'phone'": "its role is not known",
        "column 'spare'": "it is empty",
    }


@pytest.mark.parametrize(
    "text",
    [
        table(("Saw, Drill, Vice", "Drill, Vice", "Saw, Vice")),
        HEAD + "P,11,Bay 1;Bay 2\nQ,9,Bay 1\nR,20,Dock 1\nS,30,Dock 2\n",
        "item,P,Q,R\nA,1,0,0\nB,0,1,0\nC,1,1,1\nprice,11,23,31\n",
    ],
)
def test_what_chance_explains_in_a_small_table_is_no_doubt(load, text):
    assert doubts_of(load(text)) == ""


def test_beside_rates_a_bundle_with_no_units_is_doubted(load, refusal):
    text, terms = "bidder,items,price\nU,A,5\nU,B,5\nV,A;B,900\n", {"divisible": True, "items": {"A": 100, "B": 100}}
    assert "as in 'A:100'" in doubts_of(load(text, **terms))
    assert "contradicts a rate" in refusal(text, price_per="bid", **terms)
