import json
from pathlib import Path


def test_info_tells_how_the_file_was_read(cli):
    Path("bids.csv").write_text("bidder,price,items\nP,28,A\nP,20,B\nR,32.5,A;B\n")
    facts = json.loads(cli("info", "bids.csv", "--json", "--reserve", "B=21").out)
    expected = {"format": "csv", "bids": 3, "items": 2, "bidders": 2, "xor_groups": None, "bids_below_reserve": 1}
    assert {key: facts[key] for key in expected} == expected
    assert ["highest", "price", "32.5"] in [line.split() for line in cli("info", "bids.csv").out.splitlines()]


def test_an_empty_auction_with_an_escape_in_its_name_is_described_safely(cli):
    Path("a.json").write_text('{"format_version": 1, "name": "\\u001b[2J", "bids": []}')
    outcome = cli("info", "a.json")
    assert outcome.status == 0
    assert "\\x1b[2J" in outcome.out


def test_info_shows_rates_in_real_units_and_keeps_attributes_apart(cli):
    Path("bids.csv").write_text("bidder,item,price,up_to\nP,A,9,1.5\nP,A,8,\n")
    Path("items.csv").write_text("item,quantity,baseline,bids\nA,2.5,10,few\n")
    Path("firms.csv").write_text("bidder,fixed_cost,size\nP,4,small\n")
    flags = ["--divisible", "--breaks", "incremental", "--items", "items.csv", "--bidders", "firms.csv"]
    facts = json.loads(cli("info", "bids.csv", "--json", *flags).out)
    assert (facts["units"], facts["divisible_bids"], facts["price_bands"]) == (2.5, 1, 2)
    assert facts["first_bid"] == "bidder 'P' offers, for each unit of 'A': 9 up to 1.5, then 8"
    assert facts["item_list"] == [
        {"item": "A", "bids": 1, "quantity": 2.5, "baseline": 10, "attributes": {"bids": "few"}}
    ]
    assert ["P", "1", "4", "small"] in [line.split() for line in cli("info", "bids.csv", *flags).out.splitlines()]
