"""Small sets as tuples of words, which the compiler keeps in registers.

Code that uses them is compiled once for each tuple length, with every loop over words unrolled.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from setpack.support.compiled.simd import as_word, load_vector, splat

Set = Any
WORD = ir.IntType(64)
SETS_PER_SCAN = 8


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
    """Of eight sets stored from `start` on: flags for those that share nothing with `members`, and exactly one."""
    result = types.UniTuple(types.uint64, 2)

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector = ir.VectorType(WORD, SETS_PER_SCAN)
        signature = ir.FunctionType(vector, [vector])
        popcount = cgutils.get_or_insert_function(builder.module, signature, f"llvm.ctpop.v{SETS_PER_SCAN}i64")
        counts = []
        addresses = _addresses(builder, values, members.count)
        for word, address in zip(_words(builder, values[3]), addresses, strict=True):
            stored = load_vector(builder, address, WORD(0), SETS_PER_SCAN)
            counts.append(builder.call(popcount, [builder.and_(stored, splat(builder, word, SETS_PER_SCAN))]))
        total = reduce(builder.add, counts)
        flags = (builder.icmp_unsigned("==", total, splat(builder, WORD(size), SETS_PER_SCAN)) for size in (0, 1))
        return cgutils.pack_array(builder, [as_word(builder, flag) for flag in flags])

    return result(pointer, types.int64, types.int64, members), emit
