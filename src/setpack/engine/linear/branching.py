"""Depth-first branch and bound over the simplex method. The stack is explicit, so the search can pause.

Every step that discards solutions is checked apart from the simplex method: in whole numbers, or by `safe_dual_bound`.
"""

from typing import NamedTuple

import numba
import numpy as np

from setpack.engine.linear.simplex import (
    AGE,
    DUALS,
    FIXED_GAIN,
    FLOATS,
    INFEASIBLE,
    LONGS,
    LOWER,
    N_ACTIVE,
    NORMS,
    OPTIMAL,
    PIVOT_ROW,
    PIVOTS,
    REDUCED,
    SIMPLEX,
    TABLE,
    UNFINISHED,
    UPPER,
    VALUES,
    WORK,
    Simplex,
    of_columns,
    of_rows,
    optimise,
    safe_dual_bound,
)
from setpack.support.arrays import Flags, Floats, Longs
from setpack.support.compiled.jit import inlined, kernel, outlined
from setpack.support.compiled.simd import at

WHOLE = 1e-6
BIDDER_PRIORITY = 100.0
PROBE_PIVOTS, PROBES_PER_NODE = 25, 6
# Entries of `Tree.state`, and columns of `Tree.frames`, `Tree.notes` and `Tree.pseudocosts`.
DEPTH, NODES, BEST, FOUND, N_LOOSE, N_BINARY, NODE_START, PROBE_WORK, RELIABLE, N_BIDS = range(10)
COLUMN, OTHER_VALUE, N_FREE = range(3)
BOUND, MASS, OBJECTIVE, CHANGE, CHANGED = range(5)
IF_DOWN, IF_UP = 0, 2


class Tree(NamedTuple):
    """Frame `d` is the open branch at depth `d`, and the last is the node at hand.

    The first `N_LOOSE` active columns are slacks and shortfalls, which are never fixed. A solution must beat `BEST`.
    `saved` is a ring of bases, each tagged with the depth whose open branch starts from it.
    """

    lp: Simplex
    row_lower: Longs
    row_upper: Longs
    state: Longs
    frames: Longs
    notes: Floats
    pseudocosts: Floats
    saved: Floats
    tags: Longs
    reach: Longs
    fractions: Floats
    best: Flags


_LONG_TABLE = numba.int64[:, ::1]
TREE = numba.types.NamedTuple(
    [SIMPLEX, LONGS, LONGS, LONGS, _LONG_TABLE, TABLE, TABLE, TABLE, LONGS, _LONG_TABLE, FLOATS, numba.bool_[::1]], Tree
)


@inlined
def _count_fixed(lp: Simplex, column: int, sign: int) -> None:
    lp.counts[FIXED_GAIN] += sign * lp.gains[column]
    for entry in range(lp.starts[column], lp.starts[column + 1]):
        lp.fixed_units[lp.rows[entry]] += sign * lp.units[entry]


@inlined
def _fix_at(lp: Simplex, index: int, value: int) -> None:
    column, last = lp.order[index], lp.counts[N_ACTIVE] - 1
    lp.order[index], lp.order[last], lp.counts[N_ACTIVE] = lp.order[last], column, last
    of_columns(lp, LOWER)[column] = of_columns(lp, UPPER)[column] = of_columns(lp, VALUES)[column] = value
    if value:
        _count_fixed(lp, column, 1)


@outlined
def _fix(lp: Simplex, column: int, value: int) -> None:
    index = lp.counts[N_ACTIVE] - 1
    while lp.order[index] != column:
        index -= 1
    _fix_at(lp, index, value)


@outlined
def _free(lp: Simplex, n_active: int) -> None:
    for index in range(lp.counts[N_ACTIVE], n_active):
        column = lp.order[index]
        if of_columns(lp, LOWER)[column]:
            _count_fixed(lp, column, -1)
        of_columns(lp, LOWER)[column], of_columns(lp, UPPER)[column] = 0, 1
    lp.counts[N_ACTIVE] = n_active


