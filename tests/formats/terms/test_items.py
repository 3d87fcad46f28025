"""`--items`, and the quantities in bids that it allows."""

import math

import pytest

from setpack.errors import InputError
from tests.formats.helpers import doubts_of, units_of
from tests.formats.workbooks import xlsx

STOCK = {"Sand": 5, "Lime": 2}
BIDS = "bidder,price,items\nP,9,Sand\nQ,7,Lime\n"


@pytest.mark.parametrize(
    "text",
    [
        "bidder,price,items\nP,9,Sand:3;Lime\nQ,7,Lime:2\n",
        "bidder,price,items\nP,9,3 x Sand + Lime\nQ,7,Lime (2)\n",
        "id,item,quantity,price\n1,Sand,3,9\n1,Lime,1,9\n2,Lime,2,7\n",
        "bidder,price,Sand,Lime\nP,9,3,1\nQ,7,,2\n",
        "item,P,Q\nSand,3,0\nLime,1,2\nprice,9,7\n",
        '{"bids": [{"price": 9, "items": {"Sand": 3, "Lime": 1}}, {"price": 7, "items": {"Lime": 2}}]}',
    ],
)
def test_every_shape_holds_quantities(load, text):
    instance = load(text, items=STOCK)
    assert units_of(instance) == [{"Sand": 3, "Lime": 1}, {"Lime": 2}]
    assert (instance.prices.tolist(), instance.quantities.tolist(), doubts_of(instance)) == ([9, 7], [5, 2], "")


@pytest.mark.parametrize(
    "table",
    [
        "item,quantity,reserve,fallback\nSand,5,2.5,\nLime,,,8\nClay,3,,1\n",
        "Needs\nProduto;Quantidade;Teto;Spot\nSand;5;2,5;\nLime;1;;8\nClay;3;;1\nTotal;9;;\n",
        xlsx(S=[["item", "qty", "ceiling", "fallback"], ["Sand", 5, 2.5], ["Lime", 1, None, 8], ["Clay", 3, None, 1]]),
    ],
    ids=["plain", "kept by hand", "workbook"],
)
def test_a_table_gives_each_term_and_may_add_items(load, saved, table):
    instance = load(BIDS, buy=True, items=saved(table, "items"))
    assert (instance.item_names.tolist(), instance.quantities.tolist()) == (["Sand", "Lime", "Clay"], [5, 1, 3])
    assert (instance.reserves.tolist(), instance.fallbacks.tolist()) == ([2.5, math.inf, math.inf], [math.inf, 8, 1])
    assert any("SHA-256" in role for part, role in instance.account.used if part == "file items")


def test_shorthand_is_read_where_the_list_bears_it_out(load):
    instance = load("price,items\n1,1-2\n2,2 and 3\n9,all\n", items={1: 1, 2: 1, 3: 1})
    assert (list(map(list, units_of(instance))), doubts_of(instance)) == ([[1, 2], [2, 3], [1, 2, 3]], "")


@pytest.mark.parametrize(
    "text",
    [
        "price,items\n5,Snad\n",
        "price,items\n5,Snad:2\n",
        "price,Snad,Lime\n5,1,1\n",
        "item,P\nSnad,1\nprice,5\n",
        "Lot,P,Q\nSnad,5,6\nLime,7,8\n",
        '{"bids": [{"price": 5, "items": ["Snad"]}]}',
    ],
)
def test_an_item_outside_the_list_is_refused_with_the_nearest(refusal, text):
    assert "did you mean 'Sand'" in refusal(text, items=STOCK, sell=True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Sand,2.3333333333\nLime,1\n", "line 2: the quantity '2.3333333333' is not from 0 to .*; round it"),
        ("Sand,-1\nLime,1\n", "line 2: the quantity '-1' is not from 0 to"),
        ("Sand,1\nLime,1\nSand,2\n", "line 4: item 'Sand' is listed twice"),
        ("Sand,1\nLime,1\n,2\n", "line 4: the item's name is missing"),
    ],
)
def test_a_fault_names_the_table_and_its_line(load, saved, rows, message):
    with pytest.raises(InputError, match=rf"items\.csv, {message}"):
        load(BIDS, items=saved("item,quantity\n" + rows, "items.csv"))


def test_figures_under_an_unknown_heading_are_doubted(load, saved):
    assert "ignored: 'tonnage'" in doubts_of(load(BIDS, items=saved("item,tonnage\nSand,5\nLime,2\n", "items.csv")))
