import io
from collections import namedtuple
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import setpack
from setpack.errors import InputError, InputWarning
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


GRID = pd.DataFrame({"Ash": [41, 58, 30], "Elm": [44, 52, 35]})
BUNDLES = pd.DataFrame({"bidder": list("PQR"), "price": [28, 20, 32], "items": [["A"], ["B"], ["A", "B"]]}, [5, 9, 2])
LINES = pd.DataFrame(
    [("Lime", 2.5, "Ash", 6, 15), ("Lime", 2.5, "Elm", 4, 10), ("Sand", 10, "Ash", 4, 40), ("Sand", 10, "Elm", 5, 50)],
    columns=["item", "quantity", "bidder", "rate", "amount"],
)
PIVOT = LINES.pivot(index=["item", "quantity"], columns="bidder", values=["rate", "amount"])
TABULATION = PIVOT.swaplevel(axis=1).sort_index(axis=1, level=0, sort_remaining=False).reset_index()


def award_of(instance):
    return {(row["bidder"], *row["items"]) for row in setpack.solve(instance).allocation}


@pytest.mark.parametrize("options", [{}, {"shape": "grid"}])
@pytest.mark.parametrize("index", [[0, 1, 2], [101, 107, 102]])
def test_the_integer_index_of_a_grid_names_its_items(index, options):
    instance = from_frame(GRID.set_axis(index), buy=True, strict=True, **options)
    assert award_of(instance) == set(zip(["Ash", "Elm", "Ash"], index, strict=True))


def test_a_first_column_of_whole_numbers_names_the_items_if_it_is_unlike_the_prices():
    numbered = GRID.assign(Zone=[1, 2, 3])[["Zone", "Ash", "Elm"]]
    assert award_of(from_frame(numbered, buy=True, shape="grid", strict=True)) == {("Ash", 1), ("Elm", 2), ("Ash", 3)}
    with pytest.warns(InputWarning, match="'Zone' is read as the items"):
        assert ("Elm", 905) in award_of(from_frame(numbered.assign(Zone=[700, 905, 801]), buy=True, shape="grid"))
    with pytest.warns(InputWarning, match="'Zone' is read as prices"):
        assert ("Zone", 0) in award_of(from_frame(numbered.assign(Zone=[40, 41, 42]), buy=True))
    with pytest.raises(InputError):
        from_frame(pd.DataFrame({"x": [28.5, 20], "y": [1, 2]}), sell=True)


@pytest.mark.parametrize("frame", [BUNDLES, BUNDLES.drop(columns="bidder"), BUNDLES.set_axis(list("xyz"))])
def test_an_exploded_frame_holds_the_same_bids_and_winners_lead_back_to_the_index(frame):
    for each in (frame, frame.explode("items")):
        result = setpack.solve(setpack.read(each))
        assert (result.objective, result.winners) == (48, [1, 2])
        assert each.loc[result.winner_index, "price"].tolist() == [28, 20]


def test_labels_that_concat_repeats_join_no_bids():
    rows = [pd.DataFrame([bid], columns=["bidder", "price", "items"]) for bid in [("P", 5, "A"), ("Q", 5, "B")]]
    assert from_frame(pd.concat(rows), strict=True).n_bids == 2
    with pytest.warns(InputWarning, match="other bids share a label too"):
        from_frame(pd.concat([*rows, rows[1].assign(items="C")]))


def test_bids_that_are_no_rows_of_a_frame_have_no_index():
    matrix = pd.DataFrame({"P": [1, None, 28.1], "R": [1, 1, 32]}, index=["A", "B", "price"])
    assert [setpack.solve(each).winner_index for each in (from_frame(matrix), from_bids(BIDS))] == [None, None]


@pytest.mark.parametrize(
    "frame", [PIVOT, TABULATION, pd.read_csv(io.StringIO(TABULATION.to_csv(index=False)), header=[0, 1])]
)
def test_columns_with_two_levels_are_a_tabulation(frame):
    instance = from_frame(frame, buy=True, strict=True)
    assert (setpack.solve(instance).objective, award_of(instance)) == (50, {("Elm", "Lime"), ("Ash", "Sand")})


@pytest.mark.parametrize(
    ("frame", "options"), [(GRID, {"buy": True}), (BUNDLES.explode("items"), {}), (PIVOT, {"buy": True})]
)
def test_a_frame_reads_the_same_by_its_saved_layout(frame, options, tmp_path):
    guessed = setpack.read(frame, save_layout=tmp_path / "layout.yaml", **options)
    assert setpack.read(frame, layout=tmp_path / "layout.yaml", **options).content_hash() == guessed.content_hash()


def indexed(text):
    return pd.read_csv(io.StringIO(text), index_col=0).rename_axis(None)


@pytest.mark.parametrize(
    "give",
    [io.StringIO, lambda text: io.BytesIO(text.encode("utf-16")), lambda text: pd.read_csv(io.StringIO(text)), indexed],
)
def test_every_table_may_be_a_frame_or_an_open_file(give, saved):
    texts = {
        "items": "item,depot,baseline\nSão,north,9\nB,south,\n",
        "bidders": "bidder,fixed_cost\nAsh,3\nElm,\n",
        "reserves": "item,reserve\nB,8\n",
    }
    bids = "id,supplier,cost,items\n1,Ash,5,São\n2,Elm,6,São\n3,Elm,7,B\n"
    paths = {name: saved(text, f"{name}.csv") for name, text in texts.items()}
    from_paths = setpack.read(saved(bids), buy=True, **paths)
    given = setpack.read(
        io.StringIO(bids) if give is indexed else give(bids),
        buy=True,
        **{name: give(text) for name, text in texts.items()},
    )
    assert given.content_hash() == from_paths.content_hash()
    result = setpack.solve(given)
    setpack.write_result(result, paths["items"].with_suffix(".json"))
    assert (result.objective, "NaN" in paths["items"].with_suffix(".json").read_text()) == (13, False)
    with pytest.raises(InputError, match=r"(line 3|row 2): item 'B' is listed twice"):
        setpack.read(io.StringIO("price,items\n1,B\n"), items=give("item,quantity\nB,1\nB,2\n"))


def test_an_open_file_stays_open_and_is_not_overwritten(saved):
    path = saved("price,items\n1,Seção\n".encode("cp1252"), "bids.csv")
    with path.open(encoding="cp1252") as file:
        result = setpack.solve(setpack.read(file))
        assert (file.closed, result.instance.name, result.allocation[0]["items"]) == (False, "bids", ["Seção"])
    with pytest.raises(InputError, match="would overwrite"):
        setpack.write_result(result, path)
    with pytest.raises(InputError, match="closed file"):
        setpack.read(file)
    with path.open(encoding="utf-8") as file, pytest.raises(InputError, match="open it in binary mode"):
        setpack.read(file)
