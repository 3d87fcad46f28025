"""Price bands as people write them, and figures that are finer than an item's steps."""

import random

import pytest

from tests.formats.helpers import doubts_of, offers_of

TERMS = {"buy": True, "divisible": True, "breaks": "all-units", "items": {"Sand": 800}}
BANDS = (0, (99, 9), (499, 8), (None, 7))


def card(headings, rows):
    """Ash's rows for sand, which begin with the price."""
    return f"bidder,item,price,{headings}\n" + "".join(f"Ash,Sand,{row}\n" for row in rows.split())


@pytest.mark.parametrize(
    ("headings", "rows", "offer"),
    [
        ("up_to", "9,99 8,499 7,", BANDS),
        ("Max Qty", "9,99 8,499 7,unlimited", BANDS),
        ("from,to", "9,1,99 8,100,499 7,500,", BANDS),
        ("From Qty,To Qty", "9,0,99 8,100,499 7,500+,-", BANDS),
        ("First unit,Last unit", "9,,99 8,100,499 7,500,9999999999", BANDS),
        ("Min Qty,Max Qty", "9,1,99 8,100,499 7,500,", BANDS),
        ("from,to", "9,0,99.99 8,100,499.99 7,500,", BANDS),
        ("Min Qty,Max Qty", "9,,99 8,100,", (0, (99, 9), (None, 8))),
        ("from", "9,1 8,100 7,500", BANDS),
        ("min_quantity", "9, 8,100 7,500", BANDS),
        ("from,to", "9,20,99 8,100,499", (20, (99, 9), (499, 8))),
        ("up_to,min_quantity", "9,99,150 8,499,150", (150, (99, 9), (499, 8))),
        ("up_to,min_quantity,capacity", "9,99,5, 8,499,,300 7,,,", (5, (99, 9), (300, 8))),
        ("up_to,Max Qty", "9,99,300 8,,300", (0, (99, 9), (300, 8))),
        ("up_to,id", "9,99,a 8,499,b 7,,c", BANDS),
        ("up_to,id", "9,99,a 8,499,a 7,,a", BANDS),
        ("up_to,xor_group", "9,99,g 8,499,g 7,,g", BANDS),
    ],
)
def test_each_way_to_write_bands_in_any_order(load, headings, rows, offer):
    rows = rows.split()
    for _ in range(2):
        instance = load(card(headings, " ".join(rows)), **TERMS)
        assert (offers_of(instance), instance.prices.tolist(), doubts_of(instance)) == ([offer], [9], "")
        rows.reverse()


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        (
            "from,to",
            "9,1,120 8,100,499",
            "line 3: the band from 100 up to 499 overlaps the band from 1 up to 120 on line 2",
        ),
        ("from,to", "9,1,100 8,100,499", "line 3: the band from 100 up to 499 overlaps"),
        ("from,to", "9,0,99 8,100,499 7,499,", "line 4: the band from 499 with no end overlaps"),
        ("from,to", "8,101,499 9,1,99", "line 2: the band from 101 up to 499 leaves a hole after the band from 1"),
        ("Min Qty,Max Qty", "9,1,99 8,200,", "line 3: the band from 200 with no end leaves a hole"),
        ("from,to", "9,1,99 8,100,0", "line 3: the band from 100 up to 0 holds no unit"),
        ("up_to", "9,99 8,0", "line 3: the band up to 0 holds no unit"),
        ("up_to", "9,99 8,99", "line 3: the band up to 99 overlaps the band up to 99 on line 2"),
        ("up_to", "9,99 8, 7,", "line 4: the band with no end overlaps the band with no end on line 3"),
        ("up_to,capacity", "9,99,300 8,,400", "line 3: the capacity is 400, and 300 on another band"),
        ("up_to,xor_group", "9,99,g 8,499,", "line 3: another band of this bid gives its XOR group"),
        ("capacity,min_quantity", "9,10,20", "line 2: the minimum of 20 is more than the 10 that the bid offers"),
        ("quantity", "9,1 8,100", "line 3: 'Ash' has another rate for this item on line 2, and no bands"),
        ("up_to", "9,lots", "line 2: the 'up_to' of 'lots' is not a finite number"),
        ("capacity", "9,-1", "line 2: 'capacity' is negative"),
        ("up_to,Last unit", "9,1,1", "line 1: each of 'up_to', 'Last unit' could be the last unit"),
    ],
)
def test_faulty_bands_are_refused_by_line(refusal, headings, rows, message):
    assert refusal(card(headings, rows), **TERMS).startswith(message)


