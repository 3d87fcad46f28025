import pytest

from tests.formats.helpers import bids_of

BIDS = [("P", 28, {"A"}), ("Q", 20, {"B"}), ("R", 32.5, {"A", "B"})]
HEADER = "bidder,price,items\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + 'P,28,A\nQ,20,B\nR,32.5,"A,B"\n',
        HEADER + "P,28,A\nQ,20,B;\nR,32.5,A | B",
        ' Bidder Name , Bid Amount (USD) , Lots\n P , 28 , "A" \nQ,20,B\nR, 32.5, "A, B"\n',
        "Leilão 2024\n;;\nLICITANTE;Preço (R$);Produtos\nP;R$ 28,00;A\n;;\nQ;R$ 20,00;B\nR;R$ 32,50;A, B\nTotal;80,5;",
        "sep=;\nlicitante;lance;itens\nP;28;A\nQ;20;B\nR;32,5;A|B\n",
        "Maximum bids\nbidder\tbid\titems\tnote\nP\t28\tA\tlate\nQ\t20\tB\nR\t32.5\tA,B\n",
        "# exported, in full\n" + HEADER + "P,28,A\n" + HEADER + 'Q,20,B\n# a note\nR,32.5,"A\nB"\n',
        ",bidder,price,items\n0,P,28.0,['A']\n1,Q,20.0,{B}\n2,R,32.5,\"['A', 'B']\"\n",
        "bidder,price,item 1,item 2\nP,28,A,\nQ,20,B\nR,32.5,A,B\n",
        "bidder,A,B,price\nP,1,0,28\nQ,,x,20\nR,1,1,32.5\nTotal,2,2,80.5\n",
        "bid,bidder,item,price\n1,P,A,28\n2,Q,B,20\n3,R,A,32.5\n3,R,B,32.5\n",
        "lance;licitante;produto;valor;quantidade\nx;P;A;28;1\ny;Q;B;20;1\nz;R;A;32,5;1\nz;;B;;1\n",
        "bidder,item,price\nP,A,28\nQ,B,20\nR,A,32.5\n,B,\n",
        "item,P,Q,R\nA,1,0,1\nB,0,1,1\nprice,28,20,32.5\n",
        "Tabela 1\n\nLance Produto;P;Q;R\nA;1;;1\nB;;1;1\n\nValor do lance;28;20;32,5\n",
        ",,b1,b2,b3\n,Bidder,P,Q,R\n,Price,28,20,32.5\n,A,x,,X\n,B,,x,x\n",
        "item,P,Q,R,notes\nA,1E+00,0,1.0,checked\nB,0,１,1,\nprice,28,20,32.5,checked\n",
        "item,P,Q,R,Total\nA,1,0,1,2\nB,0,1,1,2\nprice,28,20,32.5,80.5\n",
    ],
)
def test_every_layout_gives_the_same_auction(load, text):
    assert bids_of(load(text, "bids.csv")) == BIDS


def test_the_rows_of_a_bid_need_not_be_adjacent(load):
    instance = load("id,item,price\nx,A,5\ny,A,7\nx,B,5\n")
    assert bids_of(instance) == [("x", 5, {"A", "B"}), ("y", 7, {"A"})]


def test_a_matrix_needs_no_header(load):
    assert bids_of(load("A,1,\nB,1,1\nvalor,5,7\n")) == [(1, 5, {"A", "B"}), (2, 7, {"B"})]


def test_a_first_row_that_may_hold_prices_or_items_asks_for_the_flag(load, refusal):
    text = "price,1,2\n28,1,0\n32,1,1\n"
    assert "--shape" in refusal(text)
    assert bids_of(load(text, shape="bids")) == [(1, 28, {1}), (2, 32, {1, 2})]
    assert bids_of(load(text, shape="matrix")) == [(1, 1, {28, 32}), (2, 2, {32})]


def test_flags_name_any_other_columns(load, refusal):
    text = "who,cost,value,routes\nP,28,0,A\nQ,20,0,B\nR,32.5,0,A;B\n"
    assert "--items-column" in refusal(text)
    assert bids_of(load(text, bidder_column="Who", price_column="cost", items_column="routes")) == BIDS
    assert "--bidder-column names 'firm'" in refusal(text, bidder_column="firm", items_column="routes")


