"""What a workbook shows beside its values, in each format."""

import datetime
import io
import struct
import zipfile
from importlib import import_module

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

from setpack.formats.tables.files.sheet import Looks
from setpack.formats.tables.table import trimmed
from tests.formats.helpers import bids_of, doubts_of
from tests.formats.workbooks import ods, xls, xlsx

ROWS = [["bidder", "price", "items"], ["Zoë", 12.5, "A"], ["Q", 20, "B"], ["R", 31, "A;B"]]
BIDS = [("Zoë", 12.5, {"A"}), ("Q", 20, {"B"}), ("R", 31, {"A", "B"})]


def marked_xlsx(rows, hidden=(), struck=(), merged=(), commented=(), strikes_if=False):
    def edit(sheet):
        lowest = FormulaRule(["B2=MIN(B:B)"], font=Font(strike=strikes_if, color="00AA00"))
        sheet.conditional_formatting.add("B2:B9", lowest)
        for cells in merged:
            sheet.merged_cells.add(cells)
        for cell in commented:
            sheet[cell].comment = Comment("late", "")
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
        for cell in (cell for line in struck for cell in sheet[line]):
            cell.font = Font(strike=True)

    return xlsx(edit, Bids=rows)


def as_calculated(sheet):
    sheet.parent.calculation.fullCalcOnLoad = False


def with_saved_value(content, value):
    original, changed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in original.namelist():
            xml = original.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            archive.writestr(name, xml.replace(b"<v />", b"<v>%d</v>" % value))
    return changed.getvalue()


@pytest.mark.parametrize(("format", "make"), [("xlsx", marked_xlsx), ("xls", xls), ("ods", ods)])
class TestEveryFormat:
    def test_the_content_tells_the_format(self, load, format, make):
        instance = load(make(ROWS))
        assert (instance.account.format, bids_of(instance), doubts_of(instance)) == (format, BIDS, "")

    def test_a_hidden_row_is_read_and_doubted(self, load, format, make):
        instance = load(make(ROWS, hidden=[3]))
        assert bids_of(instance) == BIDS
        assert "hidden (row 3)" in doubts_of(instance)

    def test_a_struck_row_is_left_out_and_doubted(self, load, format, make):
        instance = load(make(ROWS, struck=[4]))
        assert (bids_of(instance), instance.account.left_out) == (BIDS[:2], (("row 4", "struck through"),))
        assert "struck through (row 4)" in doubts_of(instance)

    def test_a_comment_is_the_only_doubt_of_its_cell(self, load, format, make):
        instance = load(make(ROWS, commented=["B3"]))
        assert (bids_of(instance), doubts_of(instance)) == (BIDS, "the comment on cell B3 is not read")

    def test_a_conditional_format_that_strikes_through_is_doubted(self, load, format, make):
        assert "conditional format is struck through" in doubts_of(load(make(ROWS, strikes_if=True)))

    def test_a_merged_heading_reaches_down_but_not_across(self, format, make):
        rows = [["Tabulation"], ["Item", "Ash", "Ash", "Elm", ""], ["", "Rate", "Sum", "Rate", "Sum"]]
        content = make(rows, merged=["A1:IV1", "A2:A3", "B2:C2", "D2:E2"])
        (sheet,) = import_module(f"setpack.formats.tables.files.{format}").sheets(content)
        shown = [trimmed(cells) for _, cells in sheet.rows(Looks())]
        assert shown == [["Tabulation"], ["Item", "Ash", "", "Elm"], ["Item", "Rate", "Sum", "Rate", "Sum"]]

    @pytest.mark.parametrize("column", range(3))
    def test_an_error_is_refused_with_its_cell(self, refusal, format, make, column):
        row = ["#N/A" if at == column else cell for at, cell in enumerate(["S", 5, "C"])]
        assert f"(cell {'ABC'[column]}5)" in refusal(make([*ROWS, row]))

    def test_a_file_that_is_cut_off_is_refused(self, refusal, format, make):
        assert "workbook" in refusal(make(ROWS)[:700])


