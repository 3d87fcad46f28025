"""Items that may not be items. One that stands for others lets its bid win beside theirs."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import combinations, islice, pairwise

import numpy as np

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.tables.cells.shorthand import ALL_WORDS
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import are_serial, tokens_of
from setpack.formats.tables.table import pattern_of
from setpack.support.arrays import row_of_each

_NOTHING = re.compile(
    r"[-–—?.*\"'”〃]+|n/a|n\.a\.|none|nil|tb[acd]|no bids?|unsold|unknown|same|ditto|(as |see )?above"
)
_WHOLES = ALL_WORDS | {"complete", "full", "combined", "package", "bundle", "except", "rest", "remaining", "any"}
_INITIALS, _CODE = re.compile("A?B?C?D?E?F?G?H?"), re.compile("[A-Z]{2,4}|[A-H]{5,8}")
_MOST_SHOWN, _MOST_COMPARED = 5, 50_000


def doubt_odd_items(instance: Instance, literal: Collection[str], context: Context, are_routes: bool) -> None:
    if instance.item_names is None or not 0 < instance.n_items <= _MOST_COMPARED:
        return
    names = list(map(str, instance.item_names.tolist()))
    if instance.item_names.dtype.kind == "O" and are_serial(names):
        return
    odd = (
        _odd(instance, names, context, are_routes) if instance.item_names.dtype.kind == "O" else _glued(instance, names)
    )
    for name, why in islice((found for found in odd if found[0] not in literal), _MOST_SHOWN):
        remedy = "write out any items that it stands for, or list it with --items"
        context.unsure(f"{quote(name)} is read as an item of its own, but {why}; {remedy}")


def _glued(instance: Instance, names: list[str]) -> Iterator[tuple[str, str]]:
    """A spreadsheet saves `1,200` as 1200, and people write 12 for lots 1 and 2, in a bid or two for it alone."""
    known, sizes = set(names), np.diff(instance.bid_starts)[row_of_each(instance.bid_starts)]
    for below, name in pairwise(sorted(names, key=int)):
        if int(name) > 2.5 * int(below) and sizes[instance.bid_items == names.index(name)].tolist() in ([1], [1, 1]):
            splits = [list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name)))]
            if parts := next((p for p in splits if len(set(p)) == len(p) > 1 and known.issuperset(p)), None):
                yield name, f"it may be {' and '.join(parts)} run together"


def _odd(instance: Instance, names: list[str], context: Context, are_routes: bool) -> Iterator[tuple[str, str]]:
    """`shares` has the most that a bid gives for each item, if its price is spread evenly."""
    sizes, bids, shares = np.diff(instance.bid_starts), row_of_each(instance.bid_starts), np.zeros(len(names))
    np.maximum.at(shares, instance.bid_items, instance.prices[bids] / sizes[bids])
    counts, bundled = np.bincount(instance.bid_items, minlength=len(names)), np.zeros(len(names), bool)
    bundled[instance.bid_items[sizes[bids] > 1]] = True
    tokens, patterns = [tuple(tokens_of(name)) for name in names], list(map(pattern_of, names))
    by_tokens, uses = dict(zip(tokens, names, strict=True)), Counter(patterns)
    usual, n_usual = uses.most_common(1)[0]
    dearest_usual = shares[[pattern == usual for pattern in patterns]].max()
    initials = Counter(letter for name in names if _INITIALS.fullmatch(name) for letter in name)
    # A stray row or column must be bought in a tender, and among marks it makes rivals of its bids.
    any_matters = instance.sense == "buy" or context.layout.has_groups
    for item, (name, words) in enumerate(zip(names, tokens, strict=True)):
        is_alone, is_unlike = not bundled[item], uses[patterns[item]] < n_usual and 2 * n_usual >= len(names)
        is_stray = is_unlike and 2 * n_usual > len(names) and uses[patterns[item]] == 1
        is_code = _CODE.fullmatch(name) and not are_routes and ("z",) not in by_tokens  # AA comes after Z
        if _NOTHING.fullmatch(name.casefold()):
            yield name, "it does not look like the name of one"
        elif is_code and any(
            (x.lower(),) in by_tokens or (initials[x] > 1 and _INITIALS.fullmatch(name)) for x in name
        ):
            yield name, "it may be several items, one for each letter"
        elif (is_alone or counts[item] == 1) and (part := _part_of(words, by_tokens)):
            yield name, f"its name holds that of item {quote(part)}"
        elif is_alone and (uses[patterns[item]] < n_usual or n_usual == 1) and not _WHOLES.isdisjoint(words):
            yield name, "its name suggests several"
        elif (is_alone and is_unlike and shares[item] > dearest_usual) or (
            is_stray and (any_matters or (is_alone and counts[item] == 1 and len(words) > 1))
        ):
            yield name, "it is unlike the other items in name"
        elif is_alone and n_usual == 1 < len(names) - 1 and item == shares.argmax() and not context.layout.has_groups:
            rest, is_longest = shares.sum() - shares[item], len(words) > sorted(map(len, tokens))[-2]
            if (is_longest or bundled.any()) and 0.7 * rest <= shares[item] <= 1.5 * rest:
                yield name, "its price is close to that of all others together, and it may stand for them"


def _part_of(words: tuple[str, ...], by_tokens: dict[tuple[str, ...], str]) -> str | None:
    runs = [words[start:end] for start, end in combinations(range(min(len(words), 12) + 1), 2)]
    cuts = range(3, len(words[0]) - 2) if len(words) == 1 else ()
    runs += [(words[0][:cut],) for cut in cuts if (words[0][cut:],) in by_tokens]
    return next((by_tokens[run] for run in runs if run != words and run in by_tokens), None)
