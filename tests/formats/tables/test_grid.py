"""The buyers' grid: a row for each lane, a column for each supplier."""

import pytest

from tests.formats.helpers import bids_of, doubts_of, units_of

GRID = "Lane,Ash,Elm,Oak\nNorth,41,44,\nSouth,58,52,55\n"
BIDS = [("Ash", 41, {"North"}), ("Elm", 44, {"North"})]
BIDS += [("Ash", 58, {"South"}), ("Elm", 52, {"South"}), ("Oak", 55, {"South"})]


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        "Haulage 2031\n\n" + GRID,
        *(GRID.replace("44,", f"44,{word}") for word in ("-", "n/a", "no bid")),
        GRID + "Total,99,96,55\n",
        "Lane,Ash,Elm,Oak,Lowest\nNorth,41,44,,41\nSouth,58,52,55,52\n",
        "Lane,Truck,Ash,Elm,Oak\nNorth,reefer,41,44,\nSouth,dry,58,52,55\n",
        "Lane;Ash;Elm;Oak\nNorth;41,00 €;44,00 €;\nSouth;58,00 €;52,00 €;55,00 €\n",
        "Ash,Elm,Oak,Lane\n41,44,,North\n58,52,55,South\n",
        "No,Lane,Ash,Elm,Oak\n1,North,41,44,\n2,South,58,52,55\n",
        f"```csv\n{GRID}```\n",
        "Supplier,North,South\nAsh,41,58\nElm,44,52\nOak,,55\n",
    ],
)
def test_each_price_is_a_bid(load, refusal, text):
    instance = load(text, buy=True)
    assert (sorted(bids_of(instance)), doubts_of(instance)) == (sorted(BIDS), "")
    assert "looks like a tender" in refusal(text)


def test_a_row_that_names_other_rows_is_a_bundle(load):
    assert bids_of(load(GRID + "North + South,,90,\n", buy=True))[-1] == ("Elm", 90, {"North", "South"})


def test_an_origin_and_a_destination_make_a_lane(load):
    instance = load('From,To,Ash,Elm\n"Reno, NV",Bend,5,6\nBend,Elko,8,7\n', buy=True)
    assert instance.item_names.tolist() == ["Reno, NV → Bend", "Bend → Elko"]


def test_a_lane_without_a_price_is_still_wanted(load):
    instance = load(GRID + "West,,,\n", buy=True)
    assert instance.n_items == 3
    assert "'West' has no price" in doubts_of(instance)


def test_columns_may_give_the_items_terms(load):
    instance = load("Lane,Volume,Spot rate,Ash,Elm\nNorth,10,7,5,6\nSouth,20,9,8,7\n", buy=True, price_per="unit")
    assert (instance.quantities.tolist(), instance.fallbacks.tolist()) == ([10, 20], [7, 9])
    assert (instance.prices[0], units_of(instance)[0]) == (50, {"North": 10})


@pytest.mark.parametrize(("heading", "cells"), [("Target", (39, 50)), ("Zed", (41, 52)), ("Reach", (900, 1200))])
def test_a_column_that_may_be_no_supplier_is_doubted(load, heading, cells):
    text = "Lane,Ash,Elm,Oak,{}\nNorth,41,44,,{}\nSouth,58,52,55,{}\n".format(heading, *cells)
    assert repr(heading) in doubts_of(load(text, buy=True))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID.replace("52", "ask Jo"), "line 3: the price 'ask Jo' is not a finite number"),
        (GRID + "North,1,2,3\n", "line 4: 'North' has a second row"),
        (GRID.replace("Oak", "Ash"), "line 1: 'Ash' has a second column"),
        (GRID + ",7,80,9\n", "line 4: the row has prices but no name"),
    ],
)
def test_a_fault_is_refused_with_its_line(refusal, text, message):
    assert refusal(text, buy=True).startswith(message)


def test_prices_on_the_other_side_of_the_names_are_not_dropped_unremarked(load):
    assert "ignored: 'Ash'" in doubts_of(load("Ash,Lane,Elm,Oak\n41,North,44,\n58,South,52,55\n", buy=True))


def test_figures_of_one_bid_are_not_taken_for_suppliers(load):
    assert "named like figures of one bid" in doubts_of(
        load("Lot,Wer,Net amount,Gross amount\nA,Eiche,10,12\nB,Ulme AG,20,21\n", buy=True)
    )


@pytest.mark.parametrize(("heading", "options"), [("Annual loads", {}), ("Runs", {"quantity_column": "runs"})])
def test_a_volume_is_no_supplier(load, refusal, heading, options):
    text = f"Lane,{heading},Ash,Elm\nNorth,10,5,6\nSouth,20,8,7\n"
    assert "--price-per unit" in refusal(text, buy=True, **options)
    assert load(text, buy=True, price_per="unit", **options).prices.tolist() == [50, 60, 160, 140]


@pytest.mark.parametrize("flag", ["quantity_column", "group_column", "bidder_column"])
def test_a_flag_that_a_grid_cannot_use_is_refused(refusal, flag):
    assert "has no place for" in refusal(GRID, buy=True, **{flag: "Runs"})


@pytest.mark.parametrize("name", ["Lots 1+2", "Lot 1 & 2", "Lots 1-2", "Lot 1, Lot 2", "Both lots"])
def test_a_bundle_may_be_named_in_short(load, name):
    instance = load(f'Lot,Ash,Elm\nLot 1,5,6\nLot 2,8,7\n"{name}",11,\n', buy=True, strict=True)
    assert bids_of(instance)[-1] == ("Ash", 11, {"Lot 1", "Lot 2"})


def test_a_row_of_charges_is_doubted_as_an_item(load):
    assert "'Delivery' is read as bids" in doubts_of(load(GRID + "Delivery,3,1,2\n", buy=True))
