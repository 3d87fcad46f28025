"""Pointers, stack memory and vector instructions for compiled code.

The vectors are LLVM's own, so they become AVX-512, AVX2 or NEON as the machine allows.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from setpack.support.compiled.jit import inlined
from setpack.support.compiled.loops import runs_briefly, stay_rolled

# Indexed like an array, with no bounds, no negative indices and no reference count.
Pointer = Any
LANES, BLOCK = 16, 32


def load_vector(builder: Any, pointer: Any, index: Any, lanes: int) -> Any:
    address = builder.gep(pointer, [index])
    return builder.load(builder.bitcast(address, ir.VectorType(pointer.type.pointee, lanes).as_pointer()), align=1)


def splat(builder: Any, value: Any, lanes: int) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, lanes), None)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(ir.IntType(32), lanes), None))


def as_word(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))


@intrinsic
def at(_context: Any, array: Any, offset: Any) -> Any:
    """A pointer to this element of a contiguous array, or that far beyond another pointer."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        is_array = isinstance(array, types.Array)
        start = context.make_array(array)(context, builder, values[0]).data if is_array else values[0]
        return builder.gep(start, [values[1]])

    return types.CPointer(array.dtype)(array, types.int64), emit


@intrinsic
def viewed_as(_context: Any, pointer: Any, kind: Any) -> Any:
    result = types.CPointer(kind.dtype)

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(result))

    return result(pointer, kind), emit


@intrinsic(prefer_literal=True)
def on_stack(_context: Any, count: Any, kind: Any) -> Any:
    """Room for a constant number of values, not cleared, until the calling function returns."""

    def emit(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        with builder.goto_entry_block():
            room = builder.alloca(context.get_data_type(kind.dtype), count.literal_value)
        room.align = 64
        return room

    return types.CPointer(kind.dtype)(count, kind), emit


@intrinsic
def _add_in_word(_context: Any, totals: Any, word: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        pointer, members, addend = values
        for start in range(0, 64, LANES):
            flags = builder.trunc(builder.lshr(members, members.type(start)), ir.IntType(LANES))
            old = load_vector(builder, pointer, cgutils.intp_t(start), LANES)
            added = builder.add(old, splat(builder, addend, LANES))
            new = builder.select(builder.bitcast(flags, ir.VectorType(ir.IntType(1), LANES)), added, old)
            builder.store(new, old.operands[0], align=1)
        return context.get_dummy_value()

    return types.none(types.CPointer(types.int32), types.uint64, types.int32), emit


@inlined
def add_to_members(totals: Pointer, members: Pointer, n_words: int, amount: int) -> None:
    """Add `amount` to the 32-bit total of every member of a set."""
    for word in range(n_words):
        runs_briefly()
        _add_in_word(at(totals, 64 * word), members[word], amount)


@inlined
def add_to_members_of_two(
    totals: Pointer, sets: tuple[Pointer, Pointer], n_words: int, amounts: tuple[int, int]
) -> None:
    """`add_to_members` twice, in one pass over the totals."""
    for word in range(n_words):
        first, second = sets[0][word], sets[1][word]
        _add_in_word(at(totals, 64 * word), first, amounts[0])
        _add_in_word(at(totals, 64 * word), second, amounts[1])


@intrinsic
def lanes_at_least(_context: Any, totals: Any, limits: Any, scale: Any) -> Any:
    """Bit `k`, for each of the next `LANES` values, says whether `totals[k] >= limits[k] * scale`."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        whole, floats = (load_vector(builder, pointer, cgutils.intp_t(0), LANES) for pointer in values[:2])
        scaled = builder.fmul(floats, splat(builder, values[2], LANES))
        return as_word(builder, builder.fcmp_ordered(">=", builder.sitofp(whole, floats.type), scaled))

    return types.uint64(types.CPointer(types.int32), types.CPointer(types.float32), types.float32), emit


@intrinsic
def best_product(_context: Any, totals: Any, factors: Any, n_words: Any, mask: Any) -> Any:
    """The member whose total times factor is largest, and positive.

    A product's bits under `mask` are replaced by its member, so that one vector maximum finds both.
    """

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        whole = ir.VectorType(ir.IntType(32), LANES)
        kept = builder.not_(splat(builder, values[3], LANES))
        best = cgutils.alloca_once_value(builder, whole(None))
        with cgutils.for_range(builder, values[2]) as loop:
            stay_rolled(builder)
            first = builder.shl(loop.index, loop.index.type(6))
            for start in range(0, 64, LANES):
                index = builder.add(first, first.type(start))
                total, factor = (load_vector(builder, pointer, index, LANES) for pointer in values[:2])
                product = builder.bitcast(builder.fmul(builder.sitofp(total, factor.type), factor), whole)
                firsts = splat(builder, builder.trunc(first, whole.element), LANES)
                members = builder.or_(firsts, whole(list(range(start, start + LANES))))
                score, earlier = builder.or_(builder.and_(product, kept), members), builder.load(best)
                builder.store(builder.select(builder.icmp_signed(">", score, earlier), score, earlier), best)
        name, signature = f"llvm.vector.reduce.smax.v{LANES}i32", ir.FunctionType(whole.element, [whole])
        largest = builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [builder.load(best)])
        return builder.and_(largest, values[3])

    return types.int32(types.CPointer(types.int32), types.CPointer(types.float32), types.int64, types.int32), emit


@intrinsic
def _copy_block(_context: Any, source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        block = load_vector(builder, values[0], cgutils.intp_t(0), BLOCK)
        builder.store(block, builder.bitcast(values[1], block.type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.none(source, target), emit


@inlined
def copy_in_blocks(source: Pointer, target: Pointer, count: int) -> None:
    """Both need room for the rest of the last block."""
    for block in range((count + BLOCK - 1) // BLOCK):
        runs_briefly()
        _copy_block(at(source, BLOCK * block), at(target, BLOCK * block))
