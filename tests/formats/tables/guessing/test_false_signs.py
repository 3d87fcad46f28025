"""Cells and headings that look like something else, and doubts that must point to a layout."""

import pytest

from setpack.formats.tables.layout import SETTLED
from tests.formats.helpers import bids_of, doubts_of


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Ash,900,A\nElm,20,A\nOak,950,A\n", "far below the others"),
        ("Ash,900,A\nElm,2,B\nOak,950,C\n", "far below every other"),
        ("Ash,900,A\nElm (late),920,A\n", "a remark in its name"),
        ("Ash,900,A\nElm,920,A\nAsh,950,A\n", "bids twice"),
    ],
)
def test_a_doubt_about_the_meaning_points_to_a_layout(load, rows, words):
    (doubt,) = load("bidder,price,items\n" + rows, buy=True).account.doubts
    assert words in doubt
    assert doubt.endswith(SETTLED)


def test_units_do_not_name_lines_whose_descriptions_repeat(load):
    text = (
        ",,,Ash,,Elm,\nDescription,Unit,Quantity,Rate,Amount,Rate,Amount\n"
        "Kerb,m,30,11,330,12,360\nTopsoil,m2,20,7,140,6,120\nKerb,EA,4,50,200,55,220\n"
    )
    assert list(load(text, buy=True).item_names) == ["Kerb / m", "Topsoil / m2", "Kerb / EA"]


def test_a_row_that_declines_twice_is_no_header(load):
    text = (
        "Lane,Pallets p.a.,Ash,Elm,Oak,Yew,Cheapest\nNorth,10,41,44,45,47,41\n"
        "South,20,No quote,52,No quote,55,52\nEast,30,63,61,66,64,61\nWest,40,72,75,71,77,71\n"
    )
    instance = load(text, buy=True, price_per="unit")
    assert (instance.n_bids, bids_of(instance)[0], doubts_of(instance)) == (14, ("Ash", 410, {"North"}), "")


def test_bid_or_no_bid_is_no_bid_number(load):
    text = "Vendor,Item,Bid/No Bid,Price\nAsh,Soap,Bid,10\nAsh,Mops,Bid,20\nElm,Soap,Bid,11\nElm,Mops,Bid,19\n"
    instance = load(text, buy=True)
    assert (instance.n_bids, instance.bid_ids) == (4, None)


def test_bidders_with_several_rows_make_no_grid(load):
    text = (
        "Line Description,Supplier,Target Quantity,Response Price\n"
        "Dock,Ash,10,130\nDock,Elm,10,140\nCable,Ash,60,4\nCable,Elm,60,3\n"
    )
    assert bids_of(load(text, buy=True, price_per="unit"))[-1] == ("Elm", 180, {"Cable"})


def test_words_in_place_of_a_rate_are_no_bid_where_there_are_no_amounts(load):
    text = (
        "Partida,Cantidad,Precio unitario,\n,,Ash,Elm\n"
        "Papel,10,No cotiza,80\nCarpeta,30,7,8\nCaja,50,4,3\nTinta,5,20,22\n"
    )
    instance = load(text, buy=True)
    assert bids_of(instance)[0] == ("Elm", 800, {"Papel"})
    assert "'No cotiza' is read as no bid" in doubts_of(instance)


@pytest.mark.parametrize(
    ("title", "is_doubted"),
    [("ABN 41 000 322 883", False), ("All exclusive of VAT", False), ("In $000", True), ("Bids are exclusive", True)],
)
def test_only_a_title_that_states_a_rule_is_doubted(load, title, is_doubted):
    instance = load(f"{title}\nbidder,price,items\nAsh,900,A\nElm,920,A\n", buy=True)
    assert ("may bear on the award" in doubts_of(instance)) == is_doubted
