"""The exact tree on models of its own, with general columns and numbers of any width."""

from itertools import product

import numpy as np
import pytest

from setpack.engine.exact.tree import ExactTree
from setpack.model.model import BID, Model
from setpack.model.rows import UNLIMITED
from setpack.support.arrays import starts_of


def random_model(seed, largest_unit, largest_gain):
    """Entries and gains lie a few units from round numbers, which floating point takes for equal."""
    rng, n_columns, n_rows = np.random.default_rng(seed), 6, 3
    matrix = rng.integers(-2, 5, (n_columns, n_rows)) * largest_unit + rng.integers(-1, 2, (n_columns, n_rows))
    upper = rng.integers(1, 4, n_columns)
    activities = rng.integers(0, upper + 1) @ matrix + rng.integers(-1, 2, n_rows)
    gains = [int(rng.integers(-3, 4)) * largest_gain + int(rng.integers(-2, 3)) for _ in range(n_columns)]
    columns, rows = np.nonzero(matrix)
    return Model(
        gains=np.array(gains, object if largest_gain > 2**40 else np.int64),
        column_upper=upper,
        column_tags=np.full(n_columns, BID, object),
        starts=starts_of(np.bincount(columns, minlength=n_columns)),
        rows=rows.astype(np.int32),
        units=matrix[columns, rows],
        row_lower=np.where(rng.random(n_rows) < 0.4, activities - rng.integers(0, 3) * largest_unit, -UNLIMITED),
        row_upper=np.where(rng.random(n_rows) < 0.8, activities, UNLIMITED),
        row_tags=np.full(n_rows, "made up", object),
    )


def by_brute_force(model):
    points = np.array(list(product(*(range(upper + 1) for upper in model.column_upper))))
    matrix = np.zeros((model.n_columns, model.n_rows), np.int64)
    matrix[model.columns, model.rows] = model.units
    holds = ((model.row_lower <= points @ matrix) & (points @ matrix <= model.row_upper)).all(axis=1)
    return max(points[holds].astype(object) @ model.gains.astype(object), default=None)


@pytest.mark.parametrize(("largest_unit", "largest_gain"), [(3, 10), (10**9, 10**9), (10**9, 10**30)])
def test_it_agrees_with_brute_force_and_its_bound_always_holds(largest_unit, largest_gain):
    optima = []
    for seed in range(60):
        model, values = random_model(seed, largest_unit, largest_gain), []
        optima.append(optimum := by_brute_force(model))

        def propose(point, model=model, values=values):
            values.append(model.value_of(point))
            return values[-1]

        tree = ExactTree(model, propose)
        while not tree.done:
            tree.step()
            assert optimum is None or tree.bound >= optimum, seed
        assert max((value for value in values if value is not None), default=None) == optimum, seed
    assert 0 < optima.count(None) < len(optima) / 2


def test_remainders_of_a_few_units_in_millions_take_few_nodes():
    rng, n = np.random.default_rng(0), 60
    sizes = rng.integers(1, 5, n)
    model = Model(
        gains=sizes * 10**7 + rng.integers(0, 3, n),
        column_upper=np.ones(n, np.int64),
        column_tags=np.full(n, BID, object),
        starts=np.arange(n + 1),
        rows=np.zeros(n, np.int32),
        units=sizes * 250_000 + rng.integers(0, 3, n),
        row_lower=np.array([-UNLIMITED]),
        row_upper=np.array([20 * 250_000 - 1]),
        row_tags=np.full(1, "made up", object),
    )
    tree = ExactTree(model, model.value_of)
    while not tree.done and tree.nodes < 200:
        tree.step()
    assert (tree.done, tree.cutoff // 10**7) == (True, 19)
