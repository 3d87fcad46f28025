"""How limits, discounts, rates and fixed costs are stated, refused and reported."""

from dataclasses import replace

import pytest

import setpack
from setpack import InputError, Instance
from setpack.auction.checks import check_allocation
from setpack.auction.modelling import program_of
from setpack.auction.rates import Offer, Rates
from setpack.errors import NotApplicable, VerificationError
from setpack.model.rows import UNLIMITED


def tender(**changes):
    """Ten of X and ten of Y. Ash is cheapest on both, and Fir has a bundle."""
    offers = [Offer([(5, 4.0), (UNLIMITED, 3.0)]), Offer([(8, 5.0)]), Offer([(UNLIMITED, 6.0)], min_units=3), None]
    details = {
        "sense": "buy",
        "quantities": [10, 10],
        "item_names": ["X", "Y"],
        "bidders": ["Ash", "Ash", "Elm", "Fir"],
        "rates": Rates.of(offers, "all-units"),
        "bidder_attributes": {"Size": {"Ash": "large", "Elm": "Small", "Fir": "small"}, "score": {"Ash": 2, "Elm": 9}},
        "item_attributes": {"cold": ["yes", "no"]},
    }
    return Instance.from_bundles([4, 5, 6, 200], [{0: 1}, {1: 1}, {1: 1}, {0: 10, 1: 10}], **details | changes)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"bidders": {"sise": "small"}}, "did you mean 'Size'"),
        ({"bidders": {"size": "smal"}}, "no bidder has this size: unknown value 'smal'; did you mean 'small'"),
        ({"bidders": {"size": "large", "score": 9}}, "no bidder has score 9 and size large"),
        ({"bidders": ["Elms"]}, "did you mean 'Elm'"),
        ({"bidders": []}, "selects nothing"),
        ({"bidders": None}, "`bidders` has no value"),
        ({"items": ["Z"]}, "unknown item 'Z'"),
        ({"each": "bidders"}, "did you mean 'bidder'"),
        ({"at_mots": 3}, "did you mean 'at_most'"),
        ({"at_least": 6}, "more than `at_most`"),
        ({"at_most": "130%"}, "from 0% to 100%"),
        ({"at_most": "many"}, "must be a number"),
        ({"at_most": 0.7}, "a share is written 70%"),
        ({"if_awarded": True}, "there is no `at_least`"),
        ({"measure": "unit"}, "did you mean 'units'"),
        ({"measure": "winners", "at_most": "30%"}, "only units and amounts have shares"),
        ({"measure": "winners", "at_most": 1.5}, "whole number of winners"),
        ({"measure": {"average": "score"}}, "'Fir' has none"),
        ({"measure": {"average": "size"}}, "'Ash' has 'large'"),
        ({"measure": "amount", "items": ["X"]}, "bid 4 has one price for several items"),
        ({"measure": "amount", "each": "item"}, "each item counts apart"),
    ],
)
def test_a_limit_that_could_bind_the_wrong_thing_is_refused(limit, message):
    with pytest.raises(InputError, match=message):
        tender(rules={"limits": [{"measure": "units", "at_most": 5} | limit]})


@pytest.mark.parametrize(
    ("discount", "message"),
    [
        ({"bidder": "Asch"}, "did you mean 'Ash'"),
        ({"percent": 0}, "above 0"),
        ({"from_units": 3}, "either `from_amount` or `from_units`"),
        ({"bidder": "Fir", "items": ["X"]}, "one price for several items"),
    ],
)
def test_an_unsound_discount_is_refused(discount, message):
    with pytest.raises(InputError, match=message):
        tender(rules={"discounts": [{"bidder": "Ash", "percent": 5, "from_amount": 10} | discount]})


def test_a_scenarios_limit_is_checked_too():
    with pytest.raises(InputError, match="scenario 'few', limits"):
        tender(rules={"scenarios": {"few": {"limits": [{"measure": "units", "at_most": 5, "bidders": ["Oak"]}]}}})


