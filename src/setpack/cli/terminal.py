"""Plain text for people. Nothing here interprets markup, so names stay text."""

import sys
from collections.abc import Collection, Iterator, Sequence

from setpack.auction.wording import amount as amount
from setpack.auction.wording import counted as counted
from setpack.auction.wording import printable as printable

# A longer cell pushes its own row out of line, and does not widen every row.
MAX_COLUMN_WIDTH = 44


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
