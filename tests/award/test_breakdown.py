"""The award by line, by bidder and by limit, on the screen and in each kind of file."""

import csv
import html
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

import setpack
from setpack.award.statement import fallback_cost
from setpack.cli.summary import summary
from tests.award.test_documents import sheets
from tests.part_auctions import instance_of, random_part_auction
from tests.subproblems import seeds

ROOT = Path(__file__).parents[2]

BIDS = "bidder,item,price,up_to\nU,A,10,59\nU,A,9,80\nV,A,12,\nV,B,5.25,30\n"
ITEMS = "item,quantity,fallback,baseline,plant\nA,100,20,13,=1+1\nB,40,7,6,<b>\n"
BIDDERS = "bidder,fixed_cost,size\nU,50,large\nV,0,small\n"
RULES = {
    "discounts": [{"bidder": "V", "percent": 2.5, "from_amount": 400}],
    "limits": [
        {"name": "no one above half", "measure": "units", "each": "bidder", "at_most": "50%"},
        {"name": "small firms", "measure": "amount", "bidders": {"size": "small"}, "at_least": 100},
    ],
    "scenarios": {"free": {"limits": None}},
}


def read(folder, bids, items, bidders=None, **options):
    files = {"bids": bids, "items": items, "bidders": bidders}
    paths = {name: folder / f"{name}.csv" for name, text in files.items() if text}
    for name, path in paths.items():
        path.write_text(files[name])
    return setpack.read(paths.pop("bids"), divisible=True, **paths, **options)


def screen(result, **options):
    return [re.split(r"  +", line) for line in summary(result, **options)]


def csv_rows(result, folder):
    setpack.write_result(result, folder / "award.csv")
    return list(csv.DictReader((folder / "award.csv").read_text("utf-8-sig").splitlines()))


def added(rows, column):
    return sum(Decimal(row[column] or 0) for row in rows)


@pytest.fixture(scope="module")
def tender(tmp_path_factory):
    """U is held to 70 units at 9, with a fixed cost of 50. V has 517.50 less 2.5%, and 10 of B cost 70 elsewhere.

    Without the limit U would have 80 units, and V, with 397.50, would miss the discount: so U has 79.
    """
    auction = read(tmp_path_factory.mktemp("tender"), BIDS, ITEMS, BIDDERS, buy=True, breaks="all-units", rules=RULES)
    return setpack.solve(auction, explain=True)


def test_the_screen_gives_the_result_first_and_then_bidders_limits_and_lines(tender):
    lines = screen(tender)
    assert lines[2] == ["Cost", "1,254.5625 from 3 winning bids and the fallback, with discounts and fixed costs"]
    assert lines[3] == ["Saving", "285.4375 (18.5%) against the baseline of 1,540.00"]
    expected = [
        ["V", "2", "60", "42.9%", "517.50", "45.1%", "2.5%", "-12.9375", "504.5625"],
        ["no one above half", "units", "at most 50%", "50.00%", "U", "yes", "24.30"],
        ["small firms", "amount", "at least 100", "517.50", "no", "0.00"],
        ["A", "=1+1", "U", "1", "70", "60 to 80", "9.00", "630.00", "280.00"],
    ]
    assert [line for line in lines if line in expected] == expected


def test_the_workbook_adds_up_and_keeps_the_items_own_columns_as_text(tender, tmp_path):
    book = sheets(tender, tmp_path)
    assert ["Total", 4, 140, 1217.5, -12.9375, 50, 1254.5625] in book["Award"]
    assert ["V", "small", 2, 60] in [row[:4] for row in book["Award"]]
    assert ["Saving (18.5%)", 285.4375] in book["Award"] and ["At fallback prices", "B ×10"] in book["Award"]
    assert ["A", 70, 30] in book["Who gets what"]
    assert ["free", "U", "large", 1, 79] in [row[:5] for row in book["Winners by scenario"]]
    sheet = openpyxl.load_workbook(tmp_path / "award.xlsx")["Lines"]
    header, *lines, total = (row for row in sheet.values if any(row[1:]))
    for title, expected in {"Amount": 1254.5625, "At baseline": 1540, "Saving": 285.4375}.items():
        column = header.index(title)
        assert sum(line[column] or 0 for line in lines) == total[column] == expected
    assert {cell.data_type for row in sheet for cell in row if cell.value == "=1+1"} == {"s"}


def test_the_record_states_each_limit_discount_and_fixed_cost(tender, tmp_path):
    record = sheets(tender, tmp_path)["Record"]
    sentences = [row[-1] for row in record if row and isinstance(row[-1], str)]
    for words in (("no one above half", "50%"), ("small firms", "size", "100"), ("V", "2.5%", "400")):
        (sentence,) = (each for each in sentences if all(word in each for word in words))
        assert "{" not in sentence
    assert ["U", 50, "large"] in record and ["B", "<b>", 40, 7, 6] in record