@outlined
def _copy_basis(tree: Tree, depth: int, saving: bool) -> None:
    lp, size, slot = tree.lp, len(tree.lp.basis), depth % len(tree.tags)
    if not saving and tree.tags[slot] != depth:
        return
    tree.tags[slot], kept = depth, at(tree.saved, slot * tree.saved.shape[1])
    for start, length, live in (
        (0, size, of_rows(lp, DUALS)),
        (size, size, of_rows(lp, NORMS)),
        (3 * size + 1, size * size, at(lp.inverse, 0)),
    ):
        source, target = (live, at(kept, start)) if saving else (at(kept, start), live)
        for index in range(length):
            target[index] = source[index]
    if saving:
        for place in range(size):
            kept[2 * size + place] = lp.basis[place]
        kept[3 * size] = lp.counts[AGE]
    else:
        for place in range(size):
            lp.is_basic[lp.basis[place]], lp.basis[place] = False, np.int64(kept[2 * size + place])
        for place in range(size):
            lp.is_basic[lp.basis[place]] = True
        lp.counts[AGE] = np.int64(kept[3 * size])
    lp.counts[WORK] += size * size // 4


@outlined
def _propagate(tree: Tree) -> bool:
    """Domain propagation by activity bounds. Says whether the node may be feasible."""
    lp, size = tree.lp, len(tree.lp.basis)
    spare_below, spare_above, rows, units = at(tree.reach, 0), at(tree.reach, size), at(lp.rows, 0), at(lp.units, 0)
    for row in range(size):
        spare_below[row], spare_above[row] = (
            lp.fixed_units[row] - tree.row_lower[row],
            tree.row_upper[row] - lp.fixed_units[row],
        )
    for column in range(tree.state[N_BINARY], len(lp.gains) - size):
        spare_below[rows[lp.starts[column]]] += tree.row_lower[rows[lp.starts[column]]]
    for index in range(tree.state[N_LOOSE], lp.counts[N_ACTIVE]):
        for entry in range(lp.starts[lp.order[index]], lp.starts[lp.order[index] + 1]):
            spare_below[rows[entry]] += max(units[entry], 0)
            spare_above[rows[entry]] -= min(units[entry], 0)
    for row in range(size):
        if spare_below[row] < 0 or spare_above[row] < 0:
            return False
    for index in range(lp.counts[N_ACTIVE] - 1, tree.state[N_LOOSE] - 1, -1):
        never = always = False
        for entry in range(lp.starts[lp.order[index]], lp.starts[lp.order[index] + 1]):
            above, below = spare_above[rows[entry]], spare_below[rows[entry]]
            never |= (units[entry] > above) | (-units[entry] > below)
            always |= (units[entry] > below) | (-units[entry] > above)
        if never and always:
            return False
        if never or always:
            _fix_at(lp, index, int(always))
    return True


