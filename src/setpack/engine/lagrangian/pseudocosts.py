"""Pseudocosts: what branching on each bid has taken off the LP's value so far.

The table holds sums and counts for each bid's up (`IF_IN`) and down branch. Its last row is for all bids, and counts
them by weight.
"""

from setpack.support.arrays import Floats
from setpack.support.compiled.jit import inlined

IF_IN, TIMES_IN, IF_OUT, TIMES_OUT = range(4)
# A branch is guessed to be this many times as large as the mean of those after it.
SKEW = 4.0
# What a bid's earlier observations keep of their weight at each new one, since they come from other parts of the tree.
MEMORY = 0.85
# The mean of all bids counts as this many observations of each.
PRIOR = 2.0


@inlined
def record_fall(table: Floats, weights: Floats, bid: int, change: float, fall: float) -> None:
    """Record the fall in the LP estimate, per unit of change in the bid's fraction."""
    if 0.02 < abs(change) < 0.98:
        column, degradation = IF_IN if change > 0 else IF_OUT, max(0.0, fall) / abs(change)
        table[bid, column] = MEMORY * table[bid, column] + degradation
        table[bid, column + 1] = MEMORY * table[bid, column + 1] + 1
        table[-1, column] += degradation
        table[-1, column + 1] += weights[bid]


@inlined
def pseudocosts_of(table: Floats, weights: Floats, bid: int) -> tuple[float, float]:
    """The bid's mean degradations, up and down. The mean of all bids, scaled to its weight, is their prior."""
    usual_in, usual_out = table[-1, IF_IN] / table[-1, TIMES_IN], table[-1, IF_OUT] / table[-1, TIMES_OUT]
    return (
        (table[bid, IF_IN] + PRIOR * weights[bid] * usual_in) / (table[bid, TIMES_IN] + PRIOR),
        (table[bid, IF_OUT] + PRIOR * weights[bid] * usual_out) / (table[bid, TIMES_OUT] + PRIOR),
    )


@inlined
def share_if_in(table: Floats, weights: Floats, bid: int, fraction: float, gap: float) -> float:
    """The estimated share of a node's subtree that lies in the up branch.

    If trees grow exponentially with the gap, the share `p` solves `p = (1 - p) ** (fall_in / fall_out)`. Where few
    branches are to come, the first is most of the work.
    """
    up, down = pseudocosts_of(table, weights, bid)
    fall_in, fall_out = up * (1.001 - fraction), down * fraction + 1e-9
    branches_to_come = max(0.0, gap) / fall_out
    return max(1 / (1.01 + (fall_in / fall_out) ** 0.7), SKEW / (SKEW + 1 + branches_to_come))
