"""Instances, prices, and the checks of an answer."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import setpack
from setpack import InputError, Instance, VerificationError
from setpack.auction.checks import check_claim
from setpack.auction.modelling import packing_of
from setpack.auction.prices import as_fraction, decimal_sum, to_weights
from setpack.engine.run import Run
from setpack.examples import energy


def test_prices_keep_their_decimals():
    assert decimal_sum([0.1, 0.2]) == 0.3
    result = setpack.solve(energy())
    assert (result.objective, result.bound, result.winners) == (296.65, 296.65, [6, 8, 10])


def test_weights_are_whole_in_the_largest_unit_that_fits():
    weights, unit = to_weights(np.array([97.0, 94.3, 98.75, 0.0]))
    assert (weights.tolist(), unit) == ([1940, 1886, 1975, 0], Fraction(1, 20))


@given(st.lists(st.floats(1e-100, 1e100) | st.floats(-1e3, -1e-3) | st.just(0.0), max_size=12))
def test_weights_are_exact_and_as_wide_as_their_sum_needs(prices):
    weights, unit = to_weights(np.array(prices, float))
    assert [weight * unit for weight in weights.tolist()] == list(map(as_fraction, prices))
    assert weights.dtype == object or sum(map(abs, weights.tolist())) < 2**53


@given(st.lists(st.floats(0, 1e100), max_size=12))
def test_a_packing_never_falls_below_prices_and_adds_up_exactly(prices):
    problem = packing_of(Instance.from_bundles(prices, [[0]] * len(prices)))
    assert sum(problem.weights.tolist()) < 2**53
    for price, weight in zip(prices, problem.weights.tolist(), strict=True):
        assert (
            weight * problem.unit == as_fraction(price) if problem.exact else weight * problem.unit >= Fraction(price)
        )


def test_a_price_is_what_was_written_but_for_the_noise_of_a_formula():
    assert as_fraction(0.1 + 0.2) == Fraction(3, 10)
    assert as_fraction(1 / 3) == Fraction("0.3333333333333333")
    assert as_fraction(30_000_000_000_000.01) == Fraction("30000000000000.01")


@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e15, 1e90])
def test_tiny_and_huge_prices_have_the_same_winners(scale):
    instance = Instance.from_bundles(np.array([10, 12, 18, 22]) * scale, [[0], [1], [0, 2], [1, 2]])
    result = setpack.solve(instance)
    assert (result.status, result.winners) == ("optimal", [1, 4])


@pytest.mark.parametrize(
    ("arguments", "details", "message"),
    [
        (([1, float("nan")], [[0], [1]]), {}, "price of bid 2"),
        (([1], [[0], [1]]), {}, "1 prices but 2 bundles"),
        (([1], [[5]], 3), {}, "item number 5"),
        (([1], [[0.5]]), {}, "whole numbers"),
        (([1, 2], [[0], [1]]), {"bid_ids": ["a", "a"]}, "'a' is used twice"),
        (([1, 2], [[0], [1]]), {"bid_ids": [7, "7"]}, "'7' is used twice"),
        (([1], [[0]]), {"reserves": [-1]}, "negative"),
    ],
)
def test_an_impossible_auction_is_refused(arguments, details, message):
    with pytest.raises(InputError, match=message):
        Instance.from_bundles(*arguments, **details)


def test_the_content_hash_ignores_the_name_and_the_order_within_a_bundle():
    plain = Instance.from_bundles([1, 2], [[0, 1], [1]])
    assert Instance.from_bundles([1, 2], [[1, 0, 1], [1]], name="other").content_hash() == plain.content_hash()
    assert Instance.from_bundles([1, 3], [[0, 1], [1]]).content_hash() != plain.content_hash()


@pytest.mark.parametrize(
    ("winners", "claims", "message"),
    [
        ([0, 1], {}, "both take item 10"),
        ([0, 0], {}, "wins twice"),
        ([10], {}, "no bid"),
        ([0], {"objective": 98}, "add up to 97"),
        ([0], {"bound": 96}, "below"),
        ([0], {"bound": 99, "status": "optimal"}, "above the value"),
    ],
)
def test_a_false_claim_is_refuted(winners, claims, message):
    with pytest.raises(VerificationError, match=message):
        check_claim(energy(), winners, **claims)


def test_a_run_takes_neither_clashing_winners_nor_a_bound_below_its_value():
    run = Run(packing_of(energy()))
    with pytest.raises(VerificationError, match="cannot win together"):
        run.offer([0, 1])
    run.offer([0])
    with pytest.raises(VerificationError, match="below"):
        run.tighten(run.value - 1)
