"""Subset dominance among bids or among items, on the bid–item lists, for auctions of any size."""

from setpack.support.arrays import Flags, Ints, Longs, Words
from setpack.support.compiled.bits import bit
from setpack.support.compiled.jit import inlined, kernel


@inlined
def _is_inside(starts: Longs, members: Ints, inner: int, outer: int) -> bool:
    """Whether one rising list is a subset of another."""
    cursor, end = starts[outer], starts[outer + 1]
    for entry in range(starts[inner], starts[inner + 1]):
        while cursor < end and members[cursor] < members[entry]:
            cursor += 1
        if cursor == end or members[cursor] != members[entry]:
            return False
    return True


@kernel(
    "(int64[::1], int32[::1], int64[::1], int32[::1], int64[::1], uint64[::1], boolean, int64, boolean[::1])",
    allocates=False,
)
def strike_nested(
    starts: Longs,
    members: Ints,
    holder_starts: Longs,
    holders: Ints,
    weights: Longs,
    signatures: Words,
    strike_outer: bool,
    work: int,
    kept: Flags,
) -> None:
    """Where one list lies inside another and weighs no less, strike the outer or the inner one from `kept`.

    `holders` is the transpose. Only a list that is still kept strikes another, so of equal lists one remains.
    `signatures` is cleared room for a word per list and per holder.
    """
    for row in range(len(kept)):
        for entry in range(starts[row], starts[row + 1]):
            signatures[row] |= bit(members[entry])
    # Copied beside each holder, so that the search below reads memory in order.
    holder_signatures = signatures[len(kept) :]
    for entry in range(len(holders)):
        holder_signatures[entry] = signatures[holders[entry]]
    for inner in range(len(kept)):
        if not kept[inner] or starts[inner] == starts[inner + 1] or work < 0:
            continue
        rarest, fewest = 0, len(kept) + 1
        for entry in range(starts[inner], starts[inner + 1]):
            count = holder_starts[members[entry] + 1] - holder_starts[members[entry]]
            if count < fewest:
                rarest, fewest = members[entry], count
        work -= fewest
        for entry in range(holder_starts[rarest], holder_starts[rarest + 1]):
            outer = holders[entry]
            if signatures[inner] & ~holder_signatures[entry] or outer == inner:
                continue
            if kept[outer] and weights[inner] >= weights[outer]:
                work -= 8
                if _is_inside(starts, members, inner, outer):
                    kept[outer if strike_outer else inner] = False
                    if not strike_outer:
                        break
