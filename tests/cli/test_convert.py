from pathlib import Path

import pytest

import setpack

BIDS = "who;price;items\nP;1,234;A\nP;20;B\nR;32;A,B\n"
FLAGS = ("--bidder-column", "who", "--decimal", "comma", "--xor", "bidder", "--reserve", "A=1", "--reserve", "B=2")


@pytest.fixture(autouse=True)
def bids(cli):
    Path("bids.csv").write_text(BIDS)


def test_flags_and_rules_end_up_in_the_json(cli):
    assert cli("convert", "bids.csv", "out.json", *FLAGS) == (0, "", "")
    auction = setpack.read("out.json")
    assert auction.prices.tolist() == [1.234, 20, 32]
    assert (auction.xor_groups.tolist(), auction.reserves.tolist()) == ([0, 0, 1], [1, 2])


def test_what_the_target_cannot_hold_is_a_warning(cli):
    outcome = cli("convert", "bids.csv", "out.txt", "--to", "cats", *FLAGS)
    assert outcome.status == 0
    assert "warning: reserve prices are not kept" in outcome.err
    assert Path("out.txt").read_text().startswith("goods 2\nbids 3\ndummy 2\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("out.json",), "bids.csv, line 2: the price '1,234' is ambiguous"),
        (("out.txt", *FLAGS), "pass --to"),
        (("out", "--to", "xlsx", *FLAGS), "unknown format to write 'xlsx'"),
        (("bids.csv", *FLAGS), "is the file that is being read"),
        (("out.json", "--reserve", "5"), "--reserve takes ITEM=PRICE"),
    ],
)
def test_a_refusal_writes_nothing(cli, arguments, message):
    outcome = cli("convert", "bids.csv", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"bids.csv": BIDS}
