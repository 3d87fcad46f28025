from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from setpack.errors import InputError
from setpack.formats.frames import from_bids, from_frame
from tests.formats.helpers import bids_of, optimum

BIDS = [("P", 28.1, {"A"}), ("R", 32, {"A", "B"})]
Bid = namedtuple("Bid", "items price bidder")


@pytest.mark.parametrize(
    "bids",
    [
        BIDS,
        iter([["P", Decimal("28.1"), "A"], ["R", np.int64(32), np.array(["A", "B"])]]),
        [{"bidder": "P", "price": "28.1", "items": "A"}, {"bidder": "R", "price": 32, "items": "A,B"}],
        [Bid(["A"], 28.1, "P"), Bid(("A", "B"), 32, "R")],
    ],
)
def test_plain_bids_make_an_auction(bids):
    assert bids_of(from_bids(bids)) == BIDS


def test_listed_names_are_never_split_and_numbers_stay_numbers():
    assert bids_of(from_bids([(1, ["A", "B", "A B", "C, D"]), (2, [])])) == [
        (1, 1, {"A", "B", "A B", "C, D"}),
        (2, 2, set()),
    ]
    assert bids_of(from_bids([(7, 1, range(2))])) == [(7, 1, {0, 1})]
    assert from_bids([], name="none").n_bids == 0


def test_plain_bids_take_rules():
    bids = [("P", 1, ["A"], "g"), ("P", 2, ["B"], "g"), ("P", 4, ["C"], None)]
    assert [optimum(from_bids(bids, **rules)) for rules in ({}, {"xor": "bidder"}, {"reserves": {"C": 5}})] == [6, 4, 2]


@pytest.mark.parametrize(
    ("bid", "message"),
    [
        (("Q", float("nan"), ["A"]), "bid 2: the price is missing"),
        (("Q", None, ["A"]), "bid 2: the price is missing"),
        (("Q", ["A"], 5), "bid 2: the price 'A' is not a finite number"),
        (("Q", "price", ["A"]), "bid 2: the price 'price' is not a finite number"),
        (5, r"bid 2: 5 is not \(price, items\)"),
        ({"prise": 1}, "bid 2: unknown key 'prise'; did you mean 'price'"),
    ],
)
def test_a_faulty_bid_is_refused_with_its_position(bid, message):
    with pytest.raises(InputError, match=message):
        from_bids([BIDS[0], bid])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(BIDS, columns=["bidder", "price", "items"], index=[5, 9]),
        pd.DataFrame(BIDS, columns=["Licitante", "Valor", "Produtos"]).set_index("Licitante"),
        pd.DataFrame({"bidder": ["P", "R"], "price": np.float32([28.1, 32]), "items": ["A", "A;B"]}),
        pd.DataFrame({"bid": [1, 2, 2], "bidder": ["P", "R", None], "price": [28.1, 32, None], "item": list("AAB")}),
        pd.DataFrame({"P": [1, None, 28.1], "R": [1, 1, 32]}, index=["A", "B", "price"]),
        pd.DataFrame(
            {"bidder": ["P", "R"], "A": [True, True], "B": [False, True], "price": [28.1, 32]}
        ).convert_dtypes(),
    ],
)
def test_a_frame_of_any_shape_makes_an_auction(frame):
    assert bids_of(from_frame(frame)) == BIDS


def test_a_frame_takes_the_options_of_a_file_and_is_refused_by_row():
    frame = pd.DataFrame({"cost": [1, np.nan], "routes": ["A", "B"]})
    assert from_frame(frame[:1], price_column="cost", items_column="routes", name="x").name == "x"
    with pytest.raises(InputError, match=r"^row 2: the price is missing"):
        from_frame(frame, price_column="cost", items_column="routes")
