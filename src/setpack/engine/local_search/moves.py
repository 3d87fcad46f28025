"""The moves of simulated annealing, on the conflict graph and on the bid–item lists.

A losing bid comes in and evicts the winners in its way, or a winner steps down. The Metropolis rule accepts a gain
of at least `temperature * log(random)`. Blocks of bids are tried at random, since a fixed order would favour the last
of equal bids. With `most_evicted` at 1 every move is reversible, which suits sparse graphs.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from setpack.support.arrays import Ints, Longs, Words
from setpack.support.compiled.bits import bit, has, lowest_bit, popcount
from setpack.support.compiled.jit import inlined, kernel
from setpack.support.compiled.simd import LANES, add_to_members, add_to_members_of_two, at, lanes_at_least

NOISE_SIZE = 2**16
LIST_BLOCK = 64
UNSOLD = -1
# Entries of a walk's `state`.
VALUE, N_WINNERS, BEST, RANDOM, N_PASSED = range(5)


class GraphWalk(NamedTuple):
    """`gains[bid]` is what its move would earn, in `rough` weights that fit 32 bits."""

    state: Longs
    weights: Longs
    noise: NDArray[np.float32]
    rows: Words
    rough: Ints
    gains: Ints
    winners: Words
    best_winners: Words
    to_rough: float


class ListWalk(NamedTuple):
    """`owners[item]` is the winner that holds it. Every bid has an item."""

    state: Longs
    weights: Longs
    noise: NDArray[np.float32]
    bid_starts: Longs
    bid_items: Ints
    owners: Ints
    owner_weights: Longs
    evicted: Ints


_LONGS, _INTS, _WORDS, _NOISE = numba.int64[::1], numba.int32[::1], numba.uint64[::1], numba.float32[::1]
_GRAPH_WALK = numba.types.NamedTuple(
    [_LONGS, _LONGS, _NOISE, numba.uint64[:, ::1], _INTS, _INTS, _WORDS, _WORDS, numba.float64], GraphWalk
)
_LIST_WALK = numba.types.NamedTuple([_LONGS, _LONGS, _NOISE, _LONGS, _INTS, _INTS, _LONGS, _INTS], ListWalk)


@inlined
def _next_random(random: np.uint64) -> np.uint64:
    return random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inlined
def _below(random: np.uint64, limit: int) -> int:
    return np.int64(((random >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _record(walk: GraphWalk, bid: int, sign: int) -> None:
    """Note that a bid now wins (+1) or loses (-1), with no winner among its neighbours."""
    walk.winners[bid >> 6] ^= bit(bid)
    walk.state[VALUE] += sign * walk.weights[bid]
    walk.state[N_WINNERS] += sign
    walk.gains[bid] = -sign * walk.rough[bid]


@inlined
def _toggle(walk: GraphWalk, bid: int, sign: int) -> None:
    n_words = len(walk.winners)
    add_to_members(at(walk.gains, 0), at(walk.rows, bid * n_words), n_words, -sign * walk.rough[bid])
    _record(walk, bid, sign)


@inlined
def _swap(walk: GraphWalk, loser: int, winner: int) -> None:
    n_words = len(walk.winners)
    rows = at(walk.rows, loser * n_words), at(walk.rows, winner * n_words)
    add_to_members_of_two(at(walk.gains, 0), rows, n_words, (+walk.rough[loser], -walk.rough[winner]))
    _record(walk, loser, -1)
    walk.gains[loser] -= walk.rough[winner]
    _record(walk, winner, 1)


@inlined
def _try_to_win(walk: GraphWalk, bid: int, most_evicted: int) -> None:
    n_words = len(walk.winners)
    rivals, in_the_way, last_word = at(walk.rows, bid * n_words), 0, 0
    for word in range(n_words):
        here = popcount(rivals[word] & walk.winners[word])
        in_the_way, last_word = in_the_way + here, max(last_word, word * (here > 0))
    if in_the_way > most_evicted:
        return
    if in_the_way == 0:
        _toggle(walk, bid, 1)
    for left in range(in_the_way, 0, -1):
        while rivals[last_word] & walk.winners[last_word] == 0:
            last_word -= 1
        loser = 64 * last_word + lowest_bit(rivals[last_word] & walk.winners[last_word])
        if left > 1:
            _toggle(walk, loser, -1)
        else:
            _swap(walk, loser, bid)
    if walk.state[VALUE] > walk.state[BEST]:
        walk.state[BEST] = walk.state[VALUE]
        for word in range(n_words):
            walk.best_winners[word] = walk.winners[word]


@kernel((_GRAPH_WALK, numba.int64, numba.float64, numba.float64, numba.int64), allocates=False)
def walk_graph(walk: GraphWalk, n_sweeps: int, heat: float, last_heat: float, most_evicted: int) -> None:
    """A sweep tries as many moves as there are bids. The temperature is `heat` times the mean winner's weight."""
    n_blocks = (len(walk.weights) + LANES - 1) // LANES
    random = np.uint64(walk.state[RANDOM])
    for sweep in range(n_sweeps):
        mean = walk.to_rough * walk.state[VALUE] / max(1, walk.state[N_WINNERS])
        temperature = np.float32(mean * (heat + (last_heat - heat) * sweep / n_sweeps))
        random = _next_random(random)
        noise = at(walk.noise, _below(random, NOISE_SIZE - LANES * n_blocks))
        for tried in range(n_blocks):
            random = _next_random(random)
            block = LANES * _below(random, n_blocks)
            passing = lanes_at_least(at(walk.gains, block), at(noise, LANES * tried), temperature)
            if passing:
                walk.state[N_PASSED] += 1
                turn = np.int64(random >> np.uint64(28)) & (LANES - 1)
                twice = passing | passing << np.uint64(LANES)
                bid = block + (lowest_bit(twice >> np.uint64(turn)) + turn & (LANES - 1))
                if has(walk.winners, bid):
                    _toggle(walk, bid, -1)
                else:
                    _try_to_win(walk, bid, most_evicted)
    walk.state[RANDOM] = np.int64(random)


