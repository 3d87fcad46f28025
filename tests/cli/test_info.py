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
