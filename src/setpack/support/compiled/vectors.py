"""Vectors of `LANES` floats as values in compiled code.

`+`, `-` and `*` work lane by lane, and `>` and `>=` give a bit mask of the lanes. A number is the same in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from setpack.support.compiled.simd import LANES, as_word, load_vector, splat

Vector = Any


class _VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        super().__init__(f"vector({dtype})")
        self.dtype = dtype


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def zero_vectors(count: int) -> NDArray[np.float32]:
    """A row for each vector. None straddles two cache lines."""
    room = np.zeros((count + 1) * LANES, np.float32)
    return room[-room.ctypes.data // 4 % LANES :][: count * LANES].reshape(count, LANES)


def _vector_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _VectorType)), None)


def _as_vectors(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    vector = _vector_among(*kinds)
    return [
        value if kind == vector else splat(builder, context.cast(builder, value, kind, vector.dtype), LANES)
        for kind, value in zip(kinds, values, strict=True)
    ]


def _define(function: Any, operation: Callable[[Any, Any, Any], Any], result: Any = None) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return (vector := _vector_among(left, right)) and (result or vector)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, *_as_vectors(context, builder, signature.args, values))

    type_callable(function)(lambda _context: result_type)
    for kinds in (_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType):
        lower_builtin(function, *kinds)(emit)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.gt, lambda builder, *pair: as_word(builder, builder.fcmp_ordered(">", *pair)), types.int64)
_define(operator.ge, lambda builder, *pair: as_word(builder, builder.fcmp_ordered(">=", *pair)), types.int64)


@intrinsic
def blend(_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes of the mask, and `otherwise` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.bitcast(builder.trunc(values[0], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(flags, *_as_vectors(context, builder, signature.args[1:], values[1:]))

    return _vector_among(chosen, otherwise)(types.int64, chosen, otherwise), emit


@intrinsic
def in_every_lane(_context: Any, number: Any) -> Any:
    return _VectorType(number)(number), lambda _context, builder, _signature, values: splat(builder, values[0], LANES)


@intrinsic
def as_doubles(_context: Any, vector: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.fpext(values[0], ir.VectorType(ir.DoubleType(), LANES))

    return _VectorType(types.float64)(vector), emit


@intrinsic
def in_lane(_context: Any, vector: Any, lane: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return vector.dtype(vector, types.int64), emit


@intrinsic
def vector_at(_context: Any, pointer: Any, index: Any) -> Any:
    """The vector of this index, of those that lie end to end from the pointer on."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return load_vector(builder, values[0], builder.mul(values[1], values[1].type(LANES)), LANES)

    return _VectorType(pointer.dtype)(pointer, types.int64), emit


@intrinsic
def set_vector(_context: Any, pointer: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        address = builder.gep(values[0], [builder.mul(values[1], values[1].type(LANES))])
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.none(pointer, types.int64, _VectorType(pointer.dtype)), emit
