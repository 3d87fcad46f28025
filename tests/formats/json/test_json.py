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
        (": 1,", ': 4, "new": {},', "its format_version is 4, and this setpack reads 1 to 3"),
        ('"bids"', '"sense": "buy", "bids"', "'sense' needs \"format_version\": 2"),
        (": 1,", ': 2, "rules": {"max_winners": 1, "max_winners": 2},', "a key of the document is given twice"),
        (": 1,", ': 2, "rules": {"exclude": ["p"]},', "exclude: unknown bidder 'p'; did you mean 'P'"),
        (": 1,", ': 2, "quantities": [1, -1.5],', "'quantities' must be a list of numbers"),
        ("]}", "", "line 4: not valid JSON"),
        ("28", "[" * 100_000, "the JSON is nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_refused_with_its_line_and_cause(refusal, old, new, message):
    assert refusal(TEXT.replace(old, new)).startswith(message)


def test_a_document_needs_no_version_and_may_be_its_bids_alone(load):
    for text in (TEXT.replace('"format_version": 1,', ""), TEXT[TEXT.index("[") : -1]):
        assert load(text).content_hash() == load(TEXT).content_hash()


def test_units_are_a_list_or_a_map(load):
    text = '{"items": ["A", "B"], "quantities": [3, 1], "bids": [{"price": 5, %s}]}'
    for items in ('"items": {"B": 1, "A": 2}', '"items": ["B", "A"], "units": [1, 2]'):
        assert load(text % items).bid_units.tolist() == [2, 1]


def test_a_flag_may_add_a_sense_but_not_contradict_one(load, refusal):
    assert load(TEXT, buy=True).sense == "buy"
    assert "--sell contradicts" in refusal(TEXT.replace(": 1,", ': 2, "sense": "buy",'), sell=True)
    assert "--buy contradicts" in refusal(TEXT.replace(": 1,", ': 1, "reserves": [0, 9],'), buy=True)


def test_a_bidders_bids_in_a_sats_export_are_alternatives(load, refusal):
    bid = '{"licenses": [%d], "value": "%s"}'
    text = f'[{{"bidder": 4, "bids": [{bid % (7, "2.50")}, {bid % (8, "3")}]}}, {{"bidder": 5, "bids": []}}]'
    assert bids_of(load(text)) == [(4, 2.5, {7}), (4, 3, {8})]
    assert optimum(load(text)) == 3
    assert "bid 1 of bidder 4 has the value '2,50'" in refusal(text.replace("2.50", "2,50"))
