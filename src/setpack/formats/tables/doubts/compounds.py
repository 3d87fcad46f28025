"""Names of items that are made of other names. Taking one for an item of its own would sell its parts twice."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from setpack.formats.messages import quote
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import likeness
from setpack.formats.tables.doubts.punctuation import doubt_chains, doubt_periods
from setpack.formats.tables.table import Column
from setpack.formats.tables.vocabulary import ITEM_NOUNS

_WORDS = re.compile(rf"{shorthand.JOINERS.pattern}|\s+")
_PLAIN = re.compile(r"[A-Za-wyz]*\d*")
_PLURAL = re.compile(r"([^\W\d]+s) (\w+)")
_DECIMAL = re.compile(r"(\D{0,40})(\d{1,9})\.(\d{1,9})")
_ALIKE = (re.compile(r"[^\W\d]"), re.compile(r"\d+"), re.compile(r"[^\W\d]+-?\d+"))
_MONTH = "(?:jan|fe[bv]|m[aä]r|a[pb]r|ma[yi]|jun|jul|a[ug][go]|se[pt]|o[cuk]t|nov|de[cz])[a-z]*"
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d(?: \d\d:\d\d:\d\d)?|\d\d?:\d\d:00|\d\d?/\d\d?/(?:19|20)\d\d|\d\d?[-/]{_MONTH}|{_MONTH}-\d\d",
    re.IGNORECASE,
)
_ROUTE = re.compile(r" (?:[-–—→>]+|to) ")
_IN_FULL = "write each of them in full"


class Misnamed(Exception):
    """A name that is refused, and why. Its line is for the caller to find."""


def check_names(
    names: list[str], literal: Collection[str], column: Column, context: Context, is_unseparated: bool, are_routes: bool
) -> None:
    """There is more to doubt where no cell holds a usual separator, and less in the names of routes."""
    free = [name for name in names if not _PLAIN.fullmatch(name) and name not in literal]
    if not free:
        return
    known, text = set(names), "".join(cell for cell in column.cells if isinstance(cell, str))
    in_use = [sign for sign in ",;|" if sign in text]
    checks = (
        _dates(free, known, context),
        _plurals(free, known),
        _ranges(free, known, are_routes),
        _joined(free, known, context, in_use, is_unseparated, are_routes),
        _counted(free, known, context),
    )
    doubt_chains([] if are_routes else free, context)
    doubt_periods(free, known, context)
    for name, cause in (found for check in checks for found in check):
        remedy = "list the items with --items" if context.options.separators else f"pass {_flags(in_use or [','])}"
        raise Misnamed(name, f"{quote(name)} {cause}; if it is one item, {remedy}")


def _flags(separators: list[str]) -> str:
    return " ".join(f"--item-separator {sign if sign == 'space' else repr(sign)}" for sign in dict.fromkeys(separators))


def _dates(free: list[str], known: set[str], context: Context) -> Iterator[tuple[str, str]]:
    dates = [name for name in free if _DATE.fullmatch(name)]
    cause = "is a date or a time, which a spreadsheet makes of such as 1-3"
    if dates and any(name.isdigit() for name in known):
        yield dates[0], f"{cause}: if so, format the cell as text and {_IN_FULL}"
    if dates:
        context.notes.doubt(f"item {quote(dates[0])} {cause}; if the items are dates, list them with --items")


def _plurals(free: list[str], known: set[str]) -> Iterator[tuple[str, str]]:
    """`Lots 1` of `Lots 1, 2` beside `Lot 1`; or `1.3`, as a spreadsheet saves `1,3`, beside `1` and `3`."""
    for name in free:
        parts: list[str] = []
        if (plural := _PLURAL.match(name)) and not shorthand.range_of(name):
            parts = [f"{singular} {plural[2]}" for singular in (plural[1][:-1], plural[1][:-2] + "m")]  # lots; itens
        pair = _DECIMAL.fullmatch(name)
        is_pair = pair and pair[2] != pair[3] and known.issuperset((pair[1] + pair[2], pair[1] + pair[3]))
        if is_pair or not known.isdisjoint(parts):
            yield name, f"looks like short for several items: if it is, {_IN_FULL}"


def _ranges(free: list[str], known: set[str], are_routes: bool) -> Iterator[tuple[str, str]]:
    """A range matters where it holds another item, or overlaps another range."""
    spans = {name: span for name in free if (span := shorthand.range_of(name))}
    cause = f"looks like a range of items: if it is, pass --ranges or {_IN_FULL}"
    are_codes = are_routes or any(span.low >= span.high for span in spans.values())  # such as 2-1 and 2-2
    singles = defaultdict(list)
    for name in known - spans.keys() if spans else ():
        if single := shorthand.range_of(f"{name}-{name}"):
            singles[single.width is None].append(single.low)
    bounds = {kind: (min(numbers), max(numbers)) for kind, numbers in singles.items()}
    for name, span in spans.items():
        low, high = bounds.get(span.width is None, (1, 0))
        holds_one = not are_codes and low <= span.high and span.low <= high
        holds_one = holds_one and any(span.low <= number <= span.high for number in singles[span.width is None])
        if holds_one or (span.low != span.high and known.issuperset(map(span.member, (span.low, span.high)))):
            yield name, cause
    ordered = sorted(spans, key=lambda name: (spans[name].prefix, spans[name].low))
    for one, other in pairwise([] if are_codes else ordered):
        if spans[one].prefix == spans[other].prefix and spans[other].low <= spans[one].high:
            yield one, cause


def _joined(
    free: list[str], known: set[str], context: Context, in_use: list[str], is_unseparated: bool, are_routes: bool
) -> Iterator[tuple[str, str]]:
    phrases = {name: words for name in free if len(words := _WORDS.split(name[:1000])) > 1}
    joined = {name: parts for name in phrases if len(parts := shorthand.JOINERS.split(name[:1000])) > 1}
    openers = {words[0] for words in phrases.values() if words[0] != words[-1]}
    uses = Counter(part for parts in joined.values() for part in set(parts) if part)
    firsts = {parts[0] for parts in joined.values()}
    likenesses = set(map(likeness, known)) if joined else set()
    joiners = [sign for name, parts in joined.items() if not known.isdisjoint(parts) for sign in _signs(name)]
    joiners = list(dict.fromkeys(joiners))
    for name, words in phrases.items():
        if len(words) == 2 and name not in joined and words[0].casefold() in ITEM_NOUNS and words[0] not in known:
            continue  # like `Lot 7`, even beside `7`
        parts = [part for part in joined.get(name, ()) if part]
        signs = _signs(name) if parts else []
        is_several = known.issuperset(words) or _is_two_names(name, known) or not known.isdisjoint(parts)
        if is_unseparated and " " in name and not (is_several or are_routes or _ROUTE.search(name)):
            are_alike = any(all(map(pattern.fullmatch, words)) for pattern in _ALIKE)
            is_several = are_alike or not known.isdisjoint(words) or words[-1] in openers
        is_shared = any(uses[part] > 1 for part in parts) and not (are_routes and signs == ["/"])
        flags = _flags(
            [*context.options.separators, *(f" {s} " if s.isalpha() else s for s in signs + joiners), *in_use]
        )
        is_clipped = is_several and any(part.isdigit() and not parts[0].isdigit() for part in parts)  # like A1/2
        if is_several and not {"or", "OR", "ou"}.isdisjoint(words):
            yield name, "looks like a choice of items: if it is, give each its own row, in one XOR group"
        elif (
            is_clipped
            or (is_several and shorthand.ALL_WORDS & {words[0].lower()})
            or any(part not in known and likeness(part) in likenesses for part in parts)
        ):
            yield name, f"looks like short for several items: if it is, {_IN_FULL}"
        elif parts and (is_several or (is_shared and ("+" in signs or not firsts.isdisjoint(parts[1:])))):
            yield name, f"looks like several items: if it is, pass {flags}"
        elif is_several and (_ROUTE.search(name) or any(other in name for other in phrases.keys() - {name})):
            yield (
                name,
                "looks like several items: if it is, put commas between them (--item-separator space cuts names)",
            )
        elif is_several:
            yield name, f"looks like several items: if it is, pass {_flags([*context.options.separators, 'space'])}"
        elif is_shared:
            context.notes.doubt(f"{quote(name)} is read as one item; if it is several, pass {flags}", "joined")


def _signs(name: str) -> list[str]:
    return [sign[0].strip() for sign in shorthand.JOINERS.finditer(name[:1000])]


def _is_two_names(name: str, known: set[str]) -> bool:
    return any(name[: joint.start()] in known and name[joint.end() :] in known for joint in _WORDS.finditer(name[:200]))


def _counted(free: list[str], known: set[str], context: Context) -> Iterator[tuple[str, str]]:
    remedy = "give each item's quantity with --items"
    for name in free:
        if (found := shorthand.counted(name, known)) and not found[0].isdigit():
            yield name, f"looks like several units of {quote(found[0])}: if it is, {remedy}"
        if (found := shorthand.counted(name)) and not re.search(r"\d\d?:\d\d\b", name):
            doubt = f"{quote(name)} is read as one item; if it is units of {quote(found[0])}, {remedy}"
            context.notes.doubt(doubt, "counted")
