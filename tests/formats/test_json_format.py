import pytest

from tests.formats.helpers import bids_of, optimum

TEXT = """{"format_version": 1, "name": "a { brace", "bids": [
  {"id": "a", "bidder": "P", "price": 28, "items": ["A"], "xor_group": "g"},
  {"id": "b", "bidder": "P", "price": 20.5, "items": ["B"], "xor_group": "g"}
]}"""


def test_a_document_by_hand_needs_no_list_of_items(load):
    instance = load(TEXT)
    assert bids_of(instance) == [("P", 28, {"A"}), ("P", 20.5, {"B"})]
    assert optimum(instance) == 28


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20.5", "NaN", "line 3: bid 2 has the price nan"),
        ("20.5", "true", "line 3: bid 2 has the price True"),
        ('"price": 20.5,', "", "line 3: bid 2 has no price"),
        ('"price": 20.5', '"price": 1, "price": 2', "line 3: bid 2 gives a key twice"),
        ('"price": 28', '"prize": 28', "line 2: bid 1 has an unknown key 'prize'; did you mean 'price'"),
        ('"id": "b"', '"id": "a"', "line 3: bid 2 repeats the id 'a'"),
        ('"id": "b",', "", "line 3: bid 2 has no 'id', though others have"),
        ('["B"]', '["B", "B"]', "line 3: bid 2 asks for an item twice"),
        ('["B"]', '{"B": 2}', "line 3: bid 2 needs 'items'"),
        ('"bids"', '"items": ["A"], "bids"', "line 3: bid 2 asks for item 'B', which is not among"),
        ('"bids"', '"items": 1000000000000, "bids"', "1,000,000,000,000 items are more than the limit"),
        ('"bids"', '"reserves": [1], "bids"', "reserves has 1 entries where 2 are needed"),
        ('"bids"', '"reserves": {"A": 1}, "bids"', "'items' and 'reserves' must be lists"),
        (": 1,", ': 2, "new": {},', "its format_version is 2, and this setpack reads 1"),
        ('"format_version": 1,', "", 'an auction in JSON is an object with "format_version"'),
        ("]}", "", "line 4: not valid JSON"),
        ("28", "[" * 100_000, "the JSON is nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_refused_with_its_line_and_cause(refusal, old, new, message):
    assert refusal(TEXT.replace(old, new)).startswith(message)