@outlined
def _try_rounding(tree: Tree) -> None:
    """Keep the nearest whole solution, if it keeps to the rows and is the best so far."""
    lp, size, values = tree.lp, len(tree.lp.basis), of_columns(tree.lp, VALUES)
    loads, gain = at(tree.reach, 0), lp.counts[FIXED_GAIN]
    for row in range(size):
        loads[row] = lp.fixed_units[row]
    for index in range(tree.state[N_LOOSE], lp.counts[N_ACTIVE]):
        column = lp.order[index]
        if values[column] > 0.5:
            gain += lp.gains[column]
            for entry in range(lp.starts[column], lp.starts[column + 1]):
                loads[lp.rows[entry]] += lp.units[entry]
    for column in range(tree.state[N_BINARY], len(lp.gains) - size):
        row = lp.rows[lp.starts[column]]
        short = max(0, tree.row_lower[row] - loads[row])
        loads[row], gain = loads[row] + short, gain + short * (lp.gains[column] // lp.units[lp.starts[column]])
    for row in range(size):
        if not tree.row_lower[row] <= loads[row] <= tree.row_upper[row]:
            return
    if gain > tree.state[BEST]:
        tree.state[BEST], tree.state[FOUND] = gain, 1
        for column in range(tree.state[N_BINARY]):
            tree.best[column] = values[column] > 0.5


@inlined
def _needed(tree: Tree) -> float:
    return float(tree.state[BEST] + 1)


@inlined
def _update_pseudocost(tree: Tree, column: int, change: float, degradation: float) -> None:
    side = IF_UP if change > 0 else IF_DOWN
    for record in (column, len(tree.pseudocosts) - 1):
        tree.pseudocosts[record, side] += max(degradation, 0.0) / abs(change)
        tree.pseudocosts[record, side + 1] += 1


@inlined
def _pseudocost_estimates(tree: Tree, column: int) -> tuple[float, float]:
    """The expected fall in the bound on each branch. A column with no pseudocosts yet takes the mean of all."""
    own, common = at(tree.pseudocosts, 4 * column), at(tree.pseudocosts, 4 * (len(tree.pseudocosts) - 1))
    down, up = own if own[IF_DOWN + 1] else common, own if own[IF_UP + 1] else common
    fraction, least = tree.fractions[column], 10 * tree.lp.tolerance
    return (
        max(least, down[IF_DOWN] / down[IF_DOWN + 1] * fraction),
        max(least, up[IF_UP] / up[IF_UP + 1] * (1 - fraction)),
    )


@outlined
def _strong_branch(tree: Tree, column: int, objective: float) -> None:
    """Learn a column's pseudocosts from a few pivots on each of its branches."""
    lp, n_active, before = tree.lp, tree.lp.counts[N_ACTIVE], tree.lp.counts[WORK]
    for value in range(2):
        _fix(lp, column, value)
        outcome, reached = optimise(lp, _needed(tree), PROBE_PIVOTS, 2**62)
        if outcome == INFEASIBLE:
            reached = max(_needed(tree), reached - 0.1 * abs(objective))
        _update_pseudocost(tree, column, value - tree.fractions[column], objective - max(reached, _needed(tree)))
        _free(lp, n_active)
        _copy_basis(tree, tree.state[DEPTH], False)
    tree.state[PROBE_WORK] += lp.counts[WORK] - before


@outlined
def _choose(tree: Tree, objective: float) -> int:
    """Reliability branching with the product score."""
    lp, chosen = tree.lp, tree.lp.order[tree.state[N_LOOSE]]
    for index in range(tree.state[N_LOOSE], lp.counts[N_ACTIVE]):
        column = lp.order[index]
        tree.fractions[column] = min(max(of_columns(lp, VALUES)[column], 0.0), 1.0)
        chosen = column if tree.fractions[column] > tree.fractions[chosen] else chosen
    n_probes = 0
    while True:
        best = best_untried = 0.0
        untried = -1
        for place in range(len(lp.basis)):
            column = lp.basis[place]
            is_free = column < tree.state[N_BINARY] and of_columns(lp, LOWER)[column] < of_columns(lp, UPPER)[column]
            if is_free and WHOLE < tree.fractions[column] < 1 - WHOLE:
                down, up = _pseudocost_estimates(tree, column)
                # Deciding a bidder decides much else, which a few pivots do not show.
                score = down * up * (BIDDER_PRIORITY if column >= tree.state[N_BIDS] else 1.0)
                if score > best:
                    chosen, best = column, score
                tries = min(tree.pseudocosts[column, IF_DOWN + 1], tree.pseudocosts[column, IF_UP + 1])
                if tries < tree.state[RELIABLE] and score > best_untried:
                    untried, best_untried = column, score
        if untried < 0 or n_probes == PROBES_PER_NODE or 2 * tree.state[PROBE_WORK] > lp.counts[WORK]:
            return chosen
        _strong_branch(tree, untried, objective)
        n_probes += 1


@outlined
def _branch(tree: Tree, objective: float) -> None:
    lp, depth = tree.lp, tree.state[DEPTH]
    _copy_basis(tree, depth, True)
    column = _choose(tree, objective)
    fraction, (down, up) = tree.fractions[column], _pseudocost_estimates(tree, column)
    value = int(fraction > 0.3)
    # If trees grow exponentially with the gap, this is about the share of the subtree that the first branch holds.
    share = 1 / (1 + (up / down if value else down / up) ** 0.7)
    tree.frames[depth, COLUMN], tree.frames[depth, OTHER_VALUE] = column, 1 - value
    tree.frames[depth, N_FREE] = lp.counts[N_ACTIVE]
    notes, child = at(tree.notes, 5 * depth), at(tree.notes, 5 * depth + 5)
    child[BOUND], child[MASS] = notes[BOUND], notes[MASS] * min(max(share, 0.1), 0.9)
    notes[MASS] -= child[MASS]
    notes[OBJECTIVE] = child[OBJECTIVE] = objective
    notes[CHANGED] = child[CHANGED] = column
    notes[CHANGE], child[CHANGE] = 1 - value - fraction, value - fraction
    _fix(lp, column, value)
    tree.state[DEPTH] += 1


@outlined
def _backtrack(tree: Tree) -> float:
    """Go on to the nearest open branch that can still beat the best. Returns the mass that is done."""
    depth = tree.state[DEPTH]
    mass = tree.notes[depth, MASS]
    depth -= 1
    while depth >= 0 and tree.notes[depth, BOUND] < _needed(tree):
        mass, depth = mass + tree.notes[depth, MASS], depth - 1
    tree.state[DEPTH] = depth
    if depth >= 0:
        _free(tree.lp, tree.frames[depth, N_FREE])
        _copy_basis(tree, depth, False)
        _fix(tree.lp, tree.frames[depth, COLUMN], tree.frames[depth, OTHER_VALUE])
    return mass


@outlined
def _is_open(tree: Tree, outcome: int, objective: float) -> bool:
    """Bound the node, and fix the columns whose reduced cost leaves them no choice. Says whether it needs branching."""
    lp, notes = tree.lp, at(tree.notes, 5 * tree.state[DEPTH])
    if outcome == INFEASIBLE:
        evidence = of_rows(lp, PIVOT_ROW)
        for row in range(len(lp.basis)):
            evidence[row] = -evidence[row]
        if safe_dual_bound(lp, evidence, False) < 0:
            return False
    elif WHOLE < abs(notes[CHANGE]) < 1 - WHOLE:
        _update_pseudocost(tree, int(notes[CHANGED]), notes[CHANGE], notes[OBJECTIVE] - max(objective, _needed(tree)))
    if outcome == OPTIMAL:
        _try_rounding(tree)
    bound = safe_dual_bound(lp, of_rows(lp, DUALS), True)
    notes[BOUND] = min(notes[BOUND], np.floor(bound))
    if notes[BOUND] < _needed(tree):
        return False
    room = (bound - _needed(tree)) * (1 + 1e-12)
    for index in range(lp.counts[N_ACTIVE] - 1, tree.state[N_LOOSE] - 1, -1):
        reduced_cost = of_columns(lp, REDUCED)[lp.order[index]]
        if abs(reduced_cost) > room:
            _fix_at(lp, index, int(reduced_cost > 0))
    if lp.counts[N_ACTIVE] == tree.state[N_LOOSE]:
        _try_rounding(tree)
    return lp.counts[N_ACTIVE] > tree.state[N_LOOSE]


@kernel((TREE, numba.int64, numba.bool_), allocates=False)
def advance(tree: Tree, work: int, root_only: bool) -> float:
    """Search for about this much work, or until the depth falls below 0. Returns the mass done.

    With `root_only` it stops before the first branch, with the root's duals and values in place and a node counted.
    """
    lp, mass_done, until = tree.lp, 0.0, tree.lp.counts[WORK] + work
    while lp.counts[WORK] < until and tree.state[DEPTH] >= 0:
        # Duals at the root must hold for the whole program, with no column fixed.
        is_open = root_only or _propagate(tree)
        if is_open:
            # A node that will not settle is branched on as it is.
            allowed = tree.state[NODE_START] + 1000 + 30 * len(lp.basis) - lp.counts[PIVOTS]
            # The noise in the costs adds up to less than a tenth.
            outcome, objective = optimise(lp, _needed(tree) - 0.1, max(allowed, 1), until)
            if outcome == UNFINISHED and lp.counts[WORK] > until and allowed > 1:
                break
            is_open = _is_open(tree, outcome, objective)
        tree.state[NODES] += 1
        tree.state[NODE_START] = lp.counts[PIVOTS]
        if not is_open:
            mass_done += _backtrack(tree)
        elif root_only:
            break
        else:
            _branch(tree, objective)
    return mass_done
