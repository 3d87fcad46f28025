"""The limited-memory BFGS direction (Nocedal, 1980). The caller projects and steps, so that it can pause at will."""

import numpy as np

from setpack.support.arrays import Floats
from setpack.support.compiled.jit import inlined, kernel

MEMORY = 16


class Curvature:
    """What the last steps have shown of a convex function's inverse Hessian."""

    def __init__(self, size: int) -> None:
        self._steps, self._changes, self._products = (
            np.empty((MEMORY, size)),
            np.empty((MEMORY, size)),
            np.empty(MEMORY),
        )
        self._count, self._length = 0, 1.0

    def forget(self) -> None:
        self._count = 0

    def learn(self, step: Floats, change: Floats, diagonal: Floats) -> None:
        """`change` is the gradient's over the step."""
        if (product := step @ change) > 0:
            at, self._count = self._count % MEMORY, self._count + 1
            self._steps[at], self._changes[at], self._products[at] = step, change, product
            self._length = min(float(product / (change * diagonal @ change)), 4 * self._length)

    def direction(self, gradient: Floats, diagonal: Floats) -> Floats:
        """Of descent. `diagonal` is a first guess of the inverse Hessian."""
        result = -gradient
        _two_loops(self._steps, self._changes, self._products, self._count, self._length * diagonal, result)
        return result


@inlined
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@kernel("(f8[:, ::1], f8[:, ::1], f8[::1], i8, f8[::1], f8[::1])")
def _two_loops(steps: Floats, changes: Floats, products: Floats, count: int, diagonal: Floats, vector: Floats) -> None:
    weights, oldest = np.empty(MEMORY), max(count - MEMORY, 0)
    for number in range(count - 1, oldest - 1, -1):
        pair = number % MEMORY
        weights[pair] = weight = _dot(steps[pair], vector) / products[pair]
        for at in range(len(vector)):
            vector[at] -= weight * changes[pair, at]
    for at in range(len(vector)):
        vector[at] *= diagonal[at]
    for number in range(oldest, count):
        pair = number % MEMORY
        weight = weights[pair] - _dot(changes[pair], vector) / products[pair]
        for at in range(len(vector)):
            vector[at] += weight * steps[pair, at]
