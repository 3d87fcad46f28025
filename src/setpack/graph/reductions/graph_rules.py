"""Reductions for weighted independent set on the conflict graph: domination, twins, weight transfer and folding.

A rule takes bids out of `alive`, may move weight, and logs how to decide the bids that it took out:

- `(bid, UNLESS_BLOCKED)`: the bid wins if no neighbour in its row does, and that row is frozen from then on;
- `(bid, leader)`: the bid was merged into `leader`, and wins when that does.

A bid that is taken out with no entry loses.
"""

from setpack.support.arrays import Flags, Longs, Words
from setpack.support.compiled.bits import bit, has, lowest_bit, popcount, without_lowest
from setpack.support.compiled.jit import inlined, kernel, outlined

UNLESS_BLOCKED = -1
# Entries of `tally`.
N_LOGGED, OFFSET, WORK = range(3)


@outlined
def _neighbours(rows: Words, alive: Words, bid: int, listed: Longs) -> int:
    count = 0
    for index in range(len(alive)):
        word = rows[bid, index] & alive[index]
        while word:
            listed[count] = 64 * index + lowest_bit(word)
            count += 1
            word = without_lowest(word)
    return count


@outlined
def _log(rows: Words, alive: Words, log: Longs, tally: Longs, bid: int, leader: int) -> None:
    alive[bid >> 6] &= ~bit(bid)
    for index in range(len(alive)):
        rows[bid, index] &= alive[index]
    log[tally[N_LOGGED], 0], log[tally[N_LOGGED], 1] = bid, leader
    tally[N_LOGGED] += 1


@outlined
def _merge(rows: Words, alive: Words, weights: Longs, log: Longs, tally: Longs, bid: int, leader: int) -> None:
    """Make one bid of two that do not conflict."""
    _log(rows, alive, log, tally, bid, leader)
    weights[leader] += weights[bid]
    for index in range(len(alive)):
        word = rows[bid, index]
        rows[leader, index] |= word
        while word:
            rows[64 * index + lowest_bit(word), leader >> 6] |= bit(leader)
            word = without_lowest(word)


@inlined
def _is_clique(rows: Words, alive: Words, bid: int, rivals: Longs, n_rivals: int) -> bool:
    for index in range(n_rivals):
        apart = 0
        for word in range(len(alive)):
            apart += popcount(rows[bid, word] & alive[word] & ~rows[rivals[index], word])
        if apart > 1:
            return False
    return True


@inlined
def _can_replace(rows: Words, alive: Words, weights: Longs, bid: int, rival: int, tally: Longs) -> bool:
    """Domination: whether `bid` outweighs `rival` plus all bids that could win beside `rival` but not beside `bid`."""
    spare = weights[bid]
    for index in range(len(alive)):
        # The rival is not its own neighbour, so it is counted here too.
        word = rows[bid, index] & alive[index] & ~rows[rival, index]
        tally[WORK] -= 1
        while word:
            spare -= weights[64 * index + lowest_bit(word)]
            if spare < 0:
                return False
            word = without_lowest(word)
    return True


@inlined
def _twin(rows: Words, alive: Words, bid: int, rival: int) -> int:
    """Another bid with the very same neighbours, of which `rival` is one; or -1."""
    for index in range(len(alive)):
        word = rows[rival, index] & alive[index] & ~rows[bid, index]
        while word:
            other, same = 64 * index + lowest_bit(word), 0
            while same < len(alive) and (rows[bid, same] ^ rows[other, same]) & alive[same] == 0:
                same += 1
            if same == len(alive) and other != bid:
                return other
            word = without_lowest(word)
    return -1


@inlined
def _reduce_around(
    rows: Words, alive: Words, weights: Longs, log: Longs, tally: Longs, bid: int, rivals: Longs
) -> bool:
    n_rivals, weight = _neighbours(rows, alive, bid, rivals), weights[bid]
    tally[WORK] -= len(alive) + 4 * n_rivals
    total = heaviest = 0
    for index in range(n_rivals):
        total, heaviest = total + weights[rivals[index]], max(heaviest, weights[rivals[index]])

    # Neighbourhood removal, where the bid outweighs all its neighbours, or simplicial weight transfer, where they form
    # a clique. Its weight goes to the offset and comes off each neighbour; it wins later if none of them does.
    if weight >= total or _is_clique(rows, alive, bid, rivals, n_rivals):
        _log(rows, alive, log, tally, bid, UNLESS_BLOCKED)
        tally[OFFSET] += weight
        for index in range(n_rivals):
            weights[rivals[index]] -= weight
            if weights[rivals[index]] <= 0:
                alive[rivals[index] >> 6] &= ~bit(rivals[index])
        return True
    # Degree-2 folding: two neighbours that outweigh the bid only together both win or both lose.
    if n_rivals == 2 and weight >= heaviest:
        _log(rows, alive, log, tally, bid, UNLESS_BLOCKED)
        tally[OFFSET] += weight
        _merge(rows, alive, weights, log, tally, rivals[1], rivals[0])
        weights[rivals[0]] -= weight
        return True
    twin = _twin(rows, alive, bid, rivals[0])
    if twin >= 0:
        _merge(rows, alive, weights, log, tally, twin, bid)
        return True
    changed = False
    for index in range(n_rivals):
        if weights[rivals[index]] <= weight and _can_replace(rows, alive, weights, bid, rivals[index], tally):
            alive[rivals[index] >> 6] &= ~bit(rivals[index])
            changed = True
    return changed


@kernel("(uint64[:, ::1], uint64[::1], int64[::1], int64[:, ::1], int64[::1], int64[::1])", allocates=False)
def apply_rules(rows: Words, alive: Words, weights: Longs, log: Longs, tally: Longs, scratch: Longs) -> None:
    """Go round the bids until no rule applies or `tally[WORK]` is used up. All weights are positive."""
    bid, unchanged = 0, 0
    while unchanged < len(weights) and tally[WORK] > 0:
        changed = has(alive, bid) and _reduce_around(rows, alive, weights, log, tally, bid, scratch)
        unchanged = 0 if changed else unchanged + 1
        bid = bid + 1 if bid + 1 < len(weights) else 0


@kernel("(uint64[:, ::1], int64[:, ::1], boolean[::1])", allocates=False)
def replay(rows: Words, log: Longs, wins: Flags) -> None:
    """Postsolve: decide the logged bids, last first, given the winners among the bids that were left."""
    for entry in range(len(log) - 1, -1, -1):
        bid, leader = log[entry, 0], log[entry, 1]
        if leader != UNLESS_BLOCKED:
            wins[bid] = wins[leader]
            continue
        wins[bid] = True
        for index in range(rows.shape[1]):
            word = rows[bid, index]
            while word:
                wins[bid] &= not wins[64 * index + lowest_bit(word)]
                word = without_lowest(word)
