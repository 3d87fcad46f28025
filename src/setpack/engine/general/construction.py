"""The greedy add-and-drop heuristic for a general problem."""

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.support.arrays import Floats, Ints, Longs
from setpack.support.compiled.jit import kernel


def greedy_award(problem: GeneralProblem, preference: Floats | None = None) -> Longs | None:
    """Bids are taken by falling `preference`, and then by falling weight per share of the items. None if that fails."""
    of_items = problem.bid_rows < problem.n_items
    quantities = np.maximum(np.where(problem.row_lower > 0, problem.row_lower, problem.row_upper), 1)
    shares = np.minimum(problem.bid_units / quantities[problem.bid_rows], 1) * of_items
    per_share = problem.weights / np.maximum(np.bincount(problem.entry_bids, shares, problem.n_bids), 1e-9)
    order = np.argsort(-per_share) if preference is None else np.lexsort((-per_share, -preference))
    winners = _take_in_order(
        order[problem.eligible[order]],
        problem.weights,
        problem.bid_starts,
        problem.bid_rows,
        problem.bid_units,
        problem.row_lower,
        problem.row_upper,
        problem.penalties,
        problem.owners,
        problem.fees,
        problem.min_winners,
        problem.max_winners,
    )
    return None if problem.value_of(winners) is None else winners


@kernel("(i8[::1], i8[::1], i8[::1], i4[::1], i8[::1], i8[::1], i8[::1], i8[::1], i4[::1], i8[::1], i8, i8)")
def _take_in_order(
    order: Longs,
    weights: Longs,
    starts: Longs,
    rows: Ints,
    units: Longs,
    row_lower: Longs,
    row_upper: Longs,
    penalties: Longs,
    owners: Ints,
    fees: Longs,
    min_winners: int,
    max_winners: int,
) -> Longs:
    """Add each bid that fits, and that gains or helps to meet a lower bound. Then drop the redundant, last first."""
    loads, bids_won = np.zeros(len(row_lower), np.int64), np.zeros(len(fees), np.int64)
    wins, n_winners = np.zeros(len(weights), np.bool_), 0
    for turn in range(2 * len(order)):
        sign = 1 if turn < len(order) else -1
        bid = order[turn if sign > 0 else 2 * len(order) - 1 - turn]
        if wins[bid] == (sign > 0):
            continue
        joins = sign * int(bids_won[owners[bid]] == (0 if sign > 0 else 1))
        gain = sign * weights[bid] - joins * fees[owners[bid]]
        fits, need_met = n_winners + joins <= max_winners, joins * int(n_winners + min(joins, 0) < min_winners)
        for entry in range(starts[bid], starts[bid + 1]):
            row = rows[entry]
            load = loads[row] + sign * units[entry]
            fits &= load <= row_upper[row]
            filled = min(load, row_lower[row]) - min(loads[row], row_lower[row])
            if penalties[row] == HARD:
                need_met += filled
            else:
                gain += filled * penalties[row]
        if fits and (need_met > 0 or (need_met == 0 and gain > 0)):
            wins[bid] = sign > 0
            bids_won[owners[bid]] += sign
            n_winners += joins
            for entry in range(starts[bid], starts[bid + 1]):
                loads[rows[entry]] += sign * units[entry]
    return np.flatnonzero(wins)
