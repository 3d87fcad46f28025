from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import setpack
from setpack.auction.checks import check_allocation
from setpack.experiment.config.settings import Grid, load_settings
from setpack.experiment.datasets.sourcing import SOURCING
from tests.cli.conftest import cli  # noqa: F401
from tests.experiment.by_hand import imported


@pytest.mark.parametrize("kind", SOURCING)
def test_a_seed_gives_one_rate_card_from_python_the_command_and_the_config(kind, cli, tmp_path):  # noqa: F811
    card = setpack.generate(kind, items=12, bidders=5, seed=1)
    assert card.content_hash() != setpack.generate(kind, items=12, bidders=5, seed=2).content_hash()
    assert cli("generate", "card.json", "--kind", kind, "--items", 12, "--bidders", 5, "--seed", 1).status == 0
    assert setpack.read("card.json").content_hash() == card.content_hash()
    with chdir(tmp_path):
        plan = imported(instances=[{"generate": {"kind": kind, "items": 12, "bidders": 5, "seeds": 1}}])
    (planned,) = plan.instances.values()
    assert setpack.read(tmp_path / planned.path).content_hash() == card.content_hash()


def test_the_kinds_differ_in_their_terms_alone():
    plain, rules, discounts, breaks = cards = [setpack.generate(kind, items=30) for kind in SOURCING]
    assert all((card.prices == plain.prices).all() and (card.most_counts == plain.most_counts).all() for card in cards)
    assert not plain.terms and len(rules.limits) > len(breaks.limits)
    assert len(discounts.rules.others["discounts"]) == 2 * len(plain.bidder_names)
    assert np.diff(breaks.rates.band_starts).max() == 3


@pytest.mark.parametrize("kind", SOURCING)
@pytest.mark.parametrize(("lanes", "carriers", "bids"), [(1, 1, None), (2, 9, 9), (9, 2, 9), (5, 4, 20), (60, 7, 99)])
def test_every_lane_and_carrier_has_a_rate_and_the_fallbacks_are_an_award(kind, lanes, carriers, bids):
    card = setpack.generate(kind, items=lanes, bidders=carriers, bids=bids)
    assert (len(set(card.bid_items)), len(card.bidder_names), card.n_bids) == (lanes, carriers, bids or 1)
    assert check_allocation(card, {}) == card.fallbacks @ card.quantities


@pytest.mark.parametrize(
    ("kind", "settings", "message"),
    [
        ("sourcing-open", {"items": 0}, "items must be"),
        ("sourcing-open", {"items": 2.5}, "a whole number"),
        ("sourcing-open", {"items": 5, "bidders": 2, "bids": 11}, "bids must be from 5 to 10"),
        ("sourcing-open", {"items": 100_000, "bidders": 101}, "bidders must be from 1 to 100"),
        ("paths", {"items": 5}, "needs a number of bids"),
    ],
)
def test_impossible_sizes_are_refused(kind, settings, message):
    with pytest.raises(setpack.InputError, match=message):
        setpack.generate(kind, **settings)


def test_a_table_is_refused_since_it_would_lose_the_terms(cli):  # noqa: F811
    outcome = cli("generate", "card.csv", "--kind", "sourcing-open")
    assert outcome.status == 2 and "as json or lp or mps" in outcome.err and not Path("card.csv").exists()


def test_bidders_vary_only_the_kinds_that_take_them():
    grid = Grid.checked({"kind": ["L3", "sourcing-open"], "items": 9, "bids": 18, "bidders": [2, 3]})
    assert [recipe.bidders for recipe in grid.recipes()] == [None, 2, 3]


def test_the_suite_has_each_kind_in_three_sizes():
    (entry,) = load_settings([Path(__file__).parents[3] / "config.yaml"]).config.suites["sourcing"]
    assert [recipe.kind for recipe in entry.generate.recipes()] == [kind for kind in SOURCING for _ in range(3)]
