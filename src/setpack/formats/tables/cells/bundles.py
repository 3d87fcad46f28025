"""The items that a cell lists."""

import json
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables.cells.formula_guard import from_spreadsheet
from setpack.formats.tables.grid import Cell, Column, numbering, text_of, tidy
from setpack.support.arrays import Ints, Longs, starts_of, take_rows

MULTI_UNIT = "a multi-unit auction is not set packing"
_SEPARATORS = re.compile(r"[,;|\n，；]")
_NOT_SIMPLE = re.compile(r"[\[{('，；]")
_BATCH = 2000
_LIST = re.compile(
    r"\[([^\[\]]*|\s*[\"'].*)\]|\{([^{}]*)\}|\(([^()]*,[^()]*|)\)|frozenset\(\{(.*)\}\)|set\(()\)", re.DOTALL
)
_QUOTED = re.compile(r"""\s*+(?:("(?:[^"\\]|\\.)*+")|'((?:[^'\\]|\\.)*+)')\s*+,?""")
_JOINERS = re.compile(r"\s*[+/&]\s*|\s+(?:and|e)\s+|\s+")
_COUNTED = re.compile(r"\d+ ?[x×*] ?(.+)|(.+?) ?[x×*:] ?\d+|(.+?) ?\(\d+\)")
_PLURAL = re.compile(r"([^\W\d]+s) (\w+)")
_SPAN = re.compile(r"(\D{0,40})(\d{1,9}) ?(?:[-–.]|\.\.|to|a|até) ?(?:\1)?(\d{1,9})")
_ALIKE = (re.compile(r"[^\W\d]"), re.compile(r"\d+"), re.compile(r"[^\W\d]+-?\d+"))


@dataclass(frozen=True)
class Bundles:
    """Row `k` lists the items `items[starts[k]:starts[k + 1]]`, which are numbers into `names`."""

    starts: Longs
    items: Ints
    names: list[str]


def split_bundles(column: Column, separator: str | None, one_per_row: bool = False) -> Bundles:
    """`one_per_row` says that the table has a row for each item, so spaces are less likely to separate any."""
    pieces, members, sizes = numbering(), array("i"), array("q")
    literal: set[str] = set()
    is_simple = separator is None and column.joined is not None and not _NOT_SIMPLE.search(column.joined)
    for parts, counts in _split_simple(column.cells) if is_simple else _split_each(column.cells, separator, literal):
        members.fromlist(list(map(pieces.__getitem__, parts)))
        sizes.fromlist(counts)

    numbers = numbering()
    numbers[""]  # what a doubled or trailing separator leaves; it takes the number 0 and is dropped
    tidied = np.array([numbers[tidy(piece)] for piece in pieces], np.int32)[np.array(members)]
    starts = starts_of(tidied > 0)[starts_of(np.array(sizes))]
    by_cell = Bundles(starts, tidied[tidied > 0] - 1, list(numbers)[1:])
    if separator is None:
        _refuse_doubtful_names(by_cell, column, set(map(tidy, literal)), one_per_row)
    return Bundles(*take_rows(by_cell.starts, by_cell.items, column.codes), by_cell.names)


def _split_simple(cells: list[str]) -> Iterator[tuple[list[str], list[int]]]:
    """Many cells at a time: all their parts, and how many each has."""
    for start in range(0, len(cells), _BATCH):
        text = "\n".join(cells[start : start + _BATCH]).replace(";", ",").replace("|", ",")
        yield text.replace("\n", ",").split(","), [cell.count(",") + 1 for cell in text.split("\n")]


def _split_each(cells: list[Cell], separator: str | None, literal: set[str]) -> Iterator[tuple[list[str], list[int]]]:
    """The same for any cells. Names that a cell spells out as a list are added to `literal`."""
    for cell in cells:
        parts = _listed_names(cell) if separator != "none" or isinstance(cell, tuple) else None
        literal.update(parts or ())
        parts = _split(cell, separator) if parts is None else parts
        yield parts, [len(parts)]


def _split(cell: Cell, separator: str | None) -> list[str]:
    text = from_spreadsheet(cell.strip()) if isinstance(cell, str) else text_of(cell)
    if separator == "none":
        return [text]
    if listed := _LIST.fullmatch(text):
        text = listed[listed.lastindex or 0]
    if separator is None:
        return _SEPARATORS.split(text)
    return text.split(None if separator in ("space", " ") else separator)


def _listed_names(cell: Cell) -> list[str] | None:
    """The names in a list as JSON, Python or numpy prints it, such as `['Lot 1, north', 'B']`."""
    if not isinstance(cell, str):
        return list(cell) if isinstance(cell, tuple) else None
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


def _refuse_doubtful_names(bundles: Bundles, column: Column, literal: set[str], one_per_row: bool) -> None:
    is_unseparated = not one_per_row and np.diff(bundles.starts).max(initial=0) <= 1
    for name, cause in _doubts(bundles.names, is_unseparated):
        if name not in literal:
            member = np.argmax(bundles.items == bundles.names.index(name))
            line = column.line_of(int(np.searchsorted(bundles.starts, member, "right")) - 1)
            raise InputError(
                f"{quote(name)} {cause}; if it is one item, pass --item-separator ',' (or ';' or '|')", line=line
            )


def _doubts(names: list[str], is_unseparated: bool) -> Iterator[tuple[str, str]]:
    """Names that seem to be made of others. There is more to doubt where no cell holds a usual separator."""
    known = set(names)
    phrases = {name: words for name in names if len(words := _JOINERS.split(name)) > 1}
    openers = {words[0] for words in phrases.values() if words[0] != words[-1]}
    for name, words in phrases.items():
        is_several = known.issuperset(words) or _is_two_names(name, known)
        if is_unseparated and " " in name and not is_several:
            are_alike = any(all(map(pattern.fullmatch, words)) for pattern in _ALIKE)
            is_several = are_alike or not known.isdisjoint(words) or words[-1] in openers
        if is_several:
            joiner = next((sign for sign in ("+", "/", "&", " and ", " e ") if sign in name), None)
            yield (
                name,
                f"looks like several items: if it is, pass --item-separator {repr(joiner) if joiner else 'space'}",
            )
    for name in filter(lambda name: _is_shorthand(name, known), names):
        yield name, "looks like short for several items: if it is, write each of them in full"
    for name in names:
        if (
            (counted := _COUNTED.fullmatch(name))
            and (item := counted[counted.lastindex or 0]) in known
            and not item.isdigit()
        ):
            yield name, f"looks like several units of {quote(item)}, and {MULTI_UNIT}"


def _is_shorthand(name: str, known: set[str]) -> bool:
    """`Lots 1` of `Lots 1, 2` beside `Lot 1`; or `1-3`, and `1.3` as a spreadsheet saves `1,3`, beside `1` and `3`."""
    if plural := _PLURAL.match(name):
        singulars = plural[1][:-1], plural[1][:-2] + "m"  # lots, lotes; itens
        if any(f"{singular} {plural[2]}" in known for singular in singulars):
            return True
    span = _SPAN.fullmatch(name)
    return span is not None and span[2] != span[3] and known.issuperset((span[1] + span[2], span[1] + span[3]))


def _is_two_names(name: str, known: set[str]) -> bool:
    joints = _JOINERS.finditer(name[:200])
    return any(name[: joint.start()] in known and name[joint.end() :] in known for joint in joints)
