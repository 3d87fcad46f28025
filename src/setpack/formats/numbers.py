"""Text made of numbers, as arrays. It is parsed a block at a time, so memory stays close to the file's size."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from setpack.auction.fields import MAX_PRICE
from setpack.errors import InputError
from setpack.formats.messages import first, line_at, quote
from setpack.support.arrays import Flags, Floats, Longs, row_of_each, starts_of

_BLOCK = 2**20
_SPACE = re.compile(rb"\s")
_IS_SPACE = np.array([bytes([byte]).isspace() for byte in range(256)])


@dataclass(frozen=True)
class Numbers:
    """The `k`-th line that is not empty is line `lines[k]` of the file, and holds `values[starts[k]:starts[k + 1]]`."""

    values: Floats
    starts: Longs
    lines: Longs

    @classmethod
    def parse(cls, text: bytes, decimal: str | None = None, first_line: int = 1) -> Self:
        if decimal == "comma":
            text = text.replace(b",", b".")
        values, lines, sizes = [np.empty(0)], [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for block in _blocks(text):
            values.append(_floats(block, first_line))
            counts = _tokens_per_line(block)
            lines.append(np.flatnonzero(counts) + first_line)
            sizes.append(counts[counts > 0])
            first_line += len(counts) - 1
        all_lines, starts = np.concatenate(lines), starts_of(np.concatenate(sizes))
        # A line that straddles blocks was counted in each of them.
        is_new = np.diff(all_lines, prepend=0) > 0
        return cls(np.concatenate(values), starts[np.append(is_new, True)], all_lines[is_new])

    @classmethod
    def of_table(cls, table: Floats, lines: Longs) -> Self:
        return cls(table.ravel(), np.arange(len(table) + 1) * table.shape[1], lines)

    @property
    def sizes(self) -> Longs:
        return np.diff(self.starts)

    def column(self, position: int) -> Floats:
        return self.values[self.starts[:-1] + position]

    def line_of(self, token: int) -> int:
        return int(self.lines[min(int(np.searchsorted(self.starts, token, "right")), len(self.lines)) - 1])

    def without_first_line(self) -> Self:
        return type(self)(self.values[self.starts[1] :], self.starts[1:] - self.starts[1], self.lines[1:])

    def after(self, n_columns: int) -> Self:
        """Each line without its first numbers. It must have that many."""
        keep = np.ones(len(self.values), np.bool_)
        for position in range(n_columns):
            keep[self.starts[:-1] + position] = False
        return type(self)(self.values[keep], self.starts - n_columns * np.arange(len(self.starts)), self.lines)

    def indices(self, what: str, lowest: int, highest: int) -> NDArray[Any]:
        """The values as whole numbers in this range."""
        if (token := first(outside(self.values, lowest, highest))) is not None:
            raise out_of_range(what, self.values[token], lowest, highest, self.line_of(token))
        return self.values.astype(np.int64)

    def repeats_within_a_line(self) -> bool:
        """For values that are whole and below 2**32."""
        keys = np.sort(row_of_each(self.starts).astype(np.int64) << 32 | self.values.astype(np.int64))
        return not np.diff(keys).all()


def outside(values: Floats, lowest: float, highest: float) -> Flags:
    return (values < lowest) | (values > highest) | (values != np.floor(values))


def out_of_range(what: str, value: float, lowest: int, highest: int, line: int) -> InputError:
    cause = "is not a whole number" if value % 1 else f"is out of range: it must be from {lowest} to {highest}"
    return InputError(f"{what} {spell(value)} {cause}", line=line)


def spell(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(value)).removesuffix(".0")


def _blocks(text: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _BLOCK)
        end = space.end() if space else len(text)
        yield text[start:end]
        start = end


def _tokens_per_line(block: bytes) -> Longs:
    codes = np.frombuffer(block, np.uint8)
    is_space = _IS_SPACE[codes]
    token_starts = np.flatnonzero(~is_space & np.append(True, is_space[:-1]))
    return np.diff(
        np.searchsorted(token_starts, np.flatnonzero(codes == ord("\n"))), prepend=0, append=len(token_starts)
    )


def _floats(block: bytes, first_line: int) -> Floats:
    tokens = block.split()
    try:
        values = np.fromiter(map(float, tokens), np.float64, len(tokens))
        if b"_" not in block and (np.abs(values) <= MAX_PRICE).all():
            return values
    except ValueError:
        pass
    token = next(token for token in re.finditer(rb"\S+", block) if _fault(token[0]))
    raise InputError(f"{quote(token[0])} {_fault(token[0])}", line=first_line + line_at(block, token.start()) - 1)


def _fault(token: bytes) -> str:
    try:
        value = float(token.replace(b"_", b"?"))
    except ValueError:
        has_comma = re.fullmatch(rb"-?\d+,\d+", token)
        return "is not a number" + ("; for decimal commas, pass --decimal comma" if has_comma else "")
    return "" if abs(value) <= MAX_PRICE else f"is not a finite number within ±{MAX_PRICE:g}"
