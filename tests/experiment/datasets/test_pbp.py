from contextlib import chdir

import numpy as np
import pytest

from setpack import InputError
from setpack.experiment.datasets.pbp import generate_pbp
from tests.experiment.by_hand import imported


def test_the_same_seed_gives_the_same_bytes(tmp_path):
    def generated(name, seed):
        (tmp_path / name).mkdir()
        with chdir(tmp_path / name):
            plan = imported(instances=[{"generate": {"items": 30, "bids": 40, "density": 0.1, "seeds": seed}}])
        return (tmp_path / name / next(iter(plan.instances.values())).path).read_bytes()

    assert generated("a", 1) == generated("b", 1) != generated("c", 2)


@pytest.mark.parametrize("density", [0.02, 0.5, 1])
def test_every_part_of_the_table_is_covered_at_the_density(density):
    instance = generate_pbp(200, 1000, density, seed=3)
    bids = np.repeat(np.arange(1000), np.diff(instance.bid_starts))
    quarters = np.bincount(2 * (bids >= 500) + (instance.bid_items >= 100))
    assert quarters / 50_000 == pytest.approx([density] * 4, rel=0.1)


def test_prices_follow_the_demand_for_their_items():
    instance = generate_pbp(40, 300, 0.1, seed=0)
    demand = np.bincount(instance.bid_items)
    worth = np.array([demand[instance.items_of(bid)].sum() for bid in range(300)])
    assert (instance.prices[worth == 0] == 0).all()
    factors = instance.prices[worth > 0] / worth[worth > 0]
    assert 0.81 <= factors.min() < 0.92
    assert 1.08 < factors.max() <= 1.21


def test_a_vanishing_density_gives_empty_bids():
    assert generate_pbp(5, 5, 1e-300, seed=0).prices.tolist() == [0] * 5


@pytest.mark.parametrize(
    "shape", [(0, 5, 0.1, 0), (5, -1, 0.1, 0), (5, 5, 0, 0), (5, 5, np.nan, 0), (10**6, 10**6, 0.5, 0), (5, 5, 0.1, -1)]
)
def test_an_impossible_shape_is_refused(shape):
    with pytest.raises(InputError, match="must be"):
        generate_pbp(*shape)
