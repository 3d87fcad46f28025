"""A table as rows of cells, whatever it came from, and its columns in a compact form."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, islice
from numbers import Number
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from setpack.formats.messages import quote
from setpack.formats.numbers import spell
from setpack.formats.tables.cells.formula_guard import from_spreadsheet
from setpack.support.arrays import Flags, Ints, Longs

# An empty cell is "". A tuple is a bundle that needs no splitting: names, or names with their units.
Part = str | tuple[str, float]
Cell = str | float | tuple[Part, ...]
# A row's line in its file, and its cells. Empty rows are left out.
Row = tuple[int, list[Cell]]

_BATCH = 500  # small enough for rows to die young, which keeps the garbage collector idle
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\xad]")
_WHOLE_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,14})\n)*+")


def tidy(text: str) -> str:
    """Names that look the same become the same: one form of accents, single spaces, nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return from_spreadsheet(tidy(cell))
    if isinstance(cell, tuple):
        return ", ".join(part if isinstance(part, str) else f"{part[0]}:{part[1]}" for part in cell)
    return spell(cell)


def filled_texts(cells: Sequence[Cell]) -> list[str]:
    return [text for cell in cells if cell != "" and (text := text_of(cell))]


def pattern_of(name: str) -> str:
    """How a name is built: `Lot 1` and `lot 22` have one pattern, as have `A` and `B`."""
    return re.sub(r"\d+", "0", re.sub(r"(?<![^\W\d])[^\W\d](?![^\W\d])", "a", name.strip()[:200].casefold()))


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not tidy(cell)


def is_missing(value: Any) -> bool:
    """None, NaN of any type, or pandas' NA or NaT, which are known by name so that pandas stays unloaded."""
    return (
        value is None or type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, Number) and value != value)
    )


def trimmed(cells: list[Cell]) -> list[Cell]:
    return cells[: max((at for at, cell in enumerate(cells) if not is_blank(cell)), default=0) + 1]


def is_named(cell: Cell) -> bool:
    """pandas writes its index under an empty heading, and reads that back as `Unnamed: 0`."""
    return not is_blank(cell) and not text_of(cell).startswith("Unnamed: ")


def column_name(cell: Cell, at: int) -> str:
    return f"column {quote(text_of(cell)) if is_named(cell) else column_letters(at)}"


def as_labels(names: Sequence[str]) -> NDArray[Any]:
    """Whole numbers if every name is plainly one, so that `007` stays text and keeps `7` text too."""
    if _WHOLE_NUMBERS.fullmatch("\n".join([*names, ""])):
        return np.array(list(map(int, names)), np.int64)
    return np.array(names, object)


def numbering() -> dict[Any, int]:
    """A dictionary that gives each new key the next number."""
    return defaultdict(count().__next__)


