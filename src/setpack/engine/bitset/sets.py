"""Small sets as tuples of words, which the compiler keeps in registers.

Code that uses them is compiled once for each tuple length, with every loop over words unrolled.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from setpack.support.compiled.bits import bit
from setpack.support.compiled.jit import inlined
from setpack.support.compiled.simd import Pointer, as_word, at, load_vector, splat

Set = Any
WORD = ir.IntType(64)
MAX_WORDS, SETS_PER_SCAN = 8, 8
NOBODY = -1


def _words(builder: Any, members: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, members)


def _choose(builder: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """A conditional move that LLVM may not turn into a branch, which would be mispredicted half the time."""
    choice = builder.select(condition, chosen, otherwise)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


def _word_by_word(operation: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def combine(_context: Any, left: Any, right: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            pairs = zip(_words(builder, values[0]), _words(builder, values[1]), strict=True)
            return cgutils.pack_array(builder, [operation(builder, *pair) for pair in pairs])

        return left(left, right), emit

    return combine


common = _word_by_word(lambda builder, left, right: builder.and_(left, right))
union = _word_by_word(lambda builder, left, right: builder.or_(left, right))
minus = _word_by_word(lambda builder, left, right: builder.and_(left, builder.not_(right)))


@intrinsic
def any_in(_context: Any, members: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.icmp_unsigned("!=", reduce(builder.or_, _words(builder, values[0])), WORD(0))

    return types.boolean(members), emit


@intrinsic
def first(_context: Any, members: Any) -> Any:
    """The lowest member of a set that is not empty."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        found = None
        for index, word in reversed(list(enumerate(_words(builder, values[0])))):
            here = builder.add(builder.cttz(word, cgutils.false_bit), WORD(64 * index))
            found = here if found is None else _choose(builder, builder.icmp_unsigned("!=", word, WORD(0)), here, found)
        return found

    return types.int64(members), emit


@intrinsic
def size_of(_context: Any, members: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return reduce(builder.add, map(builder.ctpop, _words(builder, values[0])))

    return types.int64(members), emit


@intrinsic
def either(_context: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """One of two sets, or of two whole numbers, with no branch."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        if isinstance(chosen, types.Integer):
            return _choose(builder, *values)
        pairs = zip(_words(builder, values[1]), _words(builder, values[2]), strict=True)
        return cgutils.pack_array(builder, [_choose(builder, values[0], *pair) for pair in pairs])

    kind = types.int64 if isinstance(chosen, types.Integer) else chosen
    return kind(types.boolean, kind, kind), emit


@intrinsic
def placed(_context: Any, word: Any, position: Any, like: Any) -> Any:
    """The set, as long as `like`, that has only this word at this position."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        here = (builder.icmp_unsigned("==", values[1], WORD(index)) for index in range(like.count))
        return cgutils.pack_array(builder, [_choose(builder, flag, values[0], WORD(0)) for flag in here])

    return like(types.uint64, types.int64, like), emit


def _addresses(builder: Any, values: Any, count: int) -> list[Any]:
    pointer, start, step = values[:3]
    return [builder.gep(pointer, [builder.add(start, builder.mul(step, WORD(index)))]) for index in range(count)]


@intrinsic
def load(_context: Any, pointer: Any, start: Any, step: Any, like: Any) -> Any:
    """The set, as long as `like`, whose words lie `step` apart from `pointer[start]` on."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [builder.load(word) for word in _addresses(builder, values, like.count)])

    return like(pointer, types.int64, types.int64, like), emit


@intrinsic
def store(_context: Any, pointer: Any, start: Any, step: Any, members: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        addresses = _addresses(builder, values, members.count)
        for word, address in zip(_words(builder, values[3]), addresses, strict=True):
            builder.store(word, address)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, types.int64, members), emit


@intrinsic
def barely_meeting(_context: Any, pointer: Any, start: Any, step: Any, members: Any) -> Any:
    """For eight sets stored from `start` on, two bit masks: which share no member with `members`, and one at most."""
    result = types.UniTuple(types.uint64, 2)

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        nothing = seen = twice = splat(builder, WORD(0), SETS_PER_SCAN)
        addresses = _addresses(builder, values, members.count)
        for word, address in zip(_words(builder, values[3]), addresses, strict=True):
            stored = load_vector(builder, address, WORD(0), SETS_PER_SCAN)
            shared = builder.and_(stored, splat(builder, word, SETS_PER_SCAN))
            seen, twice = builder.or_(seen, shared), builder.or_(twice, builder.and_(seen, shared))
        # Many processors cannot count bits in a vector, and this needs no count.
        but_lowest = builder.and_(seen, builder.add(seen, splat(builder, WORD(-1), SETS_PER_SCAN)))
        flags = (builder.icmp_unsigned("==", words, nothing) for words in (seen, builder.or_(twice, but_lowest)))
        return cgutils.pack_array(builder, [as_word(builder, flag) for flag in flags])

    return result(pointer, types.int64, types.int64, members), emit


def _singletons(width: int) -> np.ndarray:
    """The empty set, and then each set of one member."""
    flags = np.eye(64 * width + 1, 64 * width, -1, np.bool_)
    return np.packbits(flags, axis=1, bitorder="little").view(np.uint64).ravel()


# The singleton tables of all widths, end to end. Loading a singleton is quicker than building it.
_SINGLETONS = np.concatenate([_singletons(width) for width in range(1, MAX_WORDS + 1)])


@inlined
def row(sets: Pointer, index: int, like: Set) -> Set:
    return load(sets, index * len(like), 1, like)


@inlined
def only(member: int, like: Set) -> Set:
    """The set of this member alone, or the empty set for `NOBODY`."""
    width = len(like)
    smaller = 64 * (width - 1) * width * (2 * width - 1) // 6 + (width - 1) * width // 2
    return row(at(_SINGLETONS, smaller + width), member, like)


@inlined
def below(limit: int, like: Set) -> Set:
    """The set of all numbers below the limit."""
    members = minus(like, like)
    for word in range(len(like)):
        count = min(64, max(0, limit - 64 * word))
        members = union(members, placed(bit(count) - np.uint64(1) - np.uint64(count >> 6), word, like))
    return members
