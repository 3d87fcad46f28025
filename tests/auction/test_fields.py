"""Arrays that a program hands to `Instance` are refused in words, before any kernel could read beyond them."""

import pytest

from setpack import InputError, Instance

GOOD = {"prices": [4, 7], "bid_starts": [0, 1, 3], "bid_items": [0, 1, 0], "n_items": 2}


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"prices": [4, "seven"]}, "prices must be numbers"),
        ({"prices": [[4, 7]]}, "a flat list"),
        ({"prices": [4]}, "1 prices but 2 bundles"),
        ({"bid_starts": [1, 1, 3]}, "must rise from 0"),
        ({"bid_starts": [0, 4, 3]}, "must rise from 0"),
        ({"bid_starts": [0, 1, 4]}, "must rise from 0"),
        ({"n_items": 2**31}, "cannot have 2147483648 items"),
        ({"bid_items": [0, 1.5, 0]}, "bid_items must be whole numbers"),
        ({"quantities": [2]}, "1 entries where 2 are needed"),
        ({"quantities": [2, 0.5]}, "quantities must be whole numbers"),
        ({"bid_units": [1, 0, 1]}, "bid_units must be from 1 to"),
        ({"bid_items": [0, 1, 1], "bid_units": [1, 2, 3]}, "bid 2 gives a quantity of item number 1 twice"),
        ({"rules": ["max_winners"]}, "rules must be a mapping"),
        ({"rules": {"scenarios": ["few"]}}, "scenarios must map each name"),
        ({"rules": {"scenarios": {"few": {"max_winner": 1}}}}, "scenario 'few': unknown rule 'max_winner'"),
    ],
)
def test_a_faulty_field_is_refused(fault, words):
    with pytest.raises(InputError, match=words):
        Instance(**GOOD | fault)


def test_units_follow_their_items_when_a_bundle_is_sorted():
    instance = Instance(**GOOD, bid_units=[1, 2, 3], quantities=[4, 4])
    assert (instance.items_of(1).tolist(), instance.units_of(1).tolist()) == ([0, 1], [3, 2])
