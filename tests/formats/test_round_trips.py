import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from setpack.errors import InputError
from setpack.formats import binary
from setpack.formats.registry import WRITABLE, read, write
from setpack.formats.tables.cells.formula_guard import from_spreadsheet, spreadsheet_safe
from setpack.support.fingerprints import import_closure
from tests.formats.helpers import bids_of, optimum
from tests.general_oracle import best_total, random_general_auction
from tests.oracles import random_auction

AWKWARD = [
    "A",
    "B",
    "A B",
    "007",
    "7",
    "=1+1",
    "a,b",
    'say "x"',
    "it's",
    "[x]",
    "#",
    "# 1",
    "NA",
    "ç|;",
    "Total",
    "-",
    "price",
]
TEXT = st.text(st.characters(codec="utf-8") | st.sampled_from(" ,;|\"'[]#=\\A1"), max_size=4)


def auction_with_rules(seed):
    auction, rng = random_auction(seed), np.random.default_rng(seed)
    n_bids, n_items = auction.n_bids, auction.n_items
    details = {
        "bid_ids": rng.permutation(AWKWARD)[:n_bids],
        "item_names": rng.permutation(AWKWARD)[:n_items],
        "bidders": rng.choice(AWKWARD[seed % 14 :][:4], n_bids),
        "xor_groups": rng.integers(-1, 3, n_bids),
        "reserves": rng.integers(0, 5, n_items) / 2,
    }
    return replace(auction, **{field: value for field, value in details.items() if rng.random() < 0.6 and n_bids})


@pytest.mark.parametrize("format", WRITABLE)
def test_converting_there_and_back_keeps_the_optimum(tmp_path, format):
    for seed in range(60):
        auction = auction_with_rules(seed)
        write(auction, tmp_path / "there", format)
        back = read(tmp_path / "there")
        assert optimum(back) == optimum(auction), seed
        assert back.account.format == format or auction.n_bids == 0, seed


def test_json_and_the_binary_form_lose_nothing(tmp_path):
    for seed in range(40):
        auction = auction_with_rules(seed)
        assert write(auction, tmp_path / "a.json.gz") == []
        binary.save(auction, tmp_path / "a.npz")
        copies = read(tmp_path / "a.json.gz"), binary.load(tmp_path / "a.npz")
        assert [copy.content_hash() for copy in copies] == [auction.content_hash()] * 2, seed


@pytest.mark.parametrize("format", WRITABLE)
def test_an_auction_of_any_kind_keeps_its_optimum_or_is_refused(tmp_path, format):
    kinds = set()
    for seed in range(200):
        auction, path = random_general_auction(seed, n_bids=6), tmp_path / str(seed)
        if not auction.item_quantities.any():
            continue
        try:
            write(auction, path, format)
        except InputError as error:
            assert "json" in str(error).partition("; write ")[2]
            assert not path.exists()
            continue
        kinds.add(auction.kind)
        assert best_total(read(path)) == best_total(auction), seed
        assert format != "json" or read(path).content_hash() == auction.content_hash()
        assert format != "json" or ('"format_version": 1' in path.read_text()) == auction.is_plain
    assert len(kinds) == {"json": 8, "lp": 8, "mps": 8, "cats": 2}.get(format, 1)


@settings(max_examples=100)
@given(names=st.lists(TEXT, min_size=4, max_size=4, unique=True))
def test_a_table_keeps_any_names_or_warns(tmp_path_factory, names):
    auction = replace(random_auction(3, 4, 4, "whole", 9), bid_ids=names, bidders=names, item_names=names)
    path = tmp_path_factory.getbasetemp() / "names.csv"
    losses, back = write(auction, path), read(path)
    assert optimum(back) == optimum(auction)
    assert losses or [str(name) for name in back.item_names] == [str(name) for name in back.bidders] == names


def test_whatever_is_lost_is_named(tmp_path):
    fields = {"bid_ids": ["x", "y"], "bidders": ["P", "P"], "item_names": ["A", "B"], "xor_groups": [0, 0]}
    auction = replace(random_auction(0, 2, 2, "tied", 9), reserves=[9, 9], **fields)
    losses = " ".join(write(auction, tmp_path / "a.dat"))
    assert all(what in losses for what in ("bid ids", "item names", "bidders", "XOR groups", "reserve prices"))
    assert write(random_auction(0), tmp_path / "a.dat") == []
    assert write(replace(auction, reserves=None), tmp_path / "a.csv") == []
    assert bids_of(read(tmp_path / "a.csv")) == bids_of(auction)


@given(text=TEXT)
def test_no_cell_runs_as_a_formula_and_the_change_can_be_undone(text):
    assert not spreadsheet_safe(text).lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    assert from_spreadsheet(spreadsheet_safe(text)) == text


def test_the_binary_form_depends_on_content_alone_and_checks_its_version(tmp_path):
    for name in ("one", "two"):
        binary.save(replace(auction_with_rules(1), name=name), tmp_path / name)
    assert (tmp_path / "one").read_bytes() == (tmp_path / "two").read_bytes()
    np.savez(tmp_path / "new.npz", format_version=99)
    (tmp_path / "two").write_bytes(b"PK")
    for name, message in (("new.npz", "format_version is 99"), ("two", "cannot be read as a stored instance")):
        with pytest.raises(InputError, match=message):
            binary.load(tmp_path / name)


def test_reading_imports_no_heavy_library(tmp_path):
    for format in WRITABLE:
        write(random_auction(1), tmp_path / format, format)
    script = (
        f"import sys, setpack; [setpack.read(name) for name in {WRITABLE}];"
        "print(sorted({'pandas', 'numba', 'scipy', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "[]\n"


def test_a_plain_table_loads_no_other_reader_and_fingerprints_still_cover_all(saved):
    path = saved("bidder,price,items\nP,28,A\n", "bids.csv")
    script = f"import sys; from setpack.formats.registry import read; read({str(path)!r}); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    others = {f"setpack.formats.{name}" for name in ("models.lp", "benchmarks.cats", "json.reader", "tables.files.xls")}
    assert loaded.isdisjoint(others)
    assert others <= import_closure("setpack.formats.registry")
