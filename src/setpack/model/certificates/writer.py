"""Writes the steps of a depth-first search as they come. The claim heads the file, and is known only at the end."""

import math
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from setpack.model.certificates.checker import Terms
from setpack.model.model import Model
from setpack.support.arrays import Integers, Longs


class Split(NamedTuple):
    variable: int
    sense: str
    value: int

    def other_side(self) -> "Split":
        if self.sense == "<=":
            return Split(self.variable, ">=", self.value + 1)
        return Split(self.variable, "<=", self.value - 1)


class Conclusion(NamedTuple):
    """No solution exceeds `bound`, or without one there is no solution. `solution` is the best that is known."""

    bound: int | None
    solution: Longs | None
    auction: str
    comments: Iterable[str]


@dataclass
class Branch:
    split: Split
    offset: int  # where it begins in the body
    state: Any  # what the format needs to go back there
    on_second_side: bool = False


class Writer(ABC):
    """The proof log of a search. It keeps the path from the root, and leaves the wording to a format."""

    def __init__(self, model: Model, body: IO[bytes]) -> None:
        self._model, self._body, self._n_rows = model, body, model.n_rows
        self._path: list[Branch] = []

    @property
    def size(self) -> int:
        return self._body.tell()

    def add_row(self, columns: Longs, units: Longs) -> None:
        self._add_row(dict(zip(columns.tolist(), units.tolist(), strict=True)))
        self._n_rows += 1

    def branch(self, variable: int, sense: str, value: int) -> None:
        self._path.append(Branch(Split(variable, sense, value), self.size, self._state()))
        self._enter(self._path[-1])

    def narrow(self, weight: int, rows: Longs, multipliers: Integers, cutoff: int) -> None:
        self._narrow(*self._in_lowest_terms(weight, rows, multipliers), cutoff)

    def close(self, weight: int, rows: Longs, multipliers: Integers) -> None:
        self._close(*self._in_lowest_terms(weight, rows, multipliers))
        self._backtrack()

    def empty(self, variable: int) -> None:
        self._empty(variable)
        self._backtrack()

    def rewind(self) -> None:
        """Take back the first branch whose second side is not begun, with all that was written since."""
        for depth, branch in enumerate(self._path):
            if not branch.on_second_side:
                self._body.truncate(self._body.seek(branch.offset))
                self._restore(branch.state)
                del self._path[depth:]
                return

    def finish(self, file: IO[bytes], conclusion: Conclusion) -> None:
        self._conclude(conclusion)
        file.writelines(f"{line}\n".encode() for line in self._head(conclusion))
        self._body.seek(0)
        shutil.copyfileobj(self._body, file)

    def _backtrack(self) -> None:
        while self._path and self._path[-1].on_second_side:
            self._leave(self._path.pop())
        if self._path:
            self._path[-1].on_second_side = True
            self._enter(self._path[-1])

    def _in_lowest_terms(self, weight: int, rows: Longs, multipliers: Integers) -> tuple[int, Terms]:
        numbers, first = multipliers.tolist(), self._model.n_columns
        common = math.gcd(weight, *numbers) or 1
        return weight // common, {first + row: y // common for row, y in zip(rows.tolist(), numbers, strict=True)}

    def _write(self, line: str) -> None:
        self._body.write(f"{line}\n".encode())

    def _state(self) -> Any:
        return None

    def _restore(self, state: Any) -> None: ...  # noqa: B027

    def _leave(self, branch: Branch) -> None: ...  # noqa: B027

    @abstractmethod
    def _add_row(self, terms: Terms) -> None: ...

    @abstractmethod
    def _enter(self, branch: Branch) -> None: ...

    @abstractmethod
    def _narrow(self, weight: int, multipliers: Terms, cutoff: int) -> None: ...

    @abstractmethod
    def _close(self, weight: int, multipliers: Terms) -> None: ...

    @abstractmethod
    def _empty(self, variable: int) -> None: ...

    @abstractmethod
    def _conclude(self, conclusion: Conclusion) -> None: ...

    @abstractmethod
    def _head(self, conclusion: Conclusion) -> Iterable[str]: ...
