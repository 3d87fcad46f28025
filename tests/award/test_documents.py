import shutil
from dataclasses import replace

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import setpack
from tests.general_oracle import random_general_auction
from tests.subproblems import seeds

NAMES = ["=1+1", "<script>alert(1)</script>", "\x1b[31m_x0041_", "Zoë " + "東京" * 40]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def sheets(result, folder):
    """By a reader that shares nothing with the writer."""
    setpack.write_result(result, folder / "award.xlsx")
    book = CalamineWorkbook.from_path(folder / "award.xlsx")
    rows = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [[cell for cell in row if cell != ""] for row in own] for name, own in rows.items()}


@pytest.fixture(scope="module")
def awkward():
    bids = [(name, 10 + number, [name]) for number, name in enumerate(NAMES)] + [("big", 30, NAMES)]
    auction = setpack.from_bids(bids, rules={"scenarios": {NAMES[1]: {"max_winners": 1}}})
    auction = replace(auction, name=NAMES[1], account=replace(auction.account, doubts=("Row <b>7</b> is odd.",)))
    return setpack.solve(auction, payments="core", explain=True)


def test_the_workbook_has_all_that_an_auditor_asks_for(tmp_path):
    (tmp_path / "bids.csv").write_text("bidder,price,items\nU,50,A\nV,61,B\nW,58,A\nX,70,B\nY,115,A;B\n")
    auction = setpack.read(tmp_path / "bids.csv", buy=True, rules={"scenarios": {"one": {"max_winners": 1}}})
    book = sheets(setpack.solve(auction, payments="core", explain=True), tmp_path)
    assert ["Total", 2, 2, 111, 115] in book["Award"]
    assert ["B", 1] in book["Who gets what"]
    assert ["U", 50, 115, 4, 54, 52, 52] in book["Payments"] and ["U, V", 115, "5"] in book["Payments"]
    assert ["Y", 0, 115, 115] in book["Scenarios"]
    assert ["W", "3", "A", 58, 50, "outbid by U on A"] in book["Losing bids"]
    record = {row[0]: row[-1] for row in book["Record"] if row}
    assert (record["SHA-256 of the file"], record["Status"]) == (auction.account.sha256, "optimal (proved)")
    assert "--buy" in record["Flags"] and "column 'price'" in record


@pytest.mark.parametrize(("options", "price", "big", "each"), [({}, 9.25, 10, 3.34), ({"buy": True}, 1.25, 10, 3.33)])
def test_payments_are_rounded_towards_the_bids_and_the_total_is_their_sum(tmp_path, options, price, big, each):
    auction = setpack.from_bids([*((who, price, [who]) for who in "PQR"), ("big", big, [*"PQR"])], **options)
    *rows, total = sheets(setpack.solve(auction, payments="core"), tmp_path)["Award"][-4:]
    assert ([row[-1] for row in rows], total[-1]) == ([each] * 3, round(3 * each, 2))


def test_names_stay_text_in_the_workbook(awkward, tmp_path):
    rows = sheets(awkward, tmp_path)["Award"]
    assert {*NAMES[:2], NAMES[3], "\\x1b[31m_x0041_"} <= {row[0] for row in rows if row}
    assert ["Warning", "Row <b>7</b> is odd."] in rows
    kinds = {
        cell.data_type for sheet in openpyxl.load_workbook(tmp_path / "award.xlsx") for row in sheet for cell in row
    }
    assert kinds == {"s", "n"}


def test_every_kind_of_result_can_be_written(tmp_path):
    statuses = set()
    for seed in seeds(14):
        limit = 1e-9 if seed % 5 == 4 else None
        result = setpack.solve(random_general_auction(seed), payments="core", explain=True, time_limit=limit)
        setpack.write_result(result, tmp_path / "award.html")
        (status,) = (row[1] for row in sheets(result, tmp_path)["Award"] if row[:1] == ["Status"])
        assert status in (tmp_path / "award.html").read_text()
        statuses.add(result.status)
    assert len(statuses) > 2


def test_python_does_not_overwrite_an_input_either(tmp_path):
    (tmp_path / "bids.csv").write_text("bidder,price,items\nP,5,A\n")
    with pytest.raises(setpack.InputError, match="would overwrite"):
        setpack.write_result(setpack.solve(setpack.read(tmp_path / "bids.csv")), tmp_path / "bids.csv")


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH")
def test_the_page_asks_for_nothing_keeps_names_as_text_and_fits_a_phone(awkward, tmp_path):
    playwright, requests = pytest.importorskip("playwright.sync_api", reason="needs playwright"), []
    setpack.write_result(awkward, path := tmp_path / "award.html")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=CHROMIUM, args=quiet).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert (page.locator("script, dd b").count(), page.text_content("h1")) == (0, f"Award: {NAMES[1]}")
        assert page.text_content(".warning dd") == "Row <b>7</b> is odd."
        for width in (1300, 390):
            page.set_viewport_size({"width": width, "height": 900})
            page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)
    assert requests == [path.as_uri()]
