import shutil
from itertools import combinations

import pytest

from setpack.report.duels import duel
from setpack.report.results import Results
from setpack.report.wording import sign_test
from tests.report.made_up import AWKWARD_INSTANCE, AWKWARD_METHOD, study

playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=[*QUIET, "--disable-sync", "--no-first-run"])


@pytest.fixture
def page(browser, full_report, tmp_path):
    """The report, away from the files beside it. Whatever a test does, it must request and complain of nothing."""
    address = (tmp_path / "report.html").as_uri()
    shutil.copy(full_report / "report.html", tmp_path)
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.goto(address)
    yield page
    page.close()
    assert (requests, complaints) == ([address], [])


def column(page, table, number):
    return page.locator(f"#table-{table} tbody tr:visible td:nth-child({number})").all_text_contents()


def test_a_click_sorts_by_number_and_another_reverses(page):
    before = column(page, "instances", 2)
    ascending = sorted(before, key=lambda text: int(text.replace(",", "")))
    assert before != ascending
    for expected in (ascending, ascending[::-1]):
        page.locator("#table-instances").get_by_role("button", name="Bids").click()
        assert column(page, "instances", 2) == expected


def test_proofs_sort_before_time_outs_and_errors_last(page):
    page.locator("#table-instances").get_by_role("button", name="cbc").click()
    place = page.locator("#table-instances th").all_text_contents().index("cbc") + 1
    kinds = [2 if text == "error" else text.startswith("(") for text in column(page, "instances", place)]
    assert kinds == sorted(kinds) and set(kinds) == {0, 1, 2}


def test_typing_filters_and_clearing_restores(page):
    page.fill("#filter-instances", "random_500")
    assert column(page, "instances", 1) == ["random_500_00", "random_500_01", "random_500_02"]
    assert page.text_content("output[for=filter-instances]") == "3 of 15 shown"
    page.fill("#filter-instances", "")
    assert len(column(page, "instances", 1)) == 15
    page.fill("#filter-runs", "CBC error random")
    assert column(page, "runs", 1) == ["random_200_00"] * 2


def test_names_stay_text_and_a_record_is_flagged(page):
    page.fill("#filter-instances", "leilao")
    assert (column(page, "instances", 1), column(page, "instances", 4)) == ([AWKWARD_INSTANCE], ["★ 750"])
    assert AWKWARD_METHOD in column(page, "summary", 1)
    assert page.locator("img:not(figure > img), td b").count() == 0


def test_every_figure_loads_and_the_page_fits_a_phone(page):
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 9
    for width in (1400, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)


def test_any_two_methods_compare_on_the_page_as_they_do_in_python(page):
    results = Results(study(15, seeds=(0, 1)))
    for first, second in combinations(["auto", "cbc", "scip", "lp", "local-search", AWKWARD_METHOD], 2):
        page.select_option("#pair-first", label=first)
        page.select_option("#pair-second", label=second)
        tally, verdict = duel(results, first, second), page.text_content("#pair-verdict")
        assert verdict.startswith(first) and second in verdict
        assert verdict.endswith("it wins {}, loses {} and ties {} ({}).".format(*tally, sign_test(tally.p_value)))
        assert page.locator("#pair-plot circle").count() == len(column(page, "pair", 1)) == sum(tally)
    assert AWKWARD_INSTANCE in column(page, "pair", 1)