@pytest.mark.parametrize(("headings", "rows"), [("up_to", "9,99 8,"), ("min_quantity", "9,1 8,100")])
def test_bands_need_their_kind(refusal, headings, rows):
    assert "line 3: the bid has several price bands: pass --breaks" in refusal(
        card(headings, rows), **TERMS | {"breaks": None}
    )


def test_bands_are_joined_wherever_they_stand(load):
    rows = [f"{who},{item},{9 - band},{10 * band}" for who in "PQ" for item in "AB" for band in (1, 2)]
    random.Random(0).shuffle(rows)
    instance = load("\n".join(["bidder,item,price,up_to", *rows]), **TERMS | {"items": {"A": 30, "B": 30}})
    assert offers_of(instance) == [(0, (10, 8), (20, 7))] * 4
    assert ("the price bands of 4 bids", "all-units breaks") in instance.account.used


def test_names_may_be_written_once_above_their_bands(load):
    text = "Supplier,Item,Up to,Rate\nAsh,Sand,99,9\n,,499,8\n,,,7\nElm,Sand,99,9\n,,499,8\n,,,7\n"
    instance = load(text, **TERMS)
    assert (offers_of(instance), instance.bidder_names, doubts_of(instance)) == ([BANDS] * 2, ["Ash", "Elm"], "")


def test_bands_of_nobody_are_refused(refusal):
    assert "line 3: nothing says whose band" in refusal("item,price,up_to\nSand,9,99\nSand,8,\n", **TERMS)


def test_figures_count_in_steps_of_the_quantity(load):
    instance = load(card("up_to,min_quantity", "9,0.07,0.03 8,100,"), **TERMS | {"items": {"Sand": 250.25}})
    assert (instance.quantities.tolist(), instance.quantity_decimals.tolist()) == ([25025], [2])
    assert (offers_of(instance), doubts_of(instance)) == ([(3, (7, 9), (10000, 8))], "")


@pytest.mark.parametrize(
    ("headings", "rows", "quantity", "offer", "doubt"),
    [
        ("capacity", "9,10.5", 80, (0, (10, 9)), "10.5 units in line 2 count as 10: the item is awarded in steps of 1"),
        ("min_quantity", "9,2.55", 8.5, (26, (None, 9)), "2.55 units in line 2 count as 2.6"),
        ("up_to", "9,0.5 8,7.5 7,", 80, (0, (7, 8), (None, 7)), ""),
        ("from,to", "9,1,99 8,100,", 800.5, (0, (990, 9), (None, 8)), "end the band before it at 99.9"),
        ("from", "9,0 8,100", 800.5, (0, (999, 9), (None, 8)), ""),
    ],
)
def test_a_finer_figure_is_kept_to(load, headings, rows, quantity, offer, doubt):
    instance = load(card(headings, rows), **TERMS | {"items": {"Sand": quantity}})
    assert offers_of(instance) == [offer]
    assert doubt in doubts_of(instance) if doubt else not doubts_of(instance)


def test_incremental_bands_cannot_share_a_step(refusal):
    message = refusal(card("up_to", "9,7.5 8,"), **TERMS | {"breaks": "incremental"})
    assert message.startswith("line 2: the band up to 7.5 ends inside a step")


def test_a_unit_at_which_two_bands_meet_is_doubted_where_it_prices_all(load):
    instance = load(text := card("from,to", "9,0,99 8,99,499 7,499,"), **TERMS)
    assert (offers_of(instance), doubts_of(instance)[:16]) == ([BANDS], "exactly 99 units")
    assert doubts_of(load(text, **TERMS | {"breaks": "incremental"})) == ""
