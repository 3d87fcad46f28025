"""A box that holds every optimal solution of a model, from one more search by the exact tree."""

from collections.abc import Callable

from setpack.engine.exact.standard_form import Box
from setpack.engine.exact.tree import ExactTree, Node
from setpack.model.model import Model
from setpack.support.arrays import Floats, Longs

# Ties can multiply the leaves beyond count. After this many, the open nodes go into the box as they are.
MOST_LEAVES = 50


class OptimaTree(ExactTree):
    """It keeps, and does not search, each node in which a solution is worth `optimum` and none can be worth more."""

    def __init__(
        self,
        model: Model,
        propose: Callable[[Longs], int | None],
        seconds: Callable[[], float],
        optimum: int,
        box: Box | None = None,
    ) -> None:
        super().__init__(model, propose, seconds, box=box)
        self.cutoff, self._size = optimum - 1, model.n_columns + model.n_rows
        self._kept: list[Box] = []

    @property
    def done(self) -> bool:
        return super().done or len(self._kept) >= MOST_LEAVES

    def hull(self) -> Box:
        boxes = [*self._kept, *(node.box for node in self._open)]
        return Box.hull([side[: self._size] for side in box] for box in boxes)

    def _try(self, values: Longs) -> None:
        self._is_reached = self._propose(values) == self.cutoff + 1

    def _bounded(self, node: Node) -> tuple[bool, Floats | None, bool]:
        self._is_reached = False
        is_open, values, is_precise = super()._bounded(node)
        if not self._is_reached or (is_open and node.bound >> self._form.shift > self.cutoff + 1):
            return is_open, values, is_precise
        if node.bound >= self._needed and self._propagate(node.box):
            self._kept.append(node.box)
        return False, None, True
