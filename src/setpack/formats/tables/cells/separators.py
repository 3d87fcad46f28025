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
    if not given:
        names = "".join(context.listed or ())
        return tuple(sign for sign in USUAL if sign not in names)
    if given == ("none",):
        return ()
    if len(given) > 1 or given[0] in USUAL:
        return given
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    pieces = {tidy(piece) for text in texts for piece in _pattern((*given, *USUAL[1:])).split(text)}
    lists = [list(map(tidy, piece.split(","))) for piece in sorted(pieces) if "," in piece]
    if not lists or _are_lists(lists, pieces):
        return (*given, *USUAL)
    if len({part for parts in lists for part in parts}) < sum(map(len, lists)) and context.listed is None:
        context.notes.doubt(
            f"{quote(', '.join(lists[0]))} is read as one item; if commas separate items too, "
            f"pass --item-separator {given[0]!r} --item-separator ','"
        )
    return (*given, *USUAL[1:])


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
        if parts is not None:
            spelt_out.update(parts)
        else:
            parts = [text_of(cell)] if whole and text_of(cell) in whole else _split(cell, pattern)
        yield parts, [len(parts)]


def _pattern(separators: Sequence[str]) -> re.Pattern[str]:
    return re.compile("|".join(r"\s+" if sign in ("space", " ") else re.escape(sign) for sign in separators))


def _split(cell: Cell, pattern: re.Pattern[str] | None) -> list[str]:
    text = from_spreadsheet(cell.strip()) if isinstance(cell, str) else text_of(cell)
    if pattern is None:
        return [text]
    if listed := _LIST.fullmatch(text):
        text = listed[listed.lastindex or 0]
    return pattern.split(text)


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
