"""Which bids are rates, in each shape of table and from Python."""

import pandas as pd
import pytest

import setpack
from tests.formats.helpers import doubts_of, offers_of, units_of
from tests.formats.workbooks import xlsx

ITEMS = {"Sand": 50, "Lime": 20}
TERMS = {"buy": True, "divisible": True, "items": ITEMS}
OPEN = (0, (None, 9))


@pytest.mark.parametrize(
    "text",
    [
        "bidder,item,price,capacity\nAsh,Sand,9,\nElm,Sand,8,30\n",
        "Supplier,Material,Quantity Offered,Unit Price\nAsh,Sand,,9\nElm,Sand,30,8\n",
        "Supplier,Item,Qty,Unit Price\nAsh,Sand,,9\nElm,Sand,30,8\n",
        "bidder,price,Sand,Lime,capacity\nAsh,9,x,,\nElm,8,x,,30\n",
        xlsx(S=[["bidder", "item", "rate", "Capacity (t)"], ["Ash", "Sand", 9], ["Elm", "Sand", 8, 30]]),
        '{"bids": [{"price": 9, "items": ["Sand"]}, {"price": 8, "items": ["Sand"], "capacity": 30}]}',
    ],
    ids=range(6),
)
def test_a_bid_for_one_item_is_a_rate(load, text):
    instance = load(text, **TERMS)
    assert (offers_of(instance), doubts_of(instance)) == ([OPEN, (0, (30, 8))], "")
    assert instance.quantities.tolist() == [50, 20]


@pytest.mark.parametrize("total", ["Total", "Amount", "Extended"])
def test_the_rate_is_the_price_beside_its_total(load, total):
    instance = load(f"Supplier,Item,Qty,Unit Price,{total}\nAsh,Sand,10,9,90\nElm,Sand,30,8,240\n", **TERMS)
    assert (offers_of(instance), doubts_of(instance)) == ([(0, (10, 9)), (0, (30, 8))], "")


@pytest.mark.parametrize(("flag", "cells"), [(True, ("", "no", "")), (False, ("yes", "", "no"))])
def test_the_column_overrides_the_flag(load, flag, cells):
    text = "bidder,item,price,divisible\nAsh,Sand,9,{}\nElm,Sand:30,240,{}\nOak,Sand:5;Lime:2,70,{}\n".format(*cells)
    instance = load(text, **TERMS | {"divisible": flag})
    assert (offers_of(instance), doubts_of(instance)) == ([OPEN, None, None], "")
    assert units_of(instance) == [{"Sand": 1}, {"Sand": 30}, {"Sand": 5, "Lime": 2}]


def test_rows_of_one_id_stay_a_bundle(load):
    text = "id,bidder,item,quantity,rate\n1,Ash,Sand,30,9\n2,Elm,Sand,5,8\n2,Elm,Lime,2,10\n"
    instance = load(text, **TERMS, price_per="unit")
    assert (offers_of(instance), instance.prices.tolist()) == ([(0, (30, 9)), None], [9, 60])


def test_equal_rates_for_two_items_are_two_bids(load):
    assert offers_of(load("bidder,item,price\nAsh,Sand,9\nAsh,Lime,9\n", **TERMS)) == [OPEN, OPEN]


