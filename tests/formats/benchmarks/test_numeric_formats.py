import numpy as np
import pytest

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats import numbers
from setpack.formats.registry import read, write
from tests.formats.helpers import bids_of, optimum
from tests.oracles import brute_force, random_auction

TOY = [(1, 10, {1}), (2, 12, {2}), (3, 18, {1, 3}), (4, 22, {2, 3})]
ORLIB = "3 4\n10 12 18 22\n2\n1 3\n2\n2 4\n2\n3 4\n"
CATS = "% a comment\ngoods 2\nbids 3\ndummy 4\n\n0\t1.5e+01\t0\t2\t#\n1\t20\t1\t2\t#\n7\t30\t0\t1\t#\n"


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (ORLIB, "orlib"),
        (ORLIB.replace("\n", " "), "orlib"),
        (ORLIB.replace(" ", "\n"), "orlib"),
        ("# by hand\n3 4\n10 12\n18 22\n2 1 3\n2 2 4 % second\n2 3 4", "orlib"),
        ("   3    4 \r\n10 1 \r\n12 2\r\n\r\n18 1 3\r\n22 2 3\r\n", "bidlist"),
        ("10.0 1\n12 2\n18 1 3\n22 2 3\n", "bidlist"),
    ],
)
def test_content_tells_orlib_from_a_bid_list(saved, text, format):
    instance = read(saved(text))
    assert (bids_of(instance), instance.account.format) == (TOY, format)


def test_a_bid_list_needs_neither_header_nor_decimals(load):
    assert bids_of(load("18 1 3\n22 2 3\n10 1\n")) == [(1, 18, {1, 3}), (2, 22, {2, 3}), (3, 10, {1})]


@pytest.mark.parametrize("layout", ["count above", "count beside", "ten to a line"])
@pytest.mark.parametrize("highest_price", [1, 20])
def test_orlib_that_is_cut_off_anywhere_is_refused_with_a_line(saved, layout, highest_price):
    rng = np.random.default_rng(highest_price)
    gap = "\n" if layout == "count above" else " "
    lines = ["24 6", " ".join(map(str, rng.integers(1, highest_price + 1, 6)))]
    lines += [f"3{gap}" + " ".join(map(str, rng.choice(6, 3, replace=False) + 1)) for _ in range(24)]
    text = "\n".join(lines)
    if layout == "ten to a line":
        text = "".join(token + " \n"[place % 10 == 9] for place, token in enumerate(text.split())).strip()
    assert read(saved(text)).n_bids == 6
    for end in (end for end, letter in enumerate(text) if letter.isspace() and end > 4):
        with pytest.raises(InputError, match=r"line \d+: the file is cut off"):
            read(saved(text[:end]))


def test_a_file_that_is_valid_both_ways_asks_for_the_flag(load, refusal):
    text = "2 3\n5 1 2\n1 1\n1 2\n"
    assert "--format" in refusal(text)
    assert load(text, format="orlib").prices.tolist() == [5, 1, 2]
    assert load(text, format="bidlist").prices.tolist() == [5, 1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ORLIB.replace("2 4", "2 5"), "line 6: under item 2, bid 5 is out of range"),
        (ORLIB.replace("2 4", "0 4"), "line 6: under item 2, bid 0 is out of range"),
        (ORLIB.replace("2 4", "2.5 4"), "line 6: under item 2, bid 2.5 is not a whole number"),
        (ORLIB.replace("12", "nan"), "line 2: 'nan' is not a finite number"),
        (ORLIB.replace("12", "1e999"), "line 2: '1e999' is not a finite number"),
        (ORLIB.replace("12", "1_2"), "line 2: '1_2' is not a number"),
        (ORLIB.replace("12", "\x1b[2J"), "line 2: '\\x1b[2J' is not a number"),
        (ORLIB.replace("12", "12,5"), "line 2: '12,5' is not a number; for decimal commas, pass --decimal comma"),
        (ORLIB + "1\n1\n", "line 9: more numbers follow"),
        ("3 1000000000000\n1 2\n", "line 1: 1,000,000,000,000 bids are more than the limit"),
        ("3 3\n10.5 1\n12.5 2 4\n9.5 3\n", "line 3: item 4 is out of range"),
        ("3 4\n10.5 1\n12.5 2 3\n9.5 3\n", "line 4: the header says 4 bids, but 3 follow"),
        ("3 2\n10.5 1\n12.5 2 3\n9.5 3\n", "line 4: the header says 2 bids, but 3 follow"),
        ("3 3\nnan 1\n12.5 2\n9.5 3\n", "line 2: 'nan' is not a finite number"),
        (CATS.replace("bids 3", "bids 4"), "line 8: the header says 4 bids, but 3 follow"),
        (CATS.replace("bids 3", "bids 1000000000000"), "line 3: 1,000,000,000,000 bids are more than the limit"),
        (CATS.replace("7\t", "1\t"), "line 8: bid id 1 is used twice"),
        (CATS.replace("1\t2\t#", "1\t6\t#"), "line 7: good 6 is out of range"),
        (CATS[:-3], "line 8: the bid does not end with '#'"),
        (CATS.replace("dummy 4", "maximums 2"), "line 4: 'maximums' needs a number for each"),
        (" \n\n", "the file is empty"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(refusal, text, message):
    assert refusal(text).startswith(message)


def test_blocks_may_end_anywhere_in_a_line(load, refusal, monkeypatch):
    monkeypatch.setattr(numbers, "_BLOCK", 3)
    assert bids_of(load("3 4\n\n10 1\n12 2\n18   1 3\n22 2 3")) == TOY
    assert refusal(ORLIB.replace("2 4", "2 x")).startswith("line 6: 'x'")


@pytest.mark.parametrize("text", [CATS, "2 3 #\r\n" + CATS.partition("\n\n")[2]])
def test_cats_dummies_are_bidders_with_alternatives(load, text):
    instance = load(text)
    assert bids_of(instance) == [("dummy 2", 15, {0}), ("dummy 2", 20, {1}), (7, 30, {0, 1})]
    assert instance.bid_ids.tolist() == [0, 1, 7]
    assert optimum(instance) == 30


@pytest.mark.parametrize("seed", range(40))
def test_cats_keeps_its_optimum_however_dummies_overlap(load, seed):
    whole = random_auction(seed, n_bids=9, n_items=10, bundle=2)
    lines = [f"{bid} {whole.prices[bid]} {' '.join(map(str, whole.items_of(bid)))} #" for bid in range(9)]
    instance = load("goods 4\nbids 9\ndummy 6\n" + "\n".join(lines))
    assert optimum(instance) == brute_force(whole)
    for dummy in range(4, 10):
        assert len({instance.bidder(bid) for bid in range(9) if dummy in whole.items_of(bid)}) <= 1


@pytest.mark.parametrize("format", ["orlib", "bidlist", "cats", "csv", "json", "lp", "mps"])
@pytest.mark.parametrize("n_items", [0, 3])
def test_an_auction_without_bids_reads_back(tmp_path, format, n_items):
    write(Instance.from_bundles([], [], n_items), tmp_path / "empty", format)
    assert read(tmp_path / "empty").n_bids == 0
