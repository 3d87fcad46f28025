"""A small auction is settled by trying its sets of bids, which needs no solver and no compiled code to be loaded."""

import numpy as np

from setpack.engine.run import BaseRun
from setpack.model.general import HARD, GeneralProblem
from setpack.model.packing import Problem

MAX_BIDS = 62
# How many sums of units it works out before it gives up, at a few nanoseconds each.
MAX_CELLS = 2**22


def settle_by_enumeration(run: BaseRun, most_cells: int = MAX_CELLS) -> None:
    """Prove the run if it is small enough. Sets grow a bid at a time, and those that can no longer win are dropped."""
    problem = GeneralProblem.of_packing(run.problem) if isinstance(run.problem, Problem) else run.problem
    bids = np.flatnonzero(problem.eligible)
    if len(bids) > MAX_BIDS or len(bids) * problem.n_rows > most_cells or run.over:
        return
    bids = bids[np.argsort(np.abs(problem.weights[bids]), kind="stable")[::-1]]
    live, binding = problem.restricted_to(bids), np.logical_or(*problem.binding_sides())
    units = np.zeros((len(bids), problem.n_rows), np.int64)
    units[live.entry_bids, live.bid_rows] = live.bid_units
    units, row_lower, row_upper, penalties = (
        units[:, binding],
        problem.row_lower[binding],
        problem.row_upper[binding],
        problem.penalties[binding],
    )
    bidders, owners = np.unique(live.owners, return_inverse=True)
    fees, hard, rates = problem.fees[bidders], penalties == HARD, np.maximum(penalties, 0)

    def allows(loads_from: np.ndarray, loads_to: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether loads between these can keep to the rows, and the least that falling short then costs."""
        short = np.maximum(row_lower - loads_to, 0)
        return (loads_from <= row_upper).all(axis=1) & ~short[:, hard].any(axis=1), short @ rates

    # A set of bids, and that of their bidders, are the bits of a number.
    sets, winning, values, loads, cells = *np.zeros((3, 1), np.int64), np.zeros((1, len(row_lower)), np.int64), 0
    for turn, owner in enumerate(owners.tolist()):
        gains = live.weights[[turn]] - np.where(winning >> owner & 1, 0, fees[[owner]])
        sets, winning = np.append(sets, sets | 1 << turn), np.append(winning, winning | 1 << owner)
        values, loads = np.append(values, values + gains), np.vstack([loads, loads + units[turn]])
        cells += loads.size + 8 * len(sets)
        if cells > most_cells:
            return
        n_winners, (holds, penalty) = np.bitwise_count(winning).astype(np.int64), allows(loads, loads)
        awards = np.flatnonzero(holds & (problem.min_winners <= n_winners) & (n_winners <= problem.max_winners))
        if len(awards):
            run.offer(bids[sets[awards[(values - penalty)[awards].argmax()]] >> np.arange(len(bids)) & 1 > 0])
        rest = units[turn + 1 :]
        possible, penalty = allows(loads + np.minimum(rest, 0).sum(axis=0), loads + np.maximum(rest, 0).sum(axis=0))
        hope = values - penalty + np.maximum(live.weights[turn + 1 :], 0).sum() - np.minimum(fees, 0).sum()
        kept = possible & (n_winners <= problem.max_winners) & (hope > run.value)
        sets, winning, values, loads = sets[kept], winning[kept], values[kept], loads[kept]
    run.steps.append("every set of bids was tried or ruled out")
    run.prove()