def test_selectors_ignore_case_and_the_spelling_of_a_truth():
    limit = {"name": "small", "measure": "units", "bidders": {"size": "SMALL"}, "items": {"Cold": False}}
    result = setpack.solve(tender(rules={"limits": [limit | {"at_least": "55%"}]}))
    assert result.objective == 30 + 4 * 5 + 6 * 6
    (row,) = result.limits
    assert (row["name"], row["level"], row["at_least"], row["binds"]) == ("small", 0.6, 0.55, True)


def test_short_forms_are_reported_as_limits():
    result = setpack.solve(tender(rules={"max_units": {"Ash": 15}, "max_winners": 3}))
    rows = [(row["name"], row["level"], row["binds"]) for row in result.limits]
    assert rows == [("max_winners: 3", 2, False), ("max_units: {Ash: 15}", 15, True)]


@pytest.mark.parametrize(
    ("award", "message"),
    [
        ({0: 10, 1: 8, 2: 2}, "wins 2 units, and can win at least 3"),
        ({0: 10, 1: 10}, "can win at most 8"),
        ({3: 2}, "whole or not at all"),
        ([0, 2], "number of units that it wins is not given"),
    ],
)
def test_an_award_is_held_to_its_offers(award, message):
    with pytest.raises(VerificationError, match=message):
        check_allocation(tender(), award)


def test_a_surplus_is_bought_to_reach_a_cheaper_band():
    rates = Rates.of([Offer([(11, 10.0), (UNLIMITED, 8.0)])], "all-units")
    auction = Instance.from_bundles([10], [[0]], sense="buy", quantities=[10], rates=rates)
    assert setpack.solve(auction).objective == 100
    assert setpack.solve(replace(auction, allow_surplus=True)).surplus_units == {1: 2}


@pytest.mark.parametrize(
    "rules",
    [
        {"limits": [{"measure": "units", "at_least": 25}]},
        {"discounts": [{"bidder": "Ash", "percent": 30, "from_units": 19}]},
    ],
)
def test_an_offer_with_no_end_is_refused_where_more_surplus_could_pay(rules):
    with pytest.raises(InputError, match="bid 1 needs a capacity"):
        tender(allow_surplus=True, rules=rules)


def test_only_what_bears_on_the_award_is_in_the_hash():
    plain = tender()
    assert replace(plain, baselines=[1, 2], item_attributes=None).content_hash() == plain.content_hash()
    limited = replace(plain, rules={"limits": [{"measure": "units", "items": {"cold": "no"}, "at_most": 30}]})
    changed = [
        replace(plain, fixed_costs={"Ash": 1}),
        replace(plain, rates=replace(plain.rates, breaks="incremental")),
        replace(plain, quantity_decimals=[1, 0]),
        limited,
        replace(limited, item_attributes={"cold": ["no", "yes"]}),
    ]
    assert len({each.content_hash() for each in (plain, *changed)}) == 6


def test_a_row_that_cannot_be_counted_exactly_is_refused():
    rates = Rates.of([Offer([(UNLIMITED, 1 / 3)]), Offer([(UNLIMITED, 2 / 7)])])
    auction = Instance.from_bundles([1 / 3, 2 / 7], [[0], [0]], quantities=[10**6], rates=rates, bidders=["A", "A"])
    assert setpack.solve(auction).award == {0: 10**6}
    with pytest.raises(InputError, match=r"max_amount: .* too many digits"):
        program_of(replace(auction, rules={"max_amount": 1000}))


def test_a_method_for_whole_bids_says_which_others_take_rates():
    with pytest.raises(NotApplicable, match=r"takes no part awards.*highs"):
        setpack.solve(tender(), "branch-and-cut")


@pytest.mark.parametrize("rule", ["earliest", "most-winners"])
def test_equal_rates_are_shared_by_the_tie_break(rule):
    rates = Rates.of([Offer([(capacity, 2.0)]) for capacity in (700, 900, 50)])
    auction = Instance.from_bundles([2] * 3, [[0]] * 3, sense="buy", quantities=[1000], rates=rates)
    result = setpack.solve(auction, tie_break=rule)
    assert (result.tied, result.award) == (True, {0: 700, 1: 300} if rule == "earliest" else {0: 700, 1: 299, 2: 1})
