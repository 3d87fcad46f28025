"""Short ways to write several items or several units: `1-3`, `A:2`, `A + B`, `all lots`."""

import re
from collections.abc import Collection
from typing import NamedTuple

from setpack.formats.tables import vocabulary

JOINERS = re.compile(r"\s*[+/&]\s*|(?:^|\s+)(?:and|plus)\s+|\s+(?:e|und|et|y|with)\s+")
_COUNTED = (
    re.compile(r"['\"]?(?P<item>.+?)['\"]? ?[:=] ?(?P<units>\d{1,9})"),
    re.compile(r"(?P<item>.+?)(?: [xX] ?| ?[×*] ?)(?P<units>\d{1,9})"),
    re.compile(r"(?P<units>\d{1,9})(?: ?[xX] | ?[×*] ?)(?P<item>.+)"),
)
# These are as often plain names, so they count only where the item is known.
_LOOSELY_COUNTED = (
    re.compile(r"(?P<item>.+?) ?[:=] ?(?P<units>0\.\d{1,9}|\d{1,9}\.(?!\d{3}$)\d{1,9})"),  # 1.500 may be thousands
    re.compile(r"(?P<item>.+?) ?\((?P<units>\d{1,9})\)"),
    re.compile(r"(?P<item>.+?) ?x ?(?P<units>\d{1,9})"),
    re.compile(r"(?P<units>\d{1,9})(?: ?x ?| )(?P<item>.+)"),
)
_RANGE = re.compile(
    r"(?P<prefix>\D{0,40}?)(?P<low>\d{1,9}|(?<![^\W\d])[A-Za-z])"
    r"(?: ?(?:[-–—~…]|\.\.\.?) ?| (?:to|through|thru|a|até|bis) )"
    r"(?P<again>\D{0,40}?)(?P<high>\d{1,9}|(?<![^\W\d])[A-Za-z])",
)
_HOURS = re.compile(r"(\d\d?):(\d\d) ?[-–] ?(\d\d?):(\d\d)")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTHS = re.compile(rf"(?i)\b({_MONTH})(?:r?uary|ch|il|e|y|ust|t?ember|ober)?\b(?: ?[-–] ?({_MONTH})[a-z]*)?")
ALL_WORDS = vocabulary.words_of("all every everything entire whole both todos todas tudo ambos alle alles tous")


class Range(NamedTuple):
    """Letters are counted by their code. `width` is that of numbers with leading zeros, and None for letters."""

    prefix: str
    low: int
    high: int
    width: int | None

    def member(self, number: int) -> str:
        return self.prefix + (chr(number) if self.width is None else str(number).zfill(self.width))

    def members(self) -> list[str]:
        return list(map(self.member, range(self.low, self.high + 1)))


def range_of(name: str) -> Range | None:
    """`Lots 1-3` and `Lot 1 to Lot 3` both go from `Lot 1`. A falling range is no range, but is returned."""
    found = _RANGE.fullmatch(name) if len(name) < 100 else None
    if not found:
        return None
    prefix, low, high = singular(found["prefix"]), found["low"], found["high"]
    if found["again"].strip().casefold() not in ("", prefix.strip().casefold()) or low.isdigit() != high.isdigit():
        return None
    if low.isdigit():
        return Range(prefix, int(low), int(high), len(low) if low.startswith("0") else 0)
    return Range(prefix, ord(low), ord(high), None) if low.isupper() == high.isupper() else None


def period_of(name: str) -> Range | None:
    """The minutes or the months that a name such as `Hall 9:00-11:00` or `Jan-Mar` spans."""
    if hours := _HOURS.search(name[:100]):
        start, end = (int(hours[at]) * 60 + int(hours[at + 1]) for at in (1, 3))
        return Range(name.replace(hours[0], ":"), start, end - 1, 0)
    if months := _MONTHS.search(name[:100]):
        start, end = (_MONTH.index((month or months[1]).lower()) for month in months.groups())
        return Range(name.replace(months[0], "-"), start, end, 0)
    return None


def singular(prefix: str) -> str:
    word = prefix.rstrip()
    if not vocabulary.is_many_items(word):
        return prefix
    return (word[:-2] + "m" if word.casefold() == "itens" else word[:-1]) + prefix[len(word) :]


def in_full(parts: list[str]) -> list[str]:
    """`Lots 1` and `2` are `Lot 1` and `Lot 2`."""
    noun, _, number = parts[0].rpartition(" ") if parts else ("", "", "")
    prefix = singular(noun + " ") if noun else ""
    return [part if " " in part else prefix + part for part in [number, *parts[1:]]]


def counted(name: str, known: Collection[str] | None = None) -> tuple[str, float] | None:
    """The item and the units. If `known` is given, the item must be in it."""
    for pattern in (_COUNTED + (() if known is None else _LOOSELY_COUNTED)) if len(name) < 300 else ():
        if (found := pattern.fullmatch(name)) and (known is None or found["item"] in known):
            return found["item"], (float if "." in found["units"] else int)(found["units"])
    return None


def means_all(name: str) -> bool:
    """Like `all`, `All lots` or `the whole lot`."""
    if ALL_WORDS.isdisjoint(name[:60].casefold().split()) or "(" in name or "[" in name:
        return False
    return all(map(vocabulary.names_items, vocabulary.words_of(name) - ALL_WORDS - {"os", "as"}))
