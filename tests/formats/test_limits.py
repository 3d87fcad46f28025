"""Too much is refused before it is parsed. The limits are lowered here, to keep the files small."""

import gzip
import sys

import pytest

from setpack.formats import limits
from setpack.formats.registry import FORMATS
from tests.formats.workbooks import ods, xlsx

MANY = 3000


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    for format in FORMATS.values():
        format.family()
    for module in [module for name, module in sys.modules.items() if name.startswith("setpack.formats.")]:
        for limit in {"MAX_BIDS", "MAX_CELL"} & vars(module).keys():
            monkeypatch.setattr(module, limit, 1000)
    assert limits.MAX_BIDS == 1000


# Each ends in a fault, which a reader that parsed it all would report instead.
TOO_MANY = {
    "csv": "price,items\n" + "1,A\n" * MANY + '"',
    "matrix": "price" + ",1" * MANY + ',"',
    "bidlist": "1.5 1\n" * MANY + "?",
    "orlib": f"1 {MANY}\n" + "1 " * MANY + "?",
    "cats": "goods 1\nbids 1\n" + "0 1 0 #\n" * MANY + "?",
    "json": '{"bids": [' + '{"price": 1, "items": []},' * MANY,
    "json of lists": "[" + "[1, []]," * MANY,
    "lp": "max\n" + " + x\n" * MANY + "st\n?",
    "mps": "NAME\nROWS\n N gain\nCOLUMNS\n" + " x gain 1\n" * MANY,
}


@pytest.mark.parametrize("kind", TOO_MANY)
def test_too_many_bids_are_counted_and_not_parsed(refusal, kind):
    assert "more than the limit of 1,000" in refusal(gzip.compress(TOO_MANY[kind].encode()))


@pytest.mark.parametrize(
    "make",
    [
        lambda name: f"price,items\n1,{name}\n",
        lambda name: f'{{"bids": [{{"price": 1, "items": ["{name}"]}}]}}',
        lambda name: xlsx(Bids=[["price", "items"], [1, name]]),
        lambda name: ods([["price", "items"], [1, name]]),
    ],
    ids=["csv", "json", "xlsx", "ods"],
)
def test_a_cell_that_is_too_long_is_refused(refusal, make):
    assert "longer than the limit of 1,000 characters" in refusal(make("n" * MANY))


@pytest.mark.parametrize("text", ["price,items\n{},A\n", "{},items\n1,A\n", "1.5 1\n{} 1\n", "max\n 2 {}\nst\nend\n"])
def test_a_message_shortens_a_long_name(refusal, text):
    assert len(refusal(text.format("n" * 900))) < 300
