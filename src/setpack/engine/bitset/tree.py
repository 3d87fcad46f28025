"""One thread's depth-first search. The stack is explicit, so the search can pause, resume and give work away."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.engine.bitset.bound import find_branches
from setpack.engine.bitset.cover import MAX_CANDIDATES
from setpack.engine.bitset.sets import MAX_WORDS, Set
from setpack.engine.bitset.unit_bound import find_unit_branches
from setpack.engine.bitset.views import View, cover_wide, fill_view, list_members, words_for
from setpack.support.arrays import Floats, Ints, Longs, Words
from setpack.support.compiled.bits import bit, highest_bit, popcount
from setpack.support.compiled.jit import inlined, kernel, merged
from setpack.support.compiled.simd import Pointer, at

# A node gets a view of its own when it has this many branches, and a quarter fewer candidates than its view. Nodes are
# cheaper where every weight is 1, so there a view needs more branches to pay off.
BRANCHES_FOR_VIEW, BRANCHES_WITH_UNITS = 11, 18
MAX_VIEWS = 48
# A branch is guessed to be this many times as large as the mean of those after it.
SKEW = 4.0
ZERO = np.uint64(0)

# Columns of `Tree.frames` and of `Tree.views`, and entries of `Tree.state`.
VALUE, VIEW, CHOSEN = range(3)
ROWS_AT, BIDS_AT, SIZE, N_WORDS = range(4)
DEPTH, NODES, BEST, N_WINNERS, UNOPENED = range(5)


class Tree(NamedTuple):
    """View 0 is the whole graph. The frame at each depth has candidates and untried branches, in one of the views.

    `masses` are the frames' estimated shares of the tree. They, `rough_weights` and `emphasis` never decide a pruning.
    """

    all_units: bool
    state: Longs
    frames: Longs
    masses: Floats
    candidates: Words
    branches: Words
    winners: Longs
    views: Longs
    view_conflicts: Words
    view_weights: Longs
    view_bids: Ints
    rough_weights: Ints
    emphasis: NDArray[np.float32]
    unpaid: Longs
    scratch: Ints


def new_tree(rows: Words, weights: Longs) -> Tree:
    """An idle search of the graph with these rows, whose weights are all positive."""
    n_bids = len(weights)
    n_words = max(rows.shape[1], MAX_WORDS)
    span = 64 * n_words
    relative = weights / weights.max(initial=1)
    # Each view is at most 3/4 of its parent, with two exceptions (see `_open`), so 10 full sizes hold them all.
    tree = Tree(
        all_units=bool((weights == 1).all()),
        state=np.array([-1, 0, 0, 0, 0]),
        frames=np.empty((n_bids + 2, 3), np.int64),
        masses=np.zeros(n_bids + 2),
        candidates=np.empty((n_bids + 2, n_words), np.uint64),
        branches=np.empty((n_bids + 2, n_words), np.uint64),
        winners=np.empty(n_bids, np.int64),
        views=np.empty((MAX_VIEWS, 4), np.int64),
        view_conflicts=np.empty(10 * span * n_words, np.uint64),
        view_weights=np.empty(10 * span, np.int64),
        view_bids=np.empty(10 * span, np.int32),
        rough_weights=np.ceil(relative * 2**15).astype(np.int32),
        emphasis=(relative**0.2).astype(np.float32),
        unpaid=np.empty(span, np.int64),
        scratch=np.empty(3 * span, np.int32),
    )
    tree.views[0] = 0, 0, n_bids, rows.shape[1]
    tree.view_conflicts[: rows.size] = rows.ravel()
    tree.view_weights[:n_bids] = weights
    tree.view_bids[:n_bids] = np.arange(n_bids)
    return tree


TREE = numba.typeof(new_tree(np.zeros((1, 1), np.uint64), np.ones(1, np.int64)))


@inlined
def _view(tree: Tree, index: int) -> View:
    place = at(tree.views, 4 * index)
    weights, bids = at(tree.view_weights, place[BIDS_AT]), at(tree.view_bids, place[BIDS_AT])
    return View(at(tree.view_conflicts, place[ROWS_AT]), weights, bids, place[SIZE], place[N_WORDS])


@inlined
def _at_depth(sets: Words, depth: int) -> Pointer:
    return at(sets, depth * sets.shape[1])


@inlined
def _count(members: Pointer, n_words: int) -> int:
    total = 0
    for word in range(n_words):
        total += popcount(members[word])
    return total


@inlined
def _give_own_view(tree: Tree, depth: int, size: int) -> None:
    index = tree.frames[depth, VIEW]
    old, place = _view(tree, index), at(tree.views, 4 * index + 4)
    place[ROWS_AT] = tree.views[index, ROWS_AT] + old.size * old.n_words
    place[BIDS_AT] = tree.views[index, BIDS_AT] + old.size
    place[SIZE], place[N_WORDS] = size, words_for(size)
    tree.frames[depth, VIEW] = index + 1
    rough, emphasis, scratch = at(tree.rough_weights, 0), at(tree.emphasis, 0), at(tree.scratch, 0)
    fill_view(old, _at_depth(tree.candidates, depth), _view(tree, index + 1), rough, emphasis, scratch)


@merged
def _find_branches(view: View, node: Pointer, budget: int, all_units: bool, out: Pointer, like: Set) -> None:
    if all_units:
        find_unit_branches(view.conflicts, node, budget, out, like)
    else:
        find_branches(view.conflicts, view.weights, view.size, node, budget, out, like)


@merged
def _bound(tree: Tree, depth: int, view: View) -> int:
    """Fill in the frame's branches, and return their number."""
    node, out = _at_depth(tree.candidates, depth), _at_depth(tree.branches, depth)
    budget = tree.state[BEST] - tree.frames[depth, VALUE]
    if view.n_words == 1:
        _find_branches(view, node, budget, tree.all_units, out, (ZERO,))
    elif view.n_words == 2:
        _find_branches(view, node, budget, tree.all_units, out, (ZERO, ZERO))
    elif view.n_words == 3:
        _find_branches(view, node, budget, tree.all_units, out, (ZERO, ZERO, ZERO))
    elif view.n_words == 4:
        _find_branches(view, node, budget, tree.all_units, out, (ZERO, ZERO, ZERO, ZERO))
    elif view.n_words == MAX_WORDS:
        _find_branches(view, node, budget, tree.all_units, out, (ZERO, ZERO, ZERO, ZERO, ZERO, ZERO, ZERO, ZERO))
    else:
        cover_wide(view, node, budget, out, at(tree.unpaid, 0), at(tree.scratch, 0))
    return _count(out, view.n_words)