def test_the_page_divides_each_item_among_its_winners(tender, tmp_path):
    setpack.write_result(tender, tmp_path / "award.html")
    page = (tmp_path / "award.html").read_text()
    parts = re.findall(r'flex-grow: ([\d.]+)">(\w+) <i>(\d+)', page)
    assert parts[:3] == [("70.0", "U", "70"), ("30.0", "V", "30"), ("75.0", "V", "30")]
    assert f'data-title="plant">{html.escape("<b>")}<' in page


def test_the_csv_adds_up_in_each_scenario_and_verify_reads_it_back(tender, tmp_path):
    rows = csv_rows(tender, tmp_path)
    for name, total in {"": Decimal("1254.5625"), "free": Decimal("1230.2625")}.items():
        own = [row for row in rows if row["scenario"] == name]
        assert (added(own, "price"), added(own, "saving")) == (total, 1540 - total)
    assert all(bool(row["bid"]) == (row["kind"] == "bid") for row in rows)
    first = [rows[0][column] for column in ("units", "price", "rate", "band", "band_from", "band_to", "item plant")]
    assert first == ["70", "630", "9", "2", "60", "80", "'=1+1"]
    limits = [(row["limit"], row["binds"], row["limit_cost"]) for row in rows if row["kind"] == "limit"]
    assert limits == [("no one above half", "yes", "24.3"), ("small firms", "no", "0")]
    assert setpack.verify(tender.instance, tmp_path / "award.csv").checked


def test_in_a_sale_fixed_costs_and_unsold_units_count_against_the_gain(tmp_path):
    bids, items = "bidder,item,price,up_to\nU,A,10,2\nU,A,7,4.5\n", "item,quantity,baseline\nA,5.5,6\n"
    sale = setpack.solve(read(tmp_path, bids, items, "bidder,fixed_cost\nU,3\n", breaks="incremental", sell=True))
    lines = screen(sale)
    assert ["Gain", "1.50 (4.5%) against the baseline of 33"] in lines
    assert ["U", "1", "4.50", "81.8%", "37.50", "100.0%", "-3", "34.50"] in lines
    rows = [(row["kind"], row["units"], row["price"], row["saving"]) for row in csv_rows(sale, tmp_path)]
    assert rows == [("bid", "4.5", "37.5", "10.5"), ("unsold", "1", "0", "-6"), ("fixed cost", "", "-3", "-3")]


def test_a_missing_baseline_is_named_and_no_whole_saving_is_claimed(tmp_path):
    bids, items = "bidder,item,price\nU,A,10\nU,B,4\n", "item,quantity,baseline\nA,5,12\nB,5,\n"
    saving = "not known in all, with no baseline for 1 item (B); 10 on the lines that have one"
    assert ["Saving", saving] in screen(setpack.solve(read(tmp_path, bids, items, buy=True)))


def test_a_long_award_is_summed_up_by_bidder_unless_all_is_asked_for():
    result = setpack.solve(setpack.from_bids([("UV"[lot % 2], 1 + lot % 2, [f"L{lot}"]) for lot in range(40)]))
    lines = screen(result)
    assert len(lines) < 20 and ["V", "20", "20", "50.0%", "40", "66.7%"] in lines
    assert ["V", "40", "2", "L39"] in screen(result, everything=True)


def test_lines_are_in_the_order_of_their_items_names(tmp_path):
    bids, items = "bidder,item,price\nU,L10,1\nU,l9,1\nU,K,1\n", "item,quantity\nL10,2\nl9,2\nK,2\n"
    book = sheets(setpack.solve(read(tmp_path, bids, items, buy=True)), tmp_path)
    for sheet in ("Lines", "Who gets what"):
        assert [row[0] for row in book[sheet][-4:-1]] == ["K", "l9", "L10"]


def test_every_kind_of_award_adds_up_in_every_document(tmp_path):
    awarded = 0
    for seed in seeds(15):
        instance = instance_of(random_part_auction(seed)[0])
        instance = replace(instance, baselines=[2.5 + item for item in range(instance.n_items)])
        result = setpack.solve(instance, payments="pay-as-bid")
        setpack.write_result(result, tmp_path / "award.html")
        rows, book, lines = csv_rows(result, tmp_path), sheets(result, tmp_path), screen(result)
        assert any(line[0] == "Status" for line in lines)
        if result.winners:
            awarded += 1
            totals = [float(added(rows, column)) for column in ("price", "baseline", "saving")]
            assert totals == pytest.approx([result.objective, result.baseline, result.saving], abs=1e-9)
            assert book["Lines"][-1] == ["Total", *map(pytest.approx, totals)]
            (total,) = (row for row in book["Award"] if row[:1] == ["Total"])
            assert total[-2:] == pytest.approx([result.objective, result.revenue + fallback_cost(result)])
            assert setpack.verify(instance, tmp_path / "award.csv").checked
    assert awarded > 5


def test_the_example_files_are_those_of_the_manual():
    page, files = (ROOT / "docs/tenders.md").read_text(), list((ROOT / "examples/packaging").iterdir())
    assert files and all(f'title="{path.name}"\n{path.read_text()}```' in page for path in files)
