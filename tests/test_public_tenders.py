"""Published tenders, and generated ones of a buyer's size, against their known optima."""

import csv

import pytest

import setpack
from tests.bakery import SIDE_FILES


def check_optimum(folder, breaks, optimum):
    files = {key: folder / name for key, name in SIDE_FILES.items() if (folder / name).exists()}
    tender = setpack.read(folder / "bids.csv", buy=True, divisible=True, breaks=breaks or None, **files)
    result = setpack.solve(tender)
    assert (folder.name, result.status, result.proof, result.objective) == (folder.name, "optimal", "exact", optimum)
    setpack.verify(tender, result)


def test_each_published_tender_gives_its_optimum(mirror):
    if not (listing := mirror.parent / "tenders" / "expected.csv").is_file():
        pytest.skip("needs tenders/expected.csv beside the folder of SETPACK_MIRROR")
    cases = list(csv.DictReader(listing.read_text().splitlines()))
    assert cases
    for case in cases:
        check_optimum(listing.parent / case["case"], case["breaks"], float(case["objective"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "breaks", "optimum"),
    [
        ("rules-40", None, 3_870_839.97),
        ("discounts-40", None, 3_614_908.3645),
        ("breaks-40", "all-units", 3_565_990.18),
        ("cap113", None, 970_567.75),
    ],
)
def test_each_of_the_smallest_sourcing_cases_gives_its_optimum(mirror, name, breaks, optimum):
    if not (mirror / "sourcing").is_dir():
        pytest.skip("needs the folder sourcing in SETPACK_MIRROR")
    check_optimum(mirror / "sourcing" / name, breaks, optimum)
