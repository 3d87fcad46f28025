"""A branch-and-bound search of one model, as Python sees it."""

import math

import numpy as np

from setpack.engine.linear import branching, simplex
from setpack.engine.linear.branching import (
    BEST,
    BOUND,
    DEPTH,
    FOUND,
    MASS,
    N_BIDS,
    N_BINARY,
    N_LOOSE,
    NODES,
    RELIABLE,
)
from setpack.engine.linear.simplex import COSTS, DUALS, LOWER, N_ACTIVE, NORMS, SCALES, UPPER, VALUES, WORK
from setpack.model.formulation import Formulation
from setpack.support.arrays import Floats, Longs, totals

# The inverse is dense, so a pivot costs up to the square of this.
MAX_ROWS = 2000
# How many numbers the ring of saved bases may hold.
SAVED_NUMBERS = 2**23
_NOISE = np.random.default_rng(0).uniform(0.5, 1, 4099)


class LinearTree:
    """It looks for solutions that are worth more than `cutoff`. Each column is probed up to `reliable` times."""

    def __init__(self, model: Formulation, cutoff: int, reliable: int = 0) -> None:
        self.model, self.mass_done = model, 0.0
        size, n_binary = model.n_rows, model.n_binary
        slots = max(2, min(n_binary + 1, SAVED_NUMBERS // (size * size + 1)))
        self._tree = tree = branching.Tree(
            lp=_new_simplex(model),
            row_lower=model.row_lower,
            row_upper=model.row_upper,
            state=np.zeros(10, np.int64),
            frames=np.empty((n_binary + 2, 3), np.int64),
            notes=np.zeros((n_binary + 2, 5)),
            pseudocosts=np.zeros((n_binary + 1, 4)),
            saved=np.empty((slots, size * size + 3 * size + 1)),
            tags=np.full(slots, -1),
            reach=np.empty((2, size), np.int64),
            fractions=np.zeros(n_binary),
            best=np.zeros(n_binary, np.bool_),
        )
        tree.state[[BEST, N_LOOSE, N_BINARY, RELIABLE]] = cutoff, len(tree.lp.gains) - n_binary, n_binary, reliable
        tree.state[N_BIDS] = len(model.bids)
        tree.notes[0, [BOUND, MASS]] = math.inf, 1.0
        tree.pseudocosts[-1] = 1e-6

    @property
    def done(self) -> bool:
        return bool(self._tree.state[DEPTH] < 0)

    @property
    def nodes(self) -> int:
        return int(self._tree.state[NODES])

    @property
    def work(self) -> int:
        """In steps of about a nanosecond."""
        return int(self._tree.lp.counts[WORK])

    @property
    def bound(self) -> float:
        """What no solution exceeds, or the cutoff if that is more."""
        state = self._tree.state
        return float(self._tree.notes[: state[DEPTH] + 1, BOUND].max(initial=state[BEST]))

    @property
    def duals(self) -> Floats:
        """The rows' duals at the node at hand."""
        return self._tree.lp.by_row[DUALS] * self.model.row_scales

    @property
    def fractions(self) -> Floats:
        return self._tree.lp.by_column[VALUES, : self.model.n_columns].copy()

    def raise_cutoff(self, cutoff: int) -> None:
        self._tree.state[BEST] = max(self._tree.state[BEST], cutoff)

    def advance(self, work: int, *, root_only: bool = False) -> Longs | None:
        """Returns the winners of a better solution, if it finds any."""
        self._tree.state[FOUND] = 0
        self.mass_done += branching.advance(self._tree, work, root_only)
        return self.model.winners(self._tree.best) if self._tree.state[FOUND] else None


def _new_simplex(model: Formulation) -> simplex.Simplex:
    """With every slack in the basis."""
    size, n_columns, n_binary, scales = model.n_rows, model.n_columns, model.n_binary, model.row_scales
    amounts = model.units * model.column_upper[model.columns]
    min_activity, max_activity = (totals(model.rows, side(amounts, 0), size) for side in (np.minimum, np.maximum))
    by_row, by_column = np.zeros((8, size)), np.zeros((8, n_columns + size))
    by_row[NORMS], by_row[SCALES] = 1, scales
    # A shortfall counts in units of about its row's largest entry. Single units would be too small to pivot on.
    sizes = np.ones(n_columns, np.int64)
    in_range = np.ldexp(1.0, np.frexp(model.column_upper[n_binary:])[1] - 1)
    sizes[n_binary:] = np.clip(in_range, 1, 1 / scales[model.rows[model.starts[n_binary] :]])
    units, gains = model.units * sizes[model.columns], model.gains * sizes
    by_column[UPPER, :n_columns] = model.column_upper / sizes
    by_column[LOWER, n_columns:] = -np.minimum(model.row_upper, max_activity + 1) * scales
    by_column[UPPER, n_columns:] = -np.maximum(model.row_lower, min_activity - 1) * scales
    by_column[COSTS, :n_columns] = gains
    noise = 0.05 / (1 + min(n_binary, 4 * size))
    by_column[COSTS, :n_binary] += noise * np.resize(_NOISE, n_binary)
    counts = np.zeros(5, np.int64)
    counts[N_ACTIVE] = n_columns + size
    numbers = np.arange(n_columns + size)
    return simplex.Simplex(
        starts=np.append(model.starts, len(model.rows) + 1 + numbers[:size]),
        rows=np.append(model.rows, numbers[:size]).astype(np.uint32),
        entries=np.append(units * scales[model.rows], np.ones(size)),
        units=units,
        gains=np.append(gains, np.zeros(size, np.int64)),
        order=np.append(numbers[n_binary:], numbers[:n_binary]),
        fixed_units=np.zeros(size, np.int64),
        basis=numbers[n_columns:].copy(),
        is_basic=numbers >= n_columns,
        inverse=np.eye(size),
        by_row=by_row,
        by_column=by_column,
        counts=counts,
        tolerance=max(1e-5 * noise, 1e-14 * float(np.abs(gains).max(initial=0))),
    )
