"""An award for given modes of the bidders. The items are allotted one by one, and prices steer the other rows."""

from collections.abc import Generator

import numpy as np

from setpack.engine.decomposition.dual import Dual
from setpack.engine.decomposition.items import MOST_SHARING, Items, Rows, sweep
from setpack.model.model import SHORTFALL
from setpack.support.arrays import Floats, Longs, entries_of, row_of_each, starts_of

# Sweeps in which prices alone steer; then those in which they only rise, first freely and then with no row worsening.
PRICED_SWEEPS, FREE_REPAIRS, MOST_REPAIRS = 8, 25, 60
# The prices are then withdrawn by stages, so that a row's slack goes to the items that gain most by it.
WITHDRAWALS = (1.0, 0.995, 0.99, 0.98, 0.95, 0.9, 0.8, 0.6, 0.3, 0.0, 0.0)
FIRST_STEP = 3e-4  # of a row's typical price


class Allotment:
    """It leaves out the bids on several items."""

    def __init__(self, dual: Dual, rng: np.random.Generator) -> None:
        self._structure, self._typical_prices, self._rng = (structure := dual.structure), dual.typical_prices, rng
        program, choices, others, n_rows = structure.program, structure.choices, structure.others, len(structure.upper)
        owners, is_item, n_items = row_of_each(choices.starts), choices.rows < program.n_items, program.n_items
        self._steps, self._item_of = np.zeros((len(choices.bids), 2)), np.zeros(len(choices.bids), np.int64)
        self._steps[owners[is_item]], self._item_of[owners[is_item]] = choices.entries[is_item], choices.rows[is_item]
        self._is_single = np.bincount(owners[is_item], minlength=len(choices.bids)) == 1
        self._quantities = structure.sides[:n_items]
        worst = -2 * np.abs(choices.gains).max(initial=1) - structure.gain_reach / max(n_items, 1)
        self._rests = np.where(structure.lower[:n_items] > 0, worst, 0)
        short = np.flatnonzero(program.column_tags == SHORTFALL)
        self._rests[program.rows[program.starts[short]]] = program.gains[short]
        # A row is steered if it spans several items. One of a single item is only kept to.
        any_item = np.zeros(n_rows, np.int64)
        any_item[choices.rows] = self._item_of[owners]
        self._is_steered = np.bincount(choices.rows, self._item_of[owners] != any_item[choices.rows], n_rows) > 0
        self._limits = structure.upper.copy()
        self._limits[others.rows[others.starts[structure.n_bidders] :]] = self._limits[:n_items] = np.inf

    def counts(self, modes: Longs, point: Floats) -> Generator[None, None, Longs]:
        """The bids' counts, with a pause after each sweep. `point` has multipliers that suit these modes."""
        structure, items = self._structure, self._items(modes)
        (prices, activities, limits), floors = self._rows(modes, point)
        steered = np.flatnonzero(self._is_steered & (limits < np.inf))

        def allot(prices: Floats, limits: Floats) -> None:
            sweep(structure.choices, items, Rows(prices, activities, limits), self._rng.permutation(len(items.rests)))

        steps, loose = FIRST_STEP * self._typical_prices[steered], np.where(self._is_steered, np.inf, limits)
        for _ in range(PRICED_SWEEPS):
            allot(prices, loose)
            signs = np.where(activities[steered] > limits[steered], 1, -1)
            steps = signs * np.abs(steps) * np.where(signs * steps > 0, 1.3, 0.5)
            prices[steered] = np.maximum(prices[steered] + steps, floors[steered])
            yield
        raised, steps = prices.copy(), FIRST_STEP * self._typical_prices[steered]
        for repair in range(MOST_REPAIRS):
            if not (is_over := activities[steered] > limits[steered]).any():
                break
            raised[steered], steps = raised[steered] + steps * is_over, steps * np.where(is_over, 1.3, 0.8)
            allot(raised, loose if repair < FREE_REPAIRS else limits)
            yield
        for share in WITHDRAWALS:
            allot(floors + share * (prices - floors), limits)
            yield
        chosen, counts = items.held[items.held >= 0], np.zeros(len(structure.program.counts), np.int64)
        counts[structure.choices.bids[chosen]] = structure.firsts[chosen] + items.numbers[items.held >= 0]
        return counts

    def _items(self, modes: Longs) -> Items:
        structure, shape = self._structure, (len(self._rests), MOST_SHARING)
        members = entries_of(structure.blocks.choice_starts, structure.bidders[modes])[1]
        members = members[self._is_single[members]]
        members = members[np.argsort(self._item_of[members], kind="stable")]
        starts = starts_of(np.bincount(self._item_of[members], minlength=shape[0]))
        return Items(starts, members, self._steps, self._quantities, self._rests, np.full(shape, -1), np.zeros(shape))

    def _rows(self, modes: Longs, point: Floats) -> tuple[Rows, Floats]:
        """With the least that each price can be."""
        structure, blocks, limits = self._structure, self._structure.blocks, self._limits.copy()
        prices, floors = np.zeros((2, len(limits)))
        prices[structure.coupling], own = np.split(point, [len(structure.coupling)])
        prices[~self._is_steered | (limits == np.inf)], limits[blocks.own_rows] = 0, np.inf
        slots = entries_of(blocks.own_starts, modes)[1]
        rows = blocks.own_rows[slots]
        limits[rows], floors[rows], prices[rows] = blocks.rooms[slots], structure.floors[slots], own[slots]
        others, entries = structure.others, entries_of(structure.others.starts, structure.bidders[modes])[1]
        activities = np.bincount(others.rows[entries], others.entries[entries, 0], len(limits)).astype(np.float64)
        return Rows(prices, activities, limits), floors
