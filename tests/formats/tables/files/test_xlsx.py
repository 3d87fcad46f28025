import io
import random
import zipfile

import pytest

from setpack.formats import limits
from tests.formats.helpers import bids_of
from tests.formats.mutation import is_read, mutated
from tests.formats.workbooks import xlsx

ROWS = [["bidder", "price", "items"], ["P", 1.234, "A"], ["Q", 20, 7]]
BIDS = [("P", 1.234, {"A"}), ("Q", 20, {"7"})]


def test_the_table_is_found_among_titles_margins_and_other_sheets(load):
    rows = [["Auction of 2024"], [], *([None, *row] for row in ROWS)]
    assert bids_of(load(xlsx(Notes=[["Read me"]], Bids=rows))) == BIDS


def test_two_sheets_of_bids_ask_for_the_flag(load, refusal):
    content = xlsx(First=ROWS[:2], Second=ROWS)
    assert "'First', 'Second' could be the one to read; name one with --sheet" in refusal(content)
    assert bids_of(load(content, sheet="Second")) == BIDS
    assert "did you mean 'Second'" in refusal(content, sheet="secnd")


def test_cells_are_read_as_the_sheet_shows_them(load):
    def edit(sheet):
        sheet.merge_cells("A2:A3")
        sheet["C3"].number_format = "000"

    assert bids_of(load(xlsx(edit, Bids=ROWS))) == [("P", 1.234, {"A"}), ("P", 20, {"007"})]


def test_rows_under_a_merged_price_are_one_bid(load):
    content = xlsx(lambda sheet: [sheet.merge_cells(cells) for cells in ("A2:A3", "B2:B3")], Bids=ROWS)
    assert bids_of(load(content)) == [("P", 1.234, {"A", "7"})]


def test_a_matrix_and_its_reserve_prices_may_share_a_workbook(load, saved):
    content = xlsx(
        Bids=[[None, 1, 2], ["A", 1, 1], ["B", None, True], ["Valor", 5, 7]], Floor=[["item", "reserve"], ["B", 8]]
    )
    instance = load(content, reserves=saved(content, "reserves.xlsx"))
    assert bids_of(instance) == [(1, 5, {"A"}), (2, 7, {"A", "B"})]
    assert instance.reserves.tolist() == [0, 8]


@pytest.mark.parametrize(("cell", "cause"), [("=1+1", "the price is missing"), (True, "the price 'True' is not a")])
def test_a_cell_without_a_price_is_refused_with_its_row(refusal, cell, cause):
    assert refusal(xlsx(Bids=[*ROWS, [], ["R", cell, "B"]])).startswith(f"line 5: {cause}")


@pytest.mark.filterwarnings("error")
def test_a_workbook_with_mutated_parts_gives_an_auction_or_a_refusal(saved):
    rng, original = random.Random(0), zipfile.ZipFile(io.BytesIO(xlsx(Bids=ROWS)))
    outcomes = set()
    for target in ["xl/worksheets/sheet1.xml"] * 40 + original.namelist() * 3:
        with zipfile.ZipFile(path := saved(b"", "bids.xlsx"), "w") as archive:
            for name in original.namelist():
                archive.writestr(name, mutated(original.read(name), rng) if name == target else original.read(name))
        outcomes.add(is_read(path))
    assert outcomes == {True, False}


def test_damaged_and_oversized_workbooks_are_refused(refusal, monkeypatch):
    assert "not a readable .xlsx workbook" in refusal(xlsx(Bids=ROWS)[:-40])
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2**21)
    assert "unpacks to more than the limit" in refusal(bomb.getvalue())
