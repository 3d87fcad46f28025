"""Cuts of small entries that rule out a set of bids which breaks a row by too little for a solver to see."""

from collections.abc import Iterator

import numpy as np

from setpack.model.general import HARD, GeneralProblem
from setpack.model.rows import Row
from setpack.support.arrays import Longs


def cover_cuts(problem: GeneralProblem, winners: Longs) -> Iterator[Row]:
    """For each broken row, some bid must change in the direction that would mend it."""
    loads, wins = problem.loads(winners), np.isin(problem.entry_bids, winners)
    for row in np.flatnonzero((loads < problem.row_lower) & (problem.penalties == HARD)).tolist():
        yield Row(problem.entry_bids[(problem.bid_rows == row) & ~wins], lower=1, tag=problem.row_tags[row])
    for row in np.flatnonzero(loads > problem.row_upper).tolist():
        entries = (problem.bid_rows == row) & (wins == (problem.bid_units > 0))
        signs = np.sign(problem.bid_units[entries])
        yield Row(problem.entry_bids[entries], signs, upper=int((signs > 0).sum()) - 1, tag=problem.row_tags[row])
