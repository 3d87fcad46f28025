"""Single instructions on 64-bit words, for compiled code. A set keeps member `i` in bit `i % 64` of word `i // 64`."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from setpack.support.arrays import Words
from setpack.support.compiled.jit import inlined


@intrinsic
def popcount(_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _context, builder, _signature, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(types.boolean, True))

    return types.int64(types.uint64), emit


@intrinsic
def highest_bit(_context: Any, word: Any) -> Any:
    """The position of the highest set bit of a word that is not zero."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.xor(builder.ctlz(values[0], context.get_constant(types.boolean, True)), values[0].type(63))

    return types.int64(types.uint64), emit


@inlined
def bit(position: int) -> np.uint64:
    return np.uint64(1) << np.uint64(position & 63)


@inlined
def without_lowest(word: np.uint64) -> np.uint64:
    return word & (word - np.uint64(1))


@inlined
def has(members: Words, member: int) -> bool:
    return members[member >> 6] & bit(member) != 0
