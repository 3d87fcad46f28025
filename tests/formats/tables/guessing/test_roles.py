"""The role of each column, held against what it holds."""

import pytest

from tests.formats.helpers import bids_of, doubts_of, units_of


def test_codes_of_currencies_are_known_under_any_heading(load, refusal):
    text = "bidder,price,items,Ccy\nP,5,A,EUR\nQ,6,B,EUR\n"
    assert doubts_of(load(text)) == ""
    assert refusal(text + "R,70,A,SEK\n").startswith("line 4: the currency is 'SEK'")


def test_a_column_of_unit_prices_times_quantities_is_the_price(load):
    instance = load("bidder,item,qty,Unit price,Ext\nP,A,4,2.5,10\nQ,A,2,3,6\n", items={"A": 5})
    assert (instance.prices.tolist(), doubts_of(instance)) == ([10, 6], "")


def test_the_bidders_numbers_are_no_item(load):
    text = "Bidder,Bidder no.,A,B,Price\nP,1,2,0,5\nQ,2,1,1,6\n"
    assert units_of(load(text, bidder_column="Bidder", items={"A": 3, "B": 1})) == [{"A": 2}, {"A": 1, "B": 1}]


def test_a_form_may_ask_for_a_first_and_a_second_lot(load):
    text = "Your name,First lot,2nd lot,Your bid (£)\nP,11,12,5\nQ,12,,6\n"
    assert bids_of(load(text, strict=True)) == [("P", 5, {11, 12}), ("Q", 6, {12})]


@pytest.mark.parametrize("column", [("Transit days", 2, 5, 2), ("Seen", "2031-05-01", "2031-05-01", "2031-05-02")])
def test_a_column_that_could_not_change_the_award_is_no_doubt(load, column):
    assert doubts_of(load("bidder,price,items,{}\nP,510,A,{}\nQ,620,B,{}\nR,470,A,{}\n".format(*column))) == ""


def test_other_columns_are_kept_for_their_items_and_bidders(load):
    rows = "Ash,small,A,north,5\nAsh,small,B,south,7\nElm,large,A,north,6\nElm,large,B,south,4\n"
    instance = load("Supplier,Class,Item,Zone,Price\n" + rows, buy=True, strict=True)
    assert instance.item_attributes == {"Zone": ("north", "south")}
    assert instance.bidder_attributes == {"Class": {"Ash": "small", "Elm": "large"}}


def test_unknown_headings_are_quoted_rather_than_the_title(refusal):
    assert refusal("Vente\nNom;Biens;Offre\nP;A;5\n").endswith("this row holds 'Nom', 'Biens', 'Offre'")
