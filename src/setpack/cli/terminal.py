"""Plain text for people. Nothing here interprets markup, so names stay text."""

import sys
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal

# Control characters, surrogates, line breaks, and the invisible characters that reorder a line.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
# A longer cell pushes its own row out of line, and does not widen every row.
MAX_COLUMN_WIDTH = 44


def printable(value: object) -> str:
    """As text on one line, with whatever a terminal would act on spelt out, like `\\x1b`."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if char in _REORDERING or unicodedata.category(char) in _UNSAFE_CATEGORIES else char
        for char in text
    )


def amount(value: float, decimals: int | None = None) -> str:
    """Like 1,234.5, with the digits that the value has unless `decimals` is given."""
    if abs(value) >= 1e18 or 0 < abs(value) < 1e-9:
        return f"{value:.12g}"
    return f"{Decimal(repr(float(value))):,.{decimals_of([value]) if decimals is None else decimals}f}"


def decimals_of(values: Iterable[float]) -> int:
    """How many decimals it takes to write all of these in full."""
    exponents = (int(Decimal(repr(float(value))).normalize().as_tuple().exponent) for value in values)
    return max(0, -min(exponents, default=0))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def table(rows: Sequence[Sequence[object]], right: Collection[int] = ()) -> Iterator[str]:
    """Lines with the cells in columns. Those numbered in `right` are aligned to the right."""
    texts = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(_width, column)), MAX_COLUMN_WIDTH) for column in zip(*texts, strict=True)]
    for row in texts:
        spaces = [" " * (width - _width(text)) for text, width in zip(row, widths, strict=True)]
        cells = (spaces[index] + text if index in right else text + spaces[index] for index, text in enumerate(row))
        yield "  ".join(cells).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def warn(message: object) -> None:
    print(f"setpack: warning: {printable(message)}", file=sys.stderr)
