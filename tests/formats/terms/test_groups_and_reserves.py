import pytest

from setpack.errors import InputError
from tests.formats.helpers import optimum

BIDS = "bidder,price,items\nP,28,A\nP,20,B\nR,32,A;B\n"


def test_bids_combine_unless_they_are_alternatives(load, refusal):
    assert optimum(load(BIDS)) == 48
    assert optimum(load(BIDS, xor="bidder")) == 32
    assert "--group-column" in refusal(BIDS, xor="group")
    assert "--bidder-column" in refusal("price,items\n1,A\n", xor="bidder")


def test_a_group_counts_within_its_bidder(load):
    text = "bidder,price,items,grupo\nP,1,A,g\nP,2,B,g\nP,4,C,\nP,8,D,\nQ,16,E,g\n"
    assert optimum(load(text)) == 30
    assert optimum(load(text, xor="none")) == 31
    assert optimum(load(text, xor="bidder")) == 24


def test_a_column_of_yes_and_no_marks_a_bidders_alternatives(load):
    assert optimum(load("bidder,price,items,xor\nP,1,A,yes\nP,2,B,Yes\nP,4,C,no\nP,8,D,no\n")) == 14


def test_reserves_come_from_a_mapping_a_file_or_a_column(load, saved):
    assert optimum(load(BIDS, reserves={"B": 21})) == 32
    instance = load(BIDS, reserves=saved("Lote;Preço mínimo\nB;R$ 21,50\nC;3\n", "reserves.csv"))
    assert (instance.item_names.tolist(), instance.reserves.tolist()) == (["A", "B", "C"], [0, 21.5, 3])
    assert load("id,item,price,reserve\n1,A,5,2\n1,B,5,3\n2,A,4,2\n").reserves.tolist() == [2, 3]
    assert load("item,P,reserve\nA,1,2\nB,1,\nprice,5,\n").reserves.tolist() == [2, 0]


def test_numbered_items_take_reserves_by_number(load):
    assert load("2 2\n1.5 1\n2.5 2\n", reserves={2: 3}).reserves.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("item,reserve\nA,1\nb,2\n", r"line 3: .* item 'b', which no bid asks for; did you mean 'B'"),
        ("item,reserve\nA,1\nA,2\n", "line 3: item 'A' has a second reserve price"),
        ("item,reserve\nA,-1\n", "line 2: the reserve price of item 'A' is negative"),
        ("item,reserve\nA,1,5\n", "line 2: the row has more cells"),
        ("item,reserve\nA,free\n", "line 2: the reserve price 'free' is not a finite number"),
        ("A,1\n", "needs the headings 'item' and 'reserve'"),
    ],
)
def test_a_fault_in_the_reserves_names_their_file(load, saved, table, message):
    with pytest.raises(InputError, match=rf"reserves\.csv.*{message}"):
        load(BIDS, reserves=saved(table, "reserves.csv"))


def test_misspelt_options_get_the_nearest_name(load):
    for options, nearest in (
        ({"price_colum": "x"}, "price_column"),
        ({"xor": "biddr"}, "bidder"),
        ({"format": "cat"}, "cats"),
    ):
        with pytest.raises(InputError, match=f"did you mean '{nearest}'"):
            load(BIDS, **options)