def test_what_only_dresses_a_sheet_is_no_doubt(load):
    def edit(sheet):
        sheet["A3"] = CellRichText(TextBlock(InlineFont(b=True, strike=False), "Q"))
        sheet["XFD2"].fill = sheet["A1048576"].fill = PatternFill("solid", "FF0000")
        sheet.row_dimensions[1_000_000].hidden = sheet.column_dimensions["XFD"].hidden = True
        sheet.defined_names.add(DefinedName("_xlnm.Print_Titles", attr_text="#N/A"))

    assert bids_of(load(xlsx(edit, Bids=ROWS), strict=True)) == BIDS


def test_small_sectors_that_go_round_in_a_circle_are_refused(refusal):
    content = bytearray(xls(ROWS))
    struct.pack_into("<2i", content, 60, 2, 1)  # the table of small sectors: in the stream's first sector
    struct.pack_into("<128i", content, 3 * 512, *[2] * 128)
    struct.pack_into("<2i", content, 2 * 512 + 116, 2, 4096)
    struct.pack_into("<i", content, 2 * 512 + 128 + 120, 100)
    assert "not a readable .xls workbook" in refusal(bytes(content))


def test_a_row_that_is_repeated_without_end_is_refused(refusal):
    assert "more than 1,048,576 rows" in refusal(ods(ROWS, repeats=10**9))


def test_a_formula_counts_by_a_saved_value_that_is_not_a_placeholder(load, refusal):
    content = xlsx(Bids=[*ROWS[:2], ["Q", "=4*5", "B"]])
    assert bids_of(load(with_saved_value(content, 20))) == BIDS[:2]
    for unsaved in (content, with_saved_value(content, 0)):
        assert "cell B3 holds the formula '=4*5' with no saved value" in refusal(unsaved)


@pytest.mark.parametrize("make", [xls, ods, lambda rows: with_saved_value(xlsx(as_calculated, Bids=rows), 0)])
def test_formulas_that_are_all_saved_as_zero_are_doubted(load, make):
    assert "the formula in cell B3 may be out of date" in doubts_of(load(make([*ROWS[:2], ["Q", "=0", "B"]])))


def test_a_reserve_does_not_vanish_with_its_formula(refusal):
    assert "reserve price is missing" in refusal(xlsx(Bids=[["price", "item", "reserve"], [5, "A", "=3*3"]]))


def test_a_total_needs_no_saved_value(load):
    assert bids_of(load(xlsx(Bids=[*ROWS, ["Total", "=SUM(B2:B4)"]]))) == BIDS


def test_a_date_among_numbered_items_is_refused(refusal):
    assert "is a date" in refusal(xlsx(Bids=[["price", "items"], [5, datetime.date(2031, 2, 4)], [3, 2]]))


@pytest.mark.parametrize(
    ("edit", "doubt"),
    [
        (lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)), "struck through (cell B3)"),
        (lambda sheet: setattr(sheet["A3"], "value", CellRichText(TextBlock(InlineFont(strike=True), "Q"))), "part of"),
        (lambda sheet: setattr(sheet["A3"], "fill", PatternFill("solid", "FF0000")), "unlike the other bids (row 3)"),
        (lambda sheet: setattr(sheet.column_dimensions["B"], "hidden", True), "hidden (column B)"),
        (lambda sheet: [setattr(sheet[at], "number_format", f"{s}0") for at, s in (("B2", "$"), ("B3", "€"))], "'€'"),
    ],
)
def test_a_mark_on_a_cell_is_a_doubt(load, edit, doubt):
    instance = load(xlsx(edit, Bids=ROWS))
    assert bids_of(instance) == BIDS
    assert doubt in doubts_of(instance)


def test_other_sheets_are_listed_and_doubted_if_they_hold_figures(load):
    instance = load(xlsx(Bids=ROWS, Blank=[], More=[["S", 40, "A"]]))
    assert [part for part, _ in instance.account.left_out] == ["sheet 'Blank'", "sheet 'More'"]
    assert doubts_of(instance).startswith("sheet 'More' is not read, though it holds figures")
