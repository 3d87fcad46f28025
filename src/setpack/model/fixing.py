"""Variable fixing: what is left of a problem once some bids are sure to win and others sure to lose."""

from dataclasses import replace

import numpy as np

from setpack.model.general import GeneralProblem
from setpack.model.reduction import NO_BIDS, Reduction
from setpack.model.rows import UNLIMITED, Row
from setpack.support.arrays import Flags, Longs, totals


def open_bids(problem: GeneralProblem, forced: Longs = NO_BIDS) -> Flags | None:
    """The other eligible bids that fit beside the `forced` ones. None if those cannot win together."""
    room, is_open = problem.row_upper - problem.loads(forced), problem.eligible.copy()
    is_open[forced] = False
    if problem.bid_units.min(initial=0) < 0:  # a negative entry makes room for others
        giving = np.minimum(problem.bid_units, 0) * is_open[problem.entry_bids]
        room -= totals(problem.bid_rows, giving, problem.n_rows)
    present = np.unique(problem.owners[forced])
    if (room < 0).any() or len(present) > problem.max_winners or not problem.eligible[forced].all():
        return None
    if problem.bid_units.max(initial=0) > room.min(initial=UNLIMITED):
        is_open[problem.entry_bids[problem.bid_units > room[problem.bid_rows]]] = False
    return is_open & np.isin(problem.owners, present) if len(present) == problem.max_winners else is_open


def fix_variables(problem: GeneralProblem, forced: Longs = NO_BIDS) -> Reduction[GeneralProblem] | None:
    """None where it is plain to see that no award holds the `forced` bids."""
    is_open = open_bids(problem, forced)
    if is_open is None:
        return None
    present, firsts = np.unique(problem.owners[forced], return_index=True)
    # Where winners are counted, one forced bid of each bidder stays in, held by a row, so that the bidder counts.
    anchors = forced[firsts] if problem.limits_winners else NO_BIDS
    is_open[anchors] = True
    bids, sure, fees = np.flatnonzero(is_open), forced[~is_open[forced]], problem.fees.copy()
    fees[present] = 0
    rest = replace(
        beside(problem, sure, bids), fees=fees, max_winners=problem.max_winners if problem.limits_winners else UNLIMITED
    ).with_rows([Row(np.array([anchor]), lower=1) for anchor in np.searchsorted(bids, anchors)])
    rest = rest.without_idle_bounds()
    offset = int(problem.weights[sure].sum() - problem.fees[present].sum())
    return Reduction.keeping(rest.compacted(np.flatnonzero(rest.bounded_rows)), bids, sure, offset)


def beside(problem: GeneralProblem, sure: Longs, bids: Longs) -> GeneralProblem:
    """The problem of these `bids`, in what the `sure` ones leave of each row."""
    loads = problem.loads(sure)
    return replace(
        problem.restricted_to(bids),
        row_lower=np.where(problem.row_lower > -UNLIMITED, problem.row_lower - loads, -UNLIMITED),
        row_upper=np.where(problem.row_upper < UNLIMITED, problem.row_upper - loads, UNLIMITED),
    )
