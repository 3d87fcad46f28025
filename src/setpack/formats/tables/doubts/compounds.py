"""Names of items that are made of other names. Taking one for an item of its own would sell its parts twice."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, pairwise

from setpack.formats.messages import quote
from setpack.formats.tables.cells import shorthand
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import likeness
from setpack.formats.tables.vocabulary import ITEM_NOUNS

# A name, the cause, and whether it is sure enough to refuse.
Findings = Iterator[tuple[str, str, bool]]

_PLAIN = re.compile(r"[A-Za-wyz]*\d*")
_WORDS = re.compile(rf"{shorthand.JOINERS.pattern}|\s+")
_PLURAL, _DECIMAL = re.compile(r"([^\W\d]+s) (\w+)"), re.compile(r"(\D{0,40})(\d{1,9})\.(\d{1,9})")
_CHAIN = re.compile(r"(?:\d{1,3}|[A-Z])([-._])(?:\d{1,3}|[A-Z])(?:\1(?:\d{1,3}|[A-Z]))*")
_ALIKE = (re.compile(r"[^\W\d]"), re.compile(r"\d+"), re.compile(r"[^\W\d]+-?\d+"))
_ROUTE = re.compile(r" (?:[-–—→>]+|to) ")
_MONTH = "(?:jan|fe[bv]|m[aä]r|a[pb]r|ma[yi]|jun|jul|a[ug][go]|se[pt]|o[cuk]t|nov|de[cz])[a-z]*"
_DAY = r"\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d)?|\d\d?/\d\d?/(?:19|20)\d\d"
_DATE = re.compile(rf"(?i){_DAY}|\d\d?:\d\d:00|\d\d?[-/]{_MONTH}|{_MONTH}-\d\d")
_SHORT = "looks like short for several items: if it is, write each of them in full"
_SEVERAL = "looks like several items: if it is, "


class Misnamed(Exception):
    """A name that is refused, and why. Its line is for the caller to find."""


def check_names(
    names: list[str], literal: Collection[str], in_use: list[str], context: Context, by_spaces: bool, are_routes: bool
) -> None:
    """`in_use` are the usual separators that the cells hold. Spaces may separate items only `by_spaces`."""
    free, known = [name for name in names if not _PLAIN.fullmatch(name) and name not in literal], set(names)
    given = context.options.separators
    remedy = "list the items with --items" if given else f"pass {_flags(in_use or [','])}"
    joined = _joined(free, known, [*given, *in_use], by_spaces and not are_routes, are_routes)
    checks = _shortened(free, known), _spanning(free, known, are_routes), joined, _chained([] if are_routes else free)
    for check in checks if free else ():
        for name, cause, is_sure in check:
            if is_sure:
                raise Misnamed(name, f"{quote(name)} {cause}; if it is one item, {remedy}")
            kind = cause.partition("'")[0]
            context.unsure(f"{quote(name)} is read as one item, but {cause}", kind)


def _flags(separators: list[str]) -> str:
    return " ".join(f"--item-separator {sign if sign == 'space' else repr(sign)}" for sign in dict.fromkeys(separators))


def _shortened(free: list[str], known: set[str]) -> Findings:
    """`Lots 1` of `Lots 1, 2`; `A:2`; and what a spreadsheet makes of `1,3` or `1-3`."""
    has_numbers = any(map(str.isdigit, known))
    for name in free:
        plural, pair = _PLURAL.match(name), _DECIMAL.fullmatch(name)
        singulars = (
            [f"{noun} {plural[2]}" for noun in (plural[1][:-1], shorthand.singular(plural[1]))] if plural else []
        )
        is_pair = pair and pair[2] != pair[3] and known.issuperset((pair[1] + pair[2], pair[1] + pair[3]))
        if _DATE.fullmatch(name):
            cure = "format the cell as text, and write each in full" if has_numbers else "list any dates with --items"
            yield name, f"is a date or a time, which a spreadsheet makes of such as 1-3: {cure}", has_numbers
        elif is_pair or (not known.isdisjoint(singulars) and not shorthand.range_of(name)):
            yield name, _SHORT, True
        elif found := shorthand.counted(name, known) or shorthand.counted(name):
            is_sure = found[0] in known and not found[0].isdigit()
            if is_sure or (shorthand.counted(name) and not re.search(r"\d\d?:\d\d\b", name)):
                remedy = "give each item's quantity with --items"
                yield name, f"looks like several units of {quote(found[0])}: if it is, {remedy}", is_sure


def _overlaps(spans: Mapping[str, shorthand.Range]) -> Iterator[tuple[str, str]]:
    for one, other in pairwise(sorted(spans, key=lambda name: spans[name][:3])):
        if spans[one].prefix == spans[other].prefix and spans[other].low <= spans[one].high:
            yield one, other


def _spanning(free: list[str], known: set[str], are_routes: bool) -> Findings:
    """A range or a period matters where it holds another item, or overlaps one."""
    spans = {name: span for name in free if (span := shorthand.range_of(name))}
    are_codes = are_routes or any(span.low >= span.high for span in spans.values())  # such as 2-1 and 2-2
    singles = [shorthand.range_of(f"{name}-{name}") for name in known - spans.keys()] if spans else []
    points = sorted((single.width is None, single.low) for single in singles if single)
    overlapping = dict(_overlaps(spans))
    for name, span in spans.items():
        first, last = (bisect_left(points, (span.width is None, end)) for end in (span.low, span.high + 1))
        has_ends = span.low != span.high and known.issuperset(map(span.member, (span.low, span.high)))
        if has_ends or (not are_codes and (first < last or name in overlapping)):
            yield name, "looks like a range of items: if it is, pass --ranges or write each of them in full", True
    for name, other in _overlaps({name: span for name in known if (span := shorthand.period_of(name))}):
        yield name, f"is no rival of {quote(other)}, though they overlap: list each bid's periods", False


def _chained(free: list[str]) -> Findings:
    """`1-2-3` and `3-4-5` rise like lists and share a member. Section numbers such as `2.1` do not all rise."""
    signs = {name: found[1] for name in free if (found := _CHAIN.fullmatch(name))}
    lists = {name: [part.zfill(3) for part in name.split(sign)] for name, sign in signs.items()}
    firsts = {parts[0] for parts in lists.values()}
    for name in lists if all(parts == sorted(set(parts)) for parts in lists.values()) else ():
        if not firsts.isdisjoint(lists[name][1:]) and not shorthand.range_of(name):
            yield name, _SEVERAL + f"pass {_flags([signs[name]])}", False


def _joined(free: list[str], known: set[str], separators: list[str], by_spaces: bool, are_routes: bool) -> Findings:
    """A name is cut at its joiners, and at its spaces. It is several items if the pieces turn up in other names."""
    phrases = {name: words for name in free if len(words := _WORDS.split(name[:1000])) > 1}
    joined = {name: parts for name in phrases if len(parts := shorthand.JOINERS.split(name[:1000])) > 1}
    signs = {name: [sign.strip() for sign in shorthand.JOINERS.findall(name[:1000])] for name in joined}
    joiners = dict.fromkeys(sign for name in joined if not known.isdisjoint(joined[name]) for sign in signs[name])
    openers = {words[0] for words in phrases.values() if words[0] != words[-1]}
    firsts, uses = {parts[0] for parts in joined.values()}, Counter(chain(*map(set, joined.values())))
    likenesses = set(map(likeness, known)) if joined else set()
    for name, words in phrases.items():
        parts, own = list(filter(None, joined.get(name, ()))), signs.get(name, [])
        if len(words) == 2 and not own and words[0].casefold() in ITEM_NOUNS and words[0] not in known:
            continue  # like `Lot 7`, even beside `7`
        halves = ((name[: joint.start()], name[joint.end() :]) for joint in _WORDS.finditer(name[:200]))
        is_several = not known.isdisjoint(parts) or any(map(known.issuperset, [words, *halves]))
        if by_spaces and " " in name and not _ROUTE.search(name):
            are_alike = any(all(map(pattern.fullmatch, words)) for pattern in _ALIKE)
            is_several |= are_alike or not known.isdisjoint(words) or words[-1] in openers
        is_shared = any(uses[part] > 1 for part in parts) and not (are_routes and own == ["/"])
        is_clipped = any(map(str.isdigit, parts)) and not parts[0].isdigit()  # like A1/2
        is_short = is_several and (is_clipped or words[0].lower() in shorthand.ALL_WORDS)
        if is_several and not {"or", "OR", "ou"}.isdisjoint(words):
            yield name, "looks like a choice of items: if it is, give each its own row, in one XOR group", True
        elif is_short or any(part not in known and likeness(part) in likenesses for part in parts):
            yield name, _SHORT, True
        elif is_several and not own and (_ROUTE.search(name) or any(o in name for o in phrases.keys() - {name})):
            yield name, _SEVERAL + "put commas between them (--item-separator space cuts names)", True
        elif is_several or is_shared:
            cuts = [f" {sign} " if sign.isalpha() else sign for sign in [*own, *joiners]] if own else ["space"]
            is_sure = is_several or "+" in own or not firsts.isdisjoint(parts[1:])
            yield name, _SEVERAL + f"pass {_flags(cuts + separators)}", is_sure
