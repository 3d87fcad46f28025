"""The items that a cell lists, and their units."""

from array import array
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.errors import InputError
from setpack.formats.messages import nearest, quote
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.cells.separators import USUAL, separators_for, split_cells
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.compounds import Misnamed, check_names
from setpack.formats.tables.table import Column, Part, numbering, tidy
from setpack.support.arrays import Ints, Longs, entries_of, starts_of

_LONGEST_RANGE = 100_000
_MOST_ENTRIES = 50_000_000


@dataclass(frozen=True)
class Bundles:
    """Row `k` lists the items `items[starts[k]:starts[k + 1]]`, which are numbers into `names`.

    `units` is None where each is asked for once. `literal` are the names that were spelt out beyond doubt.
    """

    starts: Longs
    items: Ints
    names: list[str]
    units: NDArray[Any] | None = None
    literal: Collection[str] = ()

    def take(self, rows: Longs | Ints) -> "Bundles":
        starts, entries = entries_of(self.starts, rows)
        units = None if self.units is None else self.units[entries]
        return Bundles(starts, self.items[entries], self.names, units, self.literal)


def split_bundles(column: Column, context: Context, one_per_row: bool = False, are_routes: bool = False) -> Bundles:
    """`one_per_row` says that the table has a row for each item, so spaces are less likely to separate any."""
    pieces, members, sizes = numbering(), array("i"), array("q")
    spelt_out: set[Part] = set()
    separators = separators_for(column, context)
    for parts, counts in split_cells(column, separators, spelt_out, context.listed or ()):
        members.fromlist(list(map(pieces.__getitem__, parts)))
        sizes.fromlist(counts)
    codes, starts = np.array(members), starts_of(np.array(sizes))
    literal = {tidy(_name(part)) for part in spelt_out}
    tidied = [tidy(piece) if isinstance(piece, str) else (tidy(piece[0]), piece[1]) for piece in pieces]
    given = context.options.separators
    is_settled = context.listed is not None or (bool(given) and set(given) <= {*USUAL, "none"})
    try:
        meanings = _meanings(tidied, literal, context, is_settled)
        if not is_settled:
            names = [name for name in dict.fromkeys(tidied) if isinstance(name, str) and name and name not in meanings]
            is_unseparated = not (one_per_row or given) and np.diff(starts).max(initial=0) <= 1
            text = column.joined or "".join(cell for cell in column.cells if isinstance(cell, str))
            check_names(
                names, literal, [sign for sign in ",;|" if sign in text], context, bool(is_unseparated), are_routes
            )
    except Misnamed as refusal:
        cell = np.searchsorted(starts, np.argmax(codes == tidied.index(refusal.args[0])), "right") - 1
        raise InputError(refusal.args[1], line=column.line_of(int(cell))) from None
    by_piece = _numbered(tidied, meanings)
    lengths = np.diff(by_piece.starts)[codes]
    cell_starts = starts_of(lengths)[starts]
    if meanings and int(np.diff(cell_starts)[column.codes].sum()) > _MOST_ENTRIES:
        raise InputError(f"the bids' shorthand stands for more than the limit of {_MOST_ENTRIES:,} items in all")
    flat = by_piece.take(codes)
    return Bundles(cell_starts, flat.items, flat.names, flat.units, literal).take(column.codes)


def _numbered(pieces: list[Part], meanings: dict[Part, Sequence[Part]]) -> Bundles:
    """What each distinct piece stands for. A doubled or trailing separator leaves one that stands for nothing."""
    meant, numbers = [meanings.get(piece, (piece,) if piece else ()) for piece in pieces], numbering()
    items = np.array([numbers[_name(part)] for parts in meant for part in parts], np.int32)
    units = np.array([1 if isinstance(part, str) else part[1] for parts in meant for part in parts])
    starts = starts_of(np.array(list(map(len, meant)), np.int64))
    return Bundles(starts, items, list(numbers), None if (units == 1).all() else units)


def _name(part: Part) -> str:
    return part if isinstance(part, str) else part[0]


def _meanings(pieces: list[Part], literal: set[str], context: Context, is_settled: bool) -> dict[Part, Sequence[Part]]:
    """What the pieces that are shorthand stand for."""
    if context.listed is not None:
        unlisted = [piece for piece in pieces if _name(piece) and _name(piece) not in context.listed]
        return {piece: _listed_meaning(piece, _name(piece) in literal, context) for piece in unlisted}
    free = [piece for piece in pieces if isinstance(piece, str) and piece not in literal]
    meanings: dict[Part, Sequence[Part]] = {}
    room = _LONGEST_RANGE * 20
    for piece in free if context.options.ranges else ():
        if members := _range_members(piece):
            meanings[piece], room = members, room - len(members)
        if room < 0:
            raise Misnamed(piece, f"the ranges stand for more than {_LONGEST_RANGE * 20:,} items")
    wholes = [] if is_settled else [piece for piece in free if shorthand.means_all(piece)]
    parts = (part for piece in pieces if piece and piece not in wholes for part in meanings.get(piece, (piece,)))
    if wholes and (others := list(dict.fromkeys(map(_name, parts)))):
        meanings.update(dict.fromkeys(wholes, others))
        context.notes.doubt(
            f"{quote(wholes[0])} is read as all {len(others):,} items that other bids name; --items lists them"
        )
    return meanings


def _range_members(name: str) -> list[str] | None:
    span = shorthand.range_of(name)
    if span is None or span.low >= span.high:
        return None
    if span.high - span.low >= _LONGEST_RANGE:
        remedy = "if it is one item, pass --item-separator ',' in place of --ranges"
        raise Misnamed(name, f"the range {quote(name)} is longer than {_LONGEST_RANGE:,} items; {remedy}")
    return span.members()


def _listed_meaning(piece: Part, is_literal: bool, context: Context) -> Sequence[Part]:
    """Shorthand is safe to read where all that it stands for is in the list of items."""
    listed, name = context.listed or {}, _name(piece)
    if not is_literal:
        if shorthand.means_all(name):
            return [(item, quantity or 1) for item, quantity in listed.items() if quantity != 0]
        words = [word for word in shorthand.JOINERS.split(name) if word]
        for parts in ([name], _range_members(name), words, shorthand.in_full(words), name.split()):
            meant = [part if part in listed else shorthand.counted(part, listed) for part in parts or ()]
            if meant and None not in meant:
                return [part for part in meant if part and (isinstance(part, str) or part[1])]
        name = (shorthand.counted(name) or (name,))[0]
    remedy = (
        "; write out the items that it stands for"
        if shorthand.ALL_WORDS & set(name.lower().split())
        else nearest(name, listed)
    )
    raise Misnamed(piece, f"item {quote(name)} is not among those of --items{remedy}")