@merged
def _open(tree: Tree, depth: int) -> int:
    """Bound the frame whose value, view and candidates are set. Returns a measure of the work done."""
    tree.state[NODES] += 1
    if tree.frames[depth, VALUE] > tree.state[BEST]:
        tree.state[BEST], tree.state[N_WINNERS] = tree.frames[depth, VALUE], depth
        for level in range(depth):
            tree.winners[level] = tree.frames[level, CHOSEN]
    view = _view(tree, tree.frames[depth, VIEW])
    size = _count(_at_depth(tree.candidates, depth), view.n_words)
    work = (size + 8) * (view.n_words + 2)
    wants_view = tree.frames[depth, VIEW] == 0 or size <= MAX_CANDIDATES < view.size
    while True:
        if wants_view:
            _give_own_view(tree, depth, size)
            view = _view(tree, tree.frames[depth, VIEW])
        n_branches = _bound(tree, depth, view)
        enough = BRANCHES_WITH_UNITS if tree.all_units else BRANCHES_FOR_VIEW
        wants_view = n_branches >= enough and 4 * size <= 3 * view.size
        if not wants_view:
            return work


@inlined
def _branch(tree: Tree, depth: int, child: Pointer) -> int:
    """Take the frame's last untried branch out of it, and write that branch's candidates. Returns -1 for none.

    The branch's mass is left in the frame after the deepest.
    """
    view = _view(tree, tree.frames[depth, VIEW])
    candidates, branches = _at_depth(tree.candidates, depth), _at_depth(tree.branches, depth)
    for word in range(view.n_words - 1, -1, -1):
        if branches[word]:
            member = 64 * word + highest_bit(branches[word])
            branches[word] ^= bit(member)
            mass = tree.masses[depth] * SKEW / (SKEW + _count(branches, view.n_words))
            tree.masses[depth] -= mass
            tree.masses[tree.state[DEPTH] + 1] = mass
            candidates[word] ^= bit(member)
            for other in range(view.n_words):
                child[other] = candidates[other] & ~view.conflicts[member * view.n_words + other]
            return view.bids[member]
    return -1


@kernel((TREE, numba.int64), allocates=False)
def advance(tree: Tree, work: int) -> float:
    """Search until about this much work is done, or nothing is left and the depth is -1. Returns the mass done."""
    mass_done = 0.0
    while work > 0 and tree.state[DEPTH] >= 0:
        depth = tree.state[DEPTH]
        if tree.state[UNOPENED]:
            work -= _open(tree, depth)
        bid = _branch(tree, depth, _at_depth(tree.candidates, depth + 1))
        tree.state[UNOPENED] = bid >= 0
        if bid < 0:
            mass_done += tree.masses[depth]
            tree.state[DEPTH] -= 1
        else:
            tree.frames[depth, CHOSEN] = bid
            tree.frames[depth + 1, VALUE] = tree.frames[depth, VALUE] + tree.view_weights[bid]
            tree.frames[depth + 1, VIEW] = tree.frames[depth, VIEW]
            tree.state[DEPTH] += 1
    return mass_done


@kernel((TREE, numba.int64[::1], numba.int64[::1]), allocates=False)
def split(tree: Tree, chosen: Longs, candidates: Longs) -> tuple[int, int]:
    """Give away the branch nearest the root: fill both arrays and return their lengths, or zeros for no branch."""
    child = _at_depth(tree.candidates, tree.state[DEPTH] + 1)
    for depth in range(tree.state[DEPTH] + 1 - tree.state[UNOPENED]):
        chosen[depth] = _branch(tree, depth, child)
        if chosen[depth] >= 0:
            view = _view(tree, tree.frames[depth, VIEW])
            size = list_members(child, view.n_words, at(tree.scratch, 0))
            for index in range(size):
                candidates[index] = view.bids[tree.scratch[index]]
            return depth + 1, size
        chosen[depth] = tree.frames[depth, CHOSEN]
    return 0, 0
