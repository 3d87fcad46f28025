"""An estimate under a name in no list, which only its figures give away."""

import pytest

import setpack

SHEET = """,,,{name},,Acme,,Birch,
Item,Description,Qty,Unit,Total,Unit,Total,Unit,Total
1,A4 white,500,{rate},{amount},3.40,1700,3.30,1650
2,A3 white,100,6.00,600,6.50,650,no bid,
3,Envelopes,40,9.00,360,9.90,396,10.20,408
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "rate", "is_doubted"),
    [("Last year paid", 3, True), ("Zorblat", 3, True), ("Zorblat Ltd", 3, False), ("Zorblat", 4, False)],
)
def test_a_tabulation_s_first_bidder_is_doubted_if_no_firm_and_lowest_on_every_line(name, rate, is_doubted, tmp_path):
    (path := tmp_path / "bids.csv").write_text(SHEET.format(name=name, rate=rate, amount=500 * rate))
    doubts = setpack.read(path, buy=True).account.doubts
    assert any("below all others" in doubt and "layout" in doubt for doubt in doubts) == is_doubted
