"""Auctions with part awards in setpack's own formats, and in those that cannot hold them."""

import json
import random

import pytest

import setpack
from setpack.auction.rates import Offer, Rates
from setpack.formats import binary
from setpack.model.rows import UNLIMITED
from tests.formats.helpers import offers_of

LIMIT = {"limits": [{"measure": "units", "bidders": {"size": "small"}, "at_least": "30%"}]}


def random_tender(rng):
    offers = [None]
    for _ in range(5):
        ends = [*sorted(rng.sample(range(1, 400), rng.randrange(3))), rng.choice([UNLIMITED, 401])]
        bands = [(end, rng.randrange(1, 999) / 100) for end in ends]
        offers.append(Offer(bands, rng.choice([UNLIMITED, 0, 77]), rng.choice([0, 7, 90])))
    return setpack.Instance.from_bundles(
        [50, *(offer.bands[0][1] for offer in offers[1:])],
        [{0: rng.choice([1, 7]), 1: 1}, *({rng.randrange(2): 1} for _ in range(5))],
        sense=rng.choice(["sell", "buy"]),
        bidders=["no", 7, "no", "007", 7, "price"],
        rates=Rates.of(offers, rng.choice(["all-units", "incremental"])),
        quantities=[rng.choice([1, 100, 257]), 1],
        quantity_decimals=[rng.randrange(7), rng.randrange(2)],
        fixed_costs={7: 12.5, "price": 3},
        bidder_attributes={"size": {"no": "small", 7: True, "007": 0.5}},
        item_attributes={"zone": ["007", None]},
        baselines=[4.5, float("inf")],
        rules=LIMIT | {"scenarios": {"deal": {"discounts": [{"bidder": 7, "percent": 2.5, "from_units": 3}]}}},
    )


def test_nothing_is_lost_in_json_or_in_the_stored_form(tmp_path):
    for seed in range(40):
        tender = random_tender(random.Random(seed))
        assert setpack.write(tender, tmp_path / "a.json") == []
        binary.save(tender, tmp_path / "a.npz")
        for back in (setpack.read(tmp_path / "a.json"), binary.load(tmp_path / "a.npz")):
            assert (back.content_hash(), back.baselines.tolist()) == (tender.content_hash(), [4.5, float("inf")])
            assert (back.item_attributes, back.bidder_attributes) == (tender.item_attributes, tender.bidder_attributes)


@pytest.mark.parametrize(
    ("terms", "version", "refusal"),
    [
        ({}, 1, None),
        ({"items": {"A": 2}, "rules": {"max_units": 1}}, 2, "quantities or award rules"),
        ({"items": {"A": 1}, "divisible": True}, 3, "rates that win in part"),
        ({"items": {"A": 0.1}}, 3, "quantities with decimals"),
        ({"bidders": {"P": 2}}, 3, "fixed costs"),
        ({"rules": {"scenarios": {"s": {"limits": [{"measure": "units", "at_most": 1}]}}}}, 3, "award rules"),
    ],
)
def test_the_version_and_the_refusal_follow_what_the_auction_has(tmp_path, terms, version, refusal):
    auction = setpack.from_bids([("P", 5, ["A"])], **terms)
    setpack.write(auction, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["format_version"] == version
    for suffix in ("csv", "tsv", "dat", "bidlist", "cats") if refusal else ():
        with pytest.raises(setpack.InputError, match=f"cannot hold .*{refusal.split(' or ')[-1]}"):
            setpack.write(auction, tmp_path / f"a.{suffix}")


def test_what_only_describes_is_lost_with_a_warning(tmp_path):
    auction = setpack.from_bids([("P", 5, ["A"])], items={"A": {"baseline": 4, "zone": "north"}})
    assert setpack.write(auction, tmp_path / "a.csv") == [
        "the baselines are not kept",
        "the item attributes are not kept",
    ]


DOCUMENT = """{"format_version": 3, "items": ["A", "B"], "quantities": [50, 1], "breaks": "all-units", "bids": [
{"bidder": "P", "items": ["B"], "price": 3},
{"bidder": "Q", "items": ["A"], "bands": [{"up_to": 9, "price": 5}, {"price": 4}], "min_quantity": 2}]}"""


def test_the_tables_beside_a_document_count_for_its_rates_and_rules(load):
    text = DOCUMENT.replace('"bids"', f'"rules": {json.dumps(LIMIT)}, "bids"')
    instance = load(text, items={"A": 50.5, "B": 1}, bidders={"P": {"size": "small"}, "Q": {"size": "large"}})
    assert (offers_of(instance), len(instance.limits)) == ([None, (20, (90, 5), (None, 4))], 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (": 3, ", ": 2, ", "'breaks' needs \"format_version\": 3"),
        ('"breaks": "all-units",', "", "line 3: bid 2 cannot be read: the bid has several price bands"),
        ('{"price": 4}', '{"up_to": 9, "price": 4}', "line 3: bid 2 cannot be read: the band up to 9 overlaps"),
        ('{"price": 4}', '{"upto": 9, "price": 4}', "line 3: bid 2 needs 'bands' as a list"),
        ('"min_quantity": 2', '"price": 2', "line 3: bid 2 has both 'price' and 'bands'"),
        ('"min_quantity": 2', '"min_quantity": "2"', "line 3: bid 2 needs a number of at least 0"),
        ('["A"]', '["A", "B"]', "line 3: bid 2 is a rate, which names one item"),
        ('"price": 3', '"price": 3, "capacity": 1', "line 2: bid 1 wins whole, so 'capacity' has no meaning"),
        ('"bids"', '"fixed_costs": {"Qq": 1}, "bids"', "'Qq' has a fixed cost or an attribute, and made no bid; did"),
        ('"bids"', '"fixed_costs": [1], "bids"', "'fixed_costs' must map each bidder to a number"),
        ('"bids"', '"item_attributes": {"z": [[], 1]}, "bids"', "'item_attributes' must map each column to a list"),
        ('"bids"', '"quantity_decimals": [1], "bids"', "quantity_decimals has 1 entries where 2 are needed"),
    ],
)
def test_a_faulty_document_is_refused(refusal, old, new, message):
    assert refusal(DOCUMENT.replace(old, new, 1)).startswith(message)


def test_a_flag_may_not_contradict_the_breaks(refusal):
    assert "contradicts the file" in refusal(DOCUMENT, breaks="incremental")