def test_a_grid_of_rates(load):
    text = "Lane,Volume,Ash,Elm\nNorth,12.5,9,8\nSouth,30,7,\n"
    instance = load(text, buy=True, divisible=True)
    assert (instance.divisible.all(), instance.quantities.tolist(), doubts_of(instance)) == (True, [125, 30], "")
    mixed = load(text + "North + South,,,6\n", buy=True, divisible=True, price_per="unit")
    assert (mixed.prices.tolist(), units_of(mixed)[3]) == ([9, 8, 7, 255], {"North": 125, "South": 30})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("capacity\nAsh,9,Sand;Lime,5", {}, "line 2: a bundle wins whole, so 'capacity' has no meaning"),
        ("divisible\nAsh,9,Sand;Lime,yes", {}, "line 2: a bundle wins whole, so 'divisible'"),
        ("divisible,capacity\nAsh,9,Sand,no,5", {}, "line 2: this bid wins whole, so 'capacity'"),
        ("id,capacity\nAsh,9,Sand,1,\nAsh,9,Lime,1,5", {}, "line 2: a bundle wins whole"),
        ("divisible\nAsh,9,Sand,perhaps", {}, "line 2: 'divisible' is yes or no, not 'perhaps'"),
        ("capacity\nAsh,9,Sand:3,", {}, "line 2: a rate is for one unit, and this bid names several"),
        ("capacity\nAsh,9,Sand,5", {"items": None}, "line 2: a rate wins a part of its item's quantity"),
        ("quantity\nAsh,9,Sand,5", {"price_per": "bid"}, "--price-per bid contradicts a rate"),
        ("up_to\nAsh,9,Sand,5", {"divisible": False}, "line 1: 'up_to' gives price bands"),
        ("id\nAsh,9,Sand,5", {"divisible": False, "breaks": "all-units"}, "--breaks is for the price bands of rates"),
        ("divisible,up_to\nAsh,9,Sand,yes,5\nAsh,8,Sand,,", {"divisible": False}, "line 3: another band of this bid"),
    ],
)
def test_what_would_be_misread_is_refused(refusal, text, options, message):
    assert refusal(f"bidder,price,item,{text}\n", **TERMS | options).startswith(message)


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("price,capacity\nAsh,Sand,9,5", {"divisible": False}, "ignored: 'capacity'; if each price is a rate"),
        ("price,min_quantity\nAsh,Sand,9,5", {"divisible": False}, "pass --divisible"),
        ("price,quantity\nAsh,Sand,9,5", {}, "'price' is read as a rate for one unit"),
        ("total price\nAsh,Sand,9", {}, "'total price' is read as a rate for one unit"),
        ("price\nAsh,Sand,9", {"items": None}, "nothing gives that of 'Sand'"),
        ("price,capacity\nAsh,Sand,9,5\nAsh,Sand,10,7", {}, "another rate for this item on line 2, and both may win"),
        ("price,From,To\nAsh,Sand,9,Leeds,York\nAsh,Sand,8,Hull,York", {}, "ignored: 'From'"),
        ("price,up_to\nAsh,Sand,9,5\nAsh,Sand,0,", {"breaks": "all-units"}, "a band at 0 or less (line 3)"),
        ("price\nAsh,Sand,0\nElm,Sand,9", {}, "a price of 0 (line 2)"),
    ],
)
def test_what_may_be_misread_is_doubted(load, text, options, doubt):
    assert doubt in doubts_of(load(f"bidder,item,{text}\n", **TERMS | options))


def test_a_low_rate_among_scattered_ones_is_no_doubt(load):
    def doubts(rates):
        rows = "".join(f"S{number},Sand,{rate}\n" for number, rate in enumerate(rates, 1))
        return doubts_of(load("bidder,item,price\n" + rows, **TERMS))

    assert (doubts([0, 1, *range(25, 400, 31)]), "far below" in doubts([1, *range(300, 400, 7)])) == ("", True)


def test_a_benchmark_has_no_rates(refusal):
    assert "--divisible is for tables and JSON" in refusal("2 1\n5.5 1 2\n", format="bidlist", divisible=True)


@pytest.mark.parametrize(
    "text",
    [
        "bidder,item,price\nAsh,Sand:1.5,9\nElm,Sand,8\nOak,all,30\n",
        "bidder,item,quantity,price\nAsh,Sand,1.5,9\nElm,Sand,1,8\nOak,Sand,2.5,30\n",
        '{"bids": [{"price": 9, "items": {"Sand": 1.5}}, {"price": 8, "items": ["Sand"]}, '
        '{"price": 30, "items": {"Sand": 2.5}}]}',
    ],
)
def test_whole_bids_count_in_steps_too(load, refusal, text):
    assert load(text, items={"Sand": 2.5}).bid_units.tolist() == [15, 10, 25]
    assert "names 1.55 units of an item whose quantity counts in steps of 0.1" in refusal(
        text.replace("1.5", "1.55"), items={"Sand": 2.5}
    )


def test_a_quantity_with_decimals_reaches_a_benchmark(load):
    assert load("2 1\n5.5 1 2\n", format="bidlist", items={1: 2.5, 2: 1}).bid_units.tolist() == [10, 1]


def test_python_reads_what_a_file_does(load):
    text = "bidder,items,price,up_to,min_quantity,divisible\nAsh,Sand,9,10,5,\nAsh,Sand,8,,,\nElm,Lime,7,,,no\n"
    bids = [
        {"bidder": "Ash", "items": ["Sand"], "price": 9, "up_to": 10, "min_quantity": 5},
        {"bidder": "Ash", "items": ["Sand"], "price": 8, "up_to": float("inf")},
        {"bidder": "Elm", "items": ["Lime"], "price": 7, "divisible": False},
    ]
    terms = TERMS | {"breaks": "incremental", "bidders": {"Ash": 40}}
    read = [load(text, **terms), setpack.from_bids(bids, **terms), setpack.from_frame(pd.DataFrame(bids), **terms)]
    assert (offers_of(read[0]), read[0].fixed_costs) == ([(5, (10, 9), (None, 8)), None], {"Ash": 40})
    assert len({instance.content_hash() for instance in read}) == 1
    with pytest.raises(setpack.InputError, match="bid 1: this bid wins whole"):
        setpack.from_bids(bids[:1], buy=True, items=ITEMS)
