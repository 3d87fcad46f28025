"""`--bidders`, the further columns of `--items`, and the rules that name them."""

import math

import pytest

from setpack.errors import InputError
from tests.formats.helpers import doubts_of
from tests.formats.workbooks import xlsx

BIDS = "bidder,price,items\nAsh,9,Sand\nElm,7,Lime\n"


@pytest.mark.parametrize(
    "table",
    [
        "bidder,fixed_cost,size,on_time,depot\nElm,,large,0.9,12\nAsh,1200.5,small,1,007\nOak,5,small,1,1\n",
        "Our suppliers\nSupplier;Set-up cost (€);size;on_time;depot\nAsh;1.200,50;small;1;007\nElm;0;large;0,9;12\n",
        {
            "Ash": {"fixed_cost": 1200.5, "size": "small", "on_time": 1, "depot": "007"},
            "Elm": {"size": "large", "on_time": 0.9, "depot": 12},
        },
    ],
    ids=["plain", "kept by hand", "mapping"],
)
def test_bidders_have_fixed_costs_and_attributes(load, saved, table):
    instance = load(BIDS, bidders=table if isinstance(table, dict) else saved(table, "bidders.csv"))
    assert (instance.fixed_costs, doubts_of(instance)) == ({"Ash": 1200.5}, "")
    assert instance.bidder_attributes == {
        "size": {"Ash": "small", "Elm": "large"},
        "on_time": {"Ash": 1, "Elm": 0.9},
        "depot": {"Ash": "007", "Elm": "12"},
    }


def test_one_workbook_holds_all_three_tables(load, saved):
    book = xlsx(
        Firms=[["bidder", "fixed cost"], ["Ash", 5], ["Elm", 6]],
        Lots=[["item", "quantity", "zone"], ["Sand", 5, "north"], ["Lime", 2, "south"]],
        Bids=[["bidder", "item", "price"], ["Ash", "Sand", 9], ["Elm", "Lime", 7]],
    )
    instance = load(book, "all.xlsx", items=(path := saved(book, "all.xlsx")), bidders=path, divisible=True)
    assert (instance.fixed_costs, instance.quantities.tolist(), doubts_of(instance)) == (
        {"Ash": 5, "Elm": 6},
        [5, 2],
        "",
    )
    assert ("column 'fixed cost' of all.xlsx", "each bidder's fixed_cost") in instance.account.used


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("bidder,fixed_cost\nAsh,1\nElmm,2\n", ": bidder 'Elm' has no row, .* did you mean 'Elmm'"),
        ("bidder,fixed_cost\nAsh,1\nElm,-2\n", ", line 3: the fixed cost of bidder 'Elm' is negative"),
        ("bidder,fixed_cost\nAsh,1\nElm,much\n", ", line 3: the fixed cost 'much' is not a finite number"),
        ("bidder,fixed_cost\nAsh,1\nElm,2\nAsh,3\n", ", line 4: bidder 'Ash' is listed twice"),
        ("bidder,fixed cost,setup cost\nAsh,1,2\n", ", line 1: each of .* could be the fixed cost"),
        (BIDS, ": a table of bidders needs the heading 'bidder'"),
    ],
)
def test_a_faulty_table_of_bidders_is_named(load, saved, table, message):
    with pytest.raises(InputError, match=rf"bidders\.csv{message}"):
        load(BIDS, bidders=saved(table, "bidders.csv"))


@pytest.mark.parametrize(
    ("option", "table", "doubt"),
    [
        ("bidders", "bidder,fixed_cost\nAsh,1\n", "--bidders does not list 'Elm'"),
        ("bidders", "bidder,fixd_cost\nAsh,1\nElm,2\n", "ignored: 'fixd_cost'"),
        ("bidders", "bidder,capacity,approved\nAsh,1,yes\nElm,2,no\n", "ignored: 'capacity', 'approved'"),
        ("items", "item,quantity,fallbak\nSand,1,4\nLime,2,5\n", "ignored: 'fallbak'"),
        ("items", "item,quantity,Baseline (total)\nSand,1,4\nLime,2,5\n", "the baseline price of one unit"),
    ],
)
def test_a_column_that_may_have_been_meant_to_count_is_doubted(load, saved, option, table, doubt):
    assert doubt in doubts_of(load(BIDS, **{option: saved(table, "table.csv")}))


def test_items_have_baselines_and_attributes(load, saved):
    table = "item,quantity,baseline,Cost centre,quality\nClay,1,2,,3\nLime,2,,West,#N/A\nSand,5,4.5,East,1\n"
    instance = load(BIDS, items=(path := saved(table, "items.csv")))
    assert (instance.baselines.tolist(), doubts_of(instance)) == ([4.5, math.inf, 2], "")
    assert instance.item_attributes["Cost centre"] == ("East", "West", None)
    with pytest.raises(InputError, match=r"items\.csv, line 3: the quality '#N/A' is a spreadsheet's error"):
        load(BIDS, items=path, rules={"limits": [{"measure": "units", "items": {"quality": 1}, "at_most": 1}]})


ODD = "bidder,price,items\nno,9,1.10\n007,7,1.100\n7,5,1.1\n"
FIRMS = {"no": {"country": "NO", "union": True}, "007": {"country": "SE", "union": False}, "7": {"country": "SE"}}
RULES = """limits:
- {name: 010, measure: units, bidders: [no, 007], items: [1.10, 1.100], at_least: 30%, if_awarded: yes}
- {measure: amount, bidders: {country: [NO], union: yes}, at_most: 1_000.5}
scenarios:
  deal:
    limits:
    discounts:
    - {bidder: 007, percent: 2.5%, from_units: all}
"""


def test_names_in_limits_and_discounts_stay_text(load, saved):
    instance = load(ODD, bidders=FIRMS, rules=saved(RULES, "rules.yaml"))
    first, second = instance.rules.to_dict()["limits"]
    assert (first["name"], first["bidders"], first["items"]) == ("010", ["007", "no"], ["1.10", "1.100"])
    assert (first["at_least"], first["if_awarded"], second["at_most"]) == ("30%", True, 1000.5)
    assert instance.scenario("deal").rules.to_dict() == {
        "discounts": [{"bidder": "007", "percent": 2.5, "from_units": "all"}]
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("at_most", "at_mots", "line 3: .*did you mean 'at_most'"),
        ("1_000.5", "", "line 3: .*`at_most` has no value"),
        ("1_000.5", "1.500", "line 3: .*is ambiguous"),
        ("country", "county", "line 3: .*did you mean 'country'"),
        ("[NO]", "[DK]", "line 3: .*no bidder has this country"),
        ("bidder: 007", "bidder: 0007", "line 8: scenario 'deal'.*did you mean '007'"),
        ("- {bidder", "  {bidder", "line [78]: discounts must be a list"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_line(load, saved, old, new, message):
    with pytest.raises(InputError, match=rf"rules\.yaml, {message}"):
        load(ODD, bidders=FIRMS, rules=saved(RULES.replace(old, new), "rules.yaml"))