def test_names_are_text(load):
    instance = load("id,bidder,price,items\n01,NA,1,007\n1,null,2,7\n#3,'=cmd,3,Lot  1;Se\u0301\n4,Total,4,Sé")
    assert bids_of(instance) == [
        ("NA", 1, {"007"}),
        ("null", 2, {"7"}),
        ("=cmd", 3, {"Lot 1", "Sé"}),
        ("Total", 4, {"Sé"}),
    ]
    assert instance.bid_ids.tolist() == ["01", "1", "#3", "4"]


@pytest.mark.parametrize(
    "cells",
    [("A", "B", "A B"), ("A B", "B C"), ("1 2", "3 4"), ("ash elm", "elm oak"), ("Lot 1", "Area 2", "Lot 1 Area 2")],
)
def test_spaces_that_look_like_separators_ask_for_the_flag(load, refusal, cells):
    text = "price,items\n" + "".join(f"1,{cell}\n" for cell in cells)
    assert "--item-separator space" in refusal(text)
    assert load(text, item_separator=",").item_names.tolist() == list(cells)
    assert load(text, item_separator="space").n_items == len(set(" ".join(cells).split()))


def test_ordinary_names_with_spaces_are_single_items(load):
    names = ["Lot 1", "Lot 2", "Lot A", "São Paulo", "Rio de Janeiro", "R&D"]
    assert load("price,items\n" + "".join(f"1,{name}\n" for name in names)).item_names.tolist() == names


def test_rows_that_may_be_one_bid_or_two_ask_for_the_flag(load, refusal):
    text = "bidder,item,price\nP,A,28\nR,A,32\nR,B,32\n"
    assert refusal(text).startswith("line 4: 'R' also bids 32 on line 3: pass --shape long")
    assert bids_of(load(text, shape="long")) == [("P", 28, {"A"}), ("R", 32, {"A", "B"})]
    assert load(text, shape="bids").n_bids == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "P,28,A\nQ,,B\n", "line 3: the price is missing"),
        ("price,items\n28,A\n,B\n", "line 3: the price is missing"),
        (HEADER + "P,28,A\nQ,20", "line 3: the items are missing"),
        (HEADER + "P,28,A\nP,9,B\n,20,B\n", "line 4: the bidder is missing"),
        (HEADER + "P,28,A\nR,32,A,B\n", "line 3: 'B' is beyond the last heading"),
        (HEADER + 'P,28,"A\nQ,20,B\n', "line 2: a quotation mark is not closed"),
        (HEADER + 'P,28,"A\nQ,20,"B;C"\n', "line 2: a quotation mark is not closed"),
        (HEADER + "P,28,A;A\n", "line 2: the bid asks for item 'A' twice; a multi-unit"),
        (HEADER + "P,28,A\nQ,20,2x A\n", "line 3: '2x A' looks like several"),
        (
            HEADER + "P,28,A\nQ,20,B\nR,9,A+B",
            "line 4: 'A+B' looks like several items: if it is, pass --item-separator '+'",
        ),
        ("id,price,items\n1,5,A;B\n1,5,C\n", "line 3: bid id '1' is used twice, first on line 2"),
        ("id,price,item\n1,5,A\n1,6,B\n", "line 3: bid id '1' is repeated from line 2 with another price"),
        ("id,price,item,qty\n1,5,A,1\n2,6,B,3\n", "line 3: the quantity is '3', not 1; a multi-unit"),
        ("bid,bidder,items\n1,P,A\n2,Q,B\n", "line 1: no column is known to hold the price"),
        ("bid,cost,items\n17,5,A\n40,6,B\n", "line 1: no column is known to hold the price"),
        ("value,amount,items\n1,2,A\n", "line 1: each of 'value', 'amount' could be the price"),
        ("item,P,Q\nA,1,2\nprice,5,6\n", "line 2: '2' stands where 1, x, 0 or nothing should"),
        ("item,P,Q\nA,1,1\nprice,5,\n", "line 3: the price is missing"),
        ("item,P,P\nA,1,1\nprice,5,6\n", "line 1: bid id 'P' is used twice"),
        ("item,P,Q\nA,1,1\nA,0,1\nprice,5,6\n", "line 3: item 'A' has a second row"),
        ("P,28,A\nQ,20,B\n", "line 1: this is in no format that setpack knows, or it is a table without"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(refusal, text, message):
    assert refusal(text, "bids.csv").startswith(message)