@dataclass(frozen=True)
class Column:
    """Row `k` is on line `lines[k]` and holds `cells[codes[k]]`, so each distinct cell is looked at once."""

    cells: list[Any]
    codes: Ints
    lines: Longs

    @classmethod
    def of(cls, cells: Sequence[Cell], lines: Sequence[int] | Longs) -> Self:
        numbers = numbering()
        codes = np.array([numbers[cell] for cell in cells], np.int32)
        return cls(list(numbers), codes, np.array(lines, np.int64))

    @classmethod
    def stacked(cls, columns: Sequence["Column"]) -> Self:
        numbers = numbering()
        codes = [np.array([numbers[cell] for cell in each.cells], np.int32)[each.codes] for each in columns]
        return cls(list(numbers), np.concatenate(codes), np.concatenate([each.lines for each in columns]))

    def cell(self, row: int) -> Any:
        return self.cells[self.codes[row]]

    def line_of(self, code: int) -> int:
        return int(self.lines[np.argmax(self.codes == code)])

    @cached_property
    def joined(self) -> str | None:
        """The distinct cells, each followed by a line end, if all are text without one.

        One look at this spares a tidy column a million looks at its cells.
        """
        try:
            text = "\n".join([*self.cells, ""])
        except TypeError:
            return None
        return text if text.count("\n") == len(self.cells) else None

    @cached_property
    def is_tidy(self) -> bool:
        """Whether each cell is its own `text_of`."""
        if self.joined is None:
            return False
        text = "\0" + self.joined.replace("\n", "\0")
        return not any(edge in text for edge in ("\0 ", " \0", "\0'")) and tidy(text) == text

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """For what is worked out from the cells more than once."""
        return {}

    def holds(self, cell: Cell) -> Flags:
        return self.codes == (self.cells.index(cell) if cell in self.cells else -1)

    def where(self, test: Callable[[Any], object]) -> Flags:
        """The rows whose cell passes the test."""
        return np.array([bool(test(cell)) for cell in self.cells], np.bool_)[self.codes]

    def says(self, texts: Collection[str]) -> Flags:
        """The rows whose cell is one of these texts."""
        if self.is_tidy and not any(f"{text}\n" in (self.joined or "") for text in texts):
            return np.zeros(len(self.codes), np.bool_)
        return self.where(lambda cell: isinstance(cell, str) and text_of(cell) in texts)

    def determines(self, other: "Column") -> bool:
        """Whether rows that agree here agree in the other column too."""
        seen = np.zeros(len(self.cells), np.int32)
        seen[self.codes] = other.codes
        return bool((seen[self.codes] == other.codes).all())

    def paired(self, other: "Column") -> "Column":
        """Its cells are only numbers, one for each distinct pair."""
        pairs, codes = np.unique(self.codes.astype(np.int64) << 32 | other.codes, return_inverse=True)
        return Column(pairs.tolist(), codes.astype(np.int32), self.lines)

    @property
    def is_unique(self) -> bool:
        return len(self.cells) == len(self.codes)

    def blanks(self) -> Flags:
        return self._are_blank[self.codes]

    @cached_property
    def _are_blank(self) -> Flags:
        if self.joined is not None and self.joined.isascii() and not re.search(r"\n\s", "\n" + self.joined):
            return np.zeros(len(self.cells), np.bool_)  # no cell is empty or begins with a space
        if self.is_tidy:
            return np.arange(len(self.cells)) == (self.cells.index("") if "" in self.cells else -1)
        return np.fromiter(map(is_blank, self.cells), np.bool_, len(self.cells))

    def take(self, rows: Longs | Flags) -> "Column":
        codes = self.codes[rows]
        is_used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = self.cells if is_used.all() else list(compress(self.cells, is_used.tolist()))
        return Column(cells, (np.cumsum(is_used, dtype=np.int32) - 1)[codes], self.lines[rows])

    def cleared(self, rows: Flags) -> "Column":
        cells = self.cells if "" in self.cells else [*self.cells, ""]
        return Column(cells, np.where(rows, np.int32(cells.index("")), self.codes), self.lines).take(rows | True)

    def as_text(self) -> "Column":
        if self.is_tidy:
            return self
        numbers = numbering()
        merged = np.fromiter(map(numbers.__getitem__, map(text_of, self.cells)), np.int32, len(self.cells))
        return Column(list(numbers), merged[self.codes], self.lines)


def gather(rows: Iterator[Row], width: int) -> list[Column]:
    """The first `width` columns, and one more that holds a tuple of whatever a row has beyond them.

    Short rows are filled with empty cells.
    """
    numbers = [numbering() for _ in range(width + 1)]
    codes: list[list[Ints]] = [[np.empty(0, np.int32)] for _ in numbers]
    lines, padding = [np.empty(0, np.int64)], [""] * (width + 1)
    while batch := list(islice(rows, _BATCH)):
        own_lines, full = zip(*batch, strict=True)
        lines.append(np.array(own_lines, np.int64))
        if set(map(len, full)) == {width}:
            by_column = [*zip(*full, strict=True), ("",) * len(full)]
        else:
            full = tuple(row + padding[len(row) :] if len(row) <= width else _folded(row, width) for row in full)
            by_column = list(zip(*full, strict=True))
        for known, column, cells in zip(numbers, codes, by_column, strict=True):
            column.append(np.fromiter(map(known.__getitem__, cells), np.int32, len(full)))
    all_lines = np.concatenate(lines)
    return [
        Column(list(known), np.concatenate(column), all_lines) for known, column in zip(numbers, codes, strict=True)
    ]


def _folded(cells: list[Cell], width: int) -> list[Cell]:
    beyond = cells[width:]
    return [*cells[:width], tuple(map(text_of, beyond)) if filled_texts(beyond) else ""]
