"""Punctuation in the items' names that may have been meant to separate or to span them, or not to."""

import re
from itertools import pairwise

from setpack.formats.messages import quote
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Column, pattern_of

_CHAIN = re.compile(r"(?:\d{1,3}|[A-Z])(?P<sign>[-._])(?:\d{1,3}|[A-Z])(?:(?P=sign)(?:\d{1,3}|[A-Z]))*")
_HOURS = re.compile(r"(\d\d?):(\d\d) ?[-–] ?(\d\d?):(\d\d)")
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = re.compile(
    r"(?i)\b({0})(?:uary|ruary|ch|il|e|y|ust|tember|ober|ember)?\b(?: ?[-–] ?({0})[a-z]*)?".format(
        "|".join(_MONTH_NAMES)
    )
)


def doubt_chains(free: list[str], context: Context) -> None:
    """`1-2-3` and `3-4-5` rise like lists and share a member. Section numbers such as `2.1` do not all rise."""
    chains = {name: found for name in free if (found := _CHAIN.fullmatch(name))}
    lists = {name: [part.zfill(9) for part in name.split(found["sign"])] for name, found in chains.items()}
    firsts = {parts[0] for parts in lists.values()}
    shifted = [
        name for name, parts in lists.items() if not firsts.isdisjoint(parts[1:]) and not shorthand.range_of(name)
    ]
    if shifted and all(parts == sorted(set(parts)) for parts in lists.values()):
        flags = f"--item-separator {chains[shifted[0]]['sign']!r}"
        context.notes.doubt(f"{quote(shifted[0])} is read as one item; if it is several, pass {flags}", "joined")


def doubt_periods(free: list[str], known: set[str], context: Context) -> None:
    """Hours or months that overlap cannot both be sold."""
    spans = sorted((span, name) for name in known if (span := _period(name))) if any(map(_period, free)) else []
    for (one, name), (other, other_name) in pairwise(spans):
        if one[0] == other[0] and other[1] < one[2]:
            doubt = f"{quote(name)} and {quote(other_name)} are read as unrelated items, though they overlap"
            context.notes.doubt(f"{doubt}; list the periods that each bid holds", "periods")


def _period(name: str) -> tuple[str, int, int] | None:
    """The rest of the name, the start and the end."""
    if hours := _HOURS.search(name[:100]):
        start, end = (int(hours[at]) * 60 + int(hours[at + 1]) for at in (1, 3))
        return name.replace(hours[0], ":"), start, end
    if months := _MONTHS.search(name[:100]):
        start, end = (_MONTH_NAMES.index((month or months[1]).lower()) for month in months.groups())
        return name.replace(months[0], "-"), start, end + 1
    return None


def doubt_commas(column: Column, context: Context) -> None:
    """In `Chicago, IL` the comma is part of a name, and cutting there makes rivals of all lots in one state."""
    texts = [cell for cell in column.cells[:2000] if isinstance(cell, str) and "," in cell and cell[0] not in "[({"]
    lists = [[part.strip() for part in piece.split(",")] for text in texts for piece in re.split(r"[;|\n]", text)]
    lists = [parts for parts in lists if len(parts) > 1]
    alone = {piece.strip() for cell in column.cells[:2000] for piece in re.split(r"[;|\n]", str(cell))}
    firsts, lasts = {parts[0] for parts in lists}, {parts[-1] for parts in lists}
    other = next((sign for sign in ";|" if any(sign in str(cell) for cell in column.cells[:2000])), None)
    are_names = all(len(part) > 1 and not part.isdigit() for part in lasts) and not _are_alike(lists)
    are_names &= all("," in piece for piece in alone) or all(part.isupper() and part.isalpha() for part in lasts)
    are_names &= len({len(parts) for parts in lists}) == 1
    if lists and are_names and alone.isdisjoint(lasts) and firsts.isdisjoint(lasts) and (other or len(lists) > 1):
        context.notes.doubt(
            f"{quote(', '.join(lists[0]))} is read as {len(lists[0])} items; if the comma is part of a name, "
            f"pass --item-separator {repr(other) if other else 'none'}"
        )


def _are_alike(lists: list[list[str]]) -> bool:
    return all(pattern_of(parts[0]) == pattern_of(parts[-1]) for parts in lists)