@inlined
def _hand_over(walk: ListWalk, bid: int, owner: int, sign: int) -> None:
    weight = walk.weights[bid]
    for entry in range(walk.bid_starts[bid], walk.bid_starts[bid + 1]):
        walk.owners[walk.bid_items[entry]] = owner
        walk.owner_weights[walk.bid_items[entry]] = max(0, sign * weight)
    walk.state[VALUE] += sign * weight
    walk.state[N_WINNERS] += sign


@inlined
def _in_the_way(walk: ListWalk, bid: int, allowance: float, most_evicted: int) -> int:
    """List the winners that hold this bid's items, and count them; -1 if they are too many or weigh too much."""
    count = 0
    for entry in range(walk.bid_starts[bid], walk.bid_starts[bid + 1]):
        item = np.uint32(walk.bid_items[entry])
        owner = walk.owners[item]
        is_new = owner != UNSOLD
        for index in range(count):
            is_new &= walk.evicted[index] != owner
        walk.evicted[count] = owner
        count += is_new
        allowance -= is_new * walk.owner_weights[item]
        if allowance < 0 or count > most_evicted:
            return -1
    return count


@kernel((_LIST_WALK, numba.int64, numba.float64, numba.float64, numba.int64), allocates=False)
def walk_lists(walk: ListWalk, n_blocks: int, heat: float, last_heat: float, most_evicted: int) -> None:
    """Try this many blocks of bids, working out each gain when it is asked for."""
    n_bids = len(walk.weights)
    random = np.uint64(walk.state[RANDOM])
    for tried in range(n_blocks):
        mean = walk.state[VALUE] / max(1, walk.state[N_WINNERS])
        temperature = mean * (heat + (last_heat - heat) * tried / n_blocks)
        random = _next_random(random)
        noise = at(walk.noise, _below(random, NOISE_SIZE - LIST_BLOCK))
        random = _next_random(random)
        start = _below(random, n_bids + LIST_BLOCK) - LIST_BLOCK
        for bid in range(max(0, start), min(n_bids, start + LIST_BLOCK)):
            allowance = -temperature * noise[bid - start]
            if walk.owners[walk.bid_items[walk.bid_starts[bid]]] == bid:
                if walk.weights[bid] <= allowance:
                    _hand_over(walk, bid, UNSOLD, -1)
                continue
            count = _in_the_way(walk, bid, walk.weights[bid] + allowance, most_evicted)
            if count >= 0:
                for index in range(count):
                    _hand_over(walk, walk.evicted[index], UNSOLD, -1)
                _hand_over(walk, bid, bid, 1)
    walk.state[RANDOM] = np.int64(random)
