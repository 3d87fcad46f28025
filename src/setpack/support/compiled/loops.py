"""A hint to the compiler about loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def stay_rolled(builder: Any) -> None:
    nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
    builder.call(nothing, [], attrs=("convergent", "nounwind"))


@intrinsic
def runs_briefly(_context: Any) -> Any:
    """Keeps LLVM from unrolling or vectorising the loop that this stands in. It costs no instruction.

    For a loop of a few turns, choosing among the unrolled versions is itself a branch that is often mispredicted.
    """

    def emit(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        stay_rolled(builder)
        return context.get_dummy_value()

    return types.none(), emit
