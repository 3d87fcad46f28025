from contextlib import chdir
from itertools import permutations

import numpy as np
import pytest

import setpack
from setpack.experiment.datasets.generators import CATS, Recipe
from tests.experiment.by_hand import imported

KINDS = [*CATS, "freight"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_gives_one_auction_of_the_size_asked_for_and_its_file_holds_it(kind, tmp_path):
    first, again, other = (Recipe(kind, 30, 60, seed).generate() for seed in (1, 1, 2))
    assert first.content_hash() == again.content_hash() != other.content_hash()
    assert (first.n_items, first.n_bids) == (30, 60)
    assert np.diff(first.bid_starts).min() >= 1 and first.prices.min() >= 0
    with chdir(tmp_path):
        (planned,) = imported(
            instances=[{"generate": {"kind": kind, "items": 30, "bids": 60, "seeds": 1}}]
        ).instances.values()
    stored = setpack.read(tmp_path / planned.path)
    assert setpack.solve(stored, "highs").objective == setpack.solve(first, "highs").objective


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("items", [1, 2, 3, 8, 9])
def test_a_tiny_auction_is_made_or_refused(kind, items):
    try:
        assert Recipe(kind, items, 9, 0).generate().n_bids == 9
    except setpack.InputError as error:
        assert "too few" in str(error) or "items must be" in str(error)


@pytest.mark.parametrize("kind", ["L2", "L3", "L4", "L6", "L7"])
def test_no_legacy_bid_dominates_another(kind):
    auction = Recipe(kind, 20, 40, 0).generate()
    bids = [(set(auction.items_of(bid).tolist()), auction.prices[bid]) for bid in range(40)]
    assert not any(one <= other and price >= rival for (one, price), (other, rival) in permutations(bids, 2))


def test_a_job_takes_slots_in_a_row_and_a_flight_two_airports():
    jobs, flights = (Recipe(kind, 40, 200, 0).generate() for kind in ("scheduling", "matching"))
    assert all((np.diff(jobs.items_of(bid)) == 1).all() for bid in range(200))
    assert all(len({slot % 4 for slot in flights.items_of(bid)}) == 2 for bid in range(200))


def test_bundles_lower_the_cost_of_a_freight_tender_that_single_quotes_cover():
    tender = Recipe("freight", 30, 200, 0, bidders=4).generate()
    singles = [bid for bid in range(200) if len(tender.items_of(bid)) == 1]
    alone = setpack.Instance.from_bundles(tender.prices[singles], map(tender.items_of, singles), 30, sense="buy")
    assert setpack.solve(tender, "highs").objective < setpack.solve(alone, "highs").objective
    assert len(tender.bidder_names) == 4


@pytest.mark.parametrize("kind", sorted(set(CATS) - {"scheduling"}))  # whose 1,000 bids come from five bidders
def test_bundles_are_as_large_as_those_of_cats(kind, mirror):
    real, ours = setpack.read(mirror / f"cats-standard/{kind}-256-1000.txt.gz"), Recipe(kind, 256, 1000, 0).generate()
    assert np.diff(ours.bid_starts).mean() == pytest.approx(np.diff(real.bid_starts).mean(), rel=0.15)
