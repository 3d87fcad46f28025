"""Cutting a cell into the parts that it lists."""

import json
import re
from collections.abc import Collection, Iterator, Sequence

from setpack.formats.messages import quote
from setpack.formats.tables.cells.formula_guard import from_spreadsheet
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, Column, Part, pattern_of, text_of, tidy

USUAL = (",", ";", "|", "\n", "，", "；", "、")
_NOT_SIMPLE = re.compile(r"[\[{('，；、]")
_BATCH = 2000
_LIST = re.compile(
    r"\[([^\[\]]*|\s*[\"'].*)\]|\{([^{}]*)\}|\(([^()]*,[^()]*|)\)|frozenset\(\{(.*)\}\)|set\(()\)", re.DOTALL
)
_QUOTED = re.compile(r"""\s*+(?:("(?:[^"\\]|\\.)*+")|'((?:[^'\\]|\\.)*+)')\s*+,?""")


def separators_for(column: Column, context: Context) -> tuple[str, ...]:
    """A separator such as `+` comes on top of the usual ones, unless the commas prove to be part of the names."""
    given = context.options.separators
    if len(given) > 1 or (given and given[0] in (*USUAL, "none")):
        return () if given == ("none",) else given
    cells = column.cells if given else column.cells[:2000]
    texts = [cell for cell in cells if isinstance(cell, str) and (given or cell[:1] not in "[({")]
    pattern = _pattern((*given, *USUAL[1:]))
    pieces = dict.fromkeys(tidy(piece) for text in texts for piece in pattern.split(text))
    lists = [list(map(tidy, piece.split(","))) for piece in pieces if "," in piece]
    are_names, example = bool(lists) and not _are_lists(lists, pieces), quote(", ".join(lists[0] if lists else ()))
    if given:
        if are_names and context.listed is None and len(set().union(*lists)) < sum(map(len, lists)):
            flags = f"--item-separator {given[0]!r} --item-separator ','"
            context.unsure(f"{example} is read as one item; if commas separate items too, pass {flags}")
        return (*given, *USUAL[are_names:])
    # Cutting `Chicago, IL` would make rivals of all lots in one state.
    other = next((repr(sign) for sign in ";|" if sign in "".join(texts)), None)
    tail = r"(?!\d+$).{2,}" if len(lists) == len(pieces) else "[A-Z]{2,}"
    are_names &= all(len(parts) == len(lists[0]) and re.fullmatch(tail, parts[-1]) for parts in lists)
    if are_names and context.listed is None and (other or len(lists) > 1):
        remedy = f"if the comma is part of a name, pass --item-separator {other or 'none'}"
        context.unsure(f"{example} is read as {len(lists[0])} items; {remedy}")
    names = "".join(context.listed or ())
    return tuple(sign for sign in USUAL if sign not in names)


def _are_lists(lists: list[list[str]], alone: Collection[str]) -> bool:
    """In a name like `Paris, FR`, the parts are unlike, keep their places, and do not stand alone."""
    firsts = {parts[0] for parts in lists}
    return any(
        any(part in alone or not part for part in parts)
        or not firsts.isdisjoint(parts[1:])
        or pattern_of(parts[0]) == pattern_of(parts[1])
        for parts in lists
    )


def split_cells(
    column: Column, separators: tuple[str, ...], spelt_out: set[Part], whole: Collection[str]
) -> Iterator[tuple[Sequence[Part], list[int]]]:
    """Some cells at a time: all their parts, and how many each has.

    The parts of a cell that is written as a list are added to `spelt_out`. A cell that is one of `whole` is not cut.
    """
    if separators == USUAL and column.joined is not None and not _NOT_SIMPLE.search(column.joined):
        for start in range(0, len(column.cells), _BATCH):
            text = "\n".join(column.cells[start : start + _BATCH]).replace(";", ",").replace("|", ",")
            yield text.replace("\n", ",").split(","), [cell.count(",") + 1 for cell in text.split("\n")]
        return
    pattern = _pattern(separators) if separators else None
    for cell in column.cells:
        parts: Sequence[Part] | None = listed_names(cell) if pattern or isinstance(cell, tuple) else None
        spelt_out.update(parts or ())
        if parts is None:
            text = from_spreadsheet(cell.strip()) if isinstance(cell, str) else text_of(cell)
            inner = listed[listed.lastindex or 0] if (listed := _LIST.fullmatch(text)) else text
            parts = [text] if pattern is None or (whole and tidy(text) in whole) else pattern.split(inner)
        yield parts, [len(parts)]


def _pattern(separators: Sequence[str]) -> re.Pattern[str]:
    return re.compile("|".join(r"\s+" if sign in ("space", " ") else re.escape(sign) for sign in separators))


def listed_names(cell: Cell) -> Sequence[Part] | None:
    """The names in a list as JSON, Python or numpy prints it, such as `['Lot 1, north', 'B']`."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, tuple) else None
    if ("'" not in cell and '"' not in cell) or not (listed := _LIST.fullmatch(cell.strip())):
        return None
    text, names, position = listed[listed.lastindex or 0].strip(), [], 0
    while quoted := _QUOTED.match(text, position):
        try:
            names.append(json.loads(quoted[1]) if quoted[1] else re.sub(r"\\(['\\])", r"\1", quoted[2]))
        except ValueError:
            return None
        position = quoted.end()
    return names if position == len(text) else None
