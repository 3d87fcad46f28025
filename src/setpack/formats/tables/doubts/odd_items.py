"""Items that may not be items. One that stands for others lets its bid win beside theirs."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.tables.cells.shorthand import ALL_WORDS
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import are_serial, tokens_of
from setpack.formats.tables.table import pattern_of
from setpack.support.arrays import row_of_each

_NOTHING = re.compile(
    r"[-–—?.*\"'”〃]+|n/a|n\.a\.|none|nil|tb[acd]|no bids?|unsold|unknown|same|ditto|(?:as |see )?above"
)
_WHOLES = ALL_WORDS | {"complete", "full", "combined", "package", "bundle", "except", "rest", "remaining", "any"}
_MOST_SHOWN, _MOST_COMPARED = 5, 50_000


def doubt_odd_items(instance: Instance, literal: Collection[str], context: Context, are_routes: bool) -> None:
    if instance.item_names is None or not 0 < instance.n_items <= _MOST_COMPARED:
        return
    names = list(map(str, instance.item_names.tolist()))
    if instance.item_names.dtype.kind == "O" and are_serial(names):
        return
    items = _Items(instance, names)
    odd = items.run_together() if instance.item_names.dtype.kind != "O" else items.odd(context, are_routes)
    for name, why in [(name, why) for name, why in odd if name not in literal][:_MOST_SHOWN]:
        remedy = "write out any items that it stands for, or list it with --items"
        context.notes.doubt(f"{quote(name)} is read as an item of its own, but {why}; {remedy}")


class _Items:
    """`best` is each item's highest price for it alone, and `is_alone` says that no bid has it with another."""

    def __init__(self, instance: Instance, names: list[str]) -> None:
        self.instance, self.names = instance, names
        self.counts = np.bincount(instance.bid_items, minlength=instance.n_items)
        singles = np.flatnonzero(np.diff(instance.bid_starts) == 1)
        single_items = instance.bid_items[instance.bid_starts[singles]]
        self.is_alone = np.bincount(single_items, minlength=instance.n_items) == self.counts
        self.best = np.zeros(instance.n_items)
        np.maximum.at(self.best, single_items, instance.prices[singles])

    def run_together(self) -> Iterator[tuple[str, str]]:
        """A spreadsheet saves `1,200` as 1200, and people write 12 for lots 1 and 2."""
        known, numbers = set(self.names), sorted(map(int, self.names))
        for item in np.flatnonzero(self.is_alone & (self.counts < 3)).tolist() if len(numbers) > 2 else ():
            name = self.names[item]
            splits = [list(name), *([name[:cut], name[cut:]] for cut in range(1, len(name)))]
            parts = next((p for p in splits if len(set(p)) == len(p) > 1 and known.issuperset(p)), None)
            if parts and int(name) > 2.5 * numbers[numbers.index(int(name)) - 1]:
                yield name, f"it may be {' and '.join(parts)} run together"

    def odd(self, context: Context, are_routes: bool) -> Iterator[tuple[str, str]]:
        names, best, patterns = self.names, self.best, list(map(pattern_of, self.names))
        tokens = list(map(tokens_of, names))
        by_tokens = {tuple(words): name for words, name in zip(tokens, names, strict=True)}
        uses = Counter(patterns)
        usual, n_usual = uses.most_common(1)[0]
        dearest_usual = best[[pattern == usual for pattern in patterns]].max()
        initials = Counter(letter for name in names if _are_initials(name) for letter in name)
        # A stray row or column must be bought in a tender, and among marks it makes rivals of its bids.
        any_matters = self.instance.sense == "buy" or context.shape is not None
        for item, (name, words) in enumerate(zip(names, tokens, strict=True)):
            is_unlike = uses[patterns[item]] < n_usual
            is_stray = is_unlike and 2 * n_usual > len(names) and uses[patterns[item]] == 1
            is_alone = self.is_alone[item]
            if _NOTHING.fullmatch(name.casefold()):
                yield name, "it does not look like the name of one"
            elif not are_routes and _has_known_initial(name, initials, by_tokens):
                yield name, "it may be several items, one for each letter"
            elif (is_alone or self.counts[item] == 1) and (part := _part_of(words, by_tokens)):
                yield name, f"its name holds that of item {quote(part)}"
            elif is_alone and (is_unlike or n_usual == 1) and not _WHOLES.isdisjoint(words):
                yield name, "its name suggests several"
            elif is_alone and is_unlike and 2 * n_usual >= len(names) and best[item] > dearest_usual:
                yield name, "it is unlike the other items in name and dearer than any, and may stand for several"
            elif is_stray and (any_matters or (is_alone and self.counts[item] == 1 and len(words) > 1)):
                yield name, "it is unlike the other items in name"
            elif (
                is_alone
                and n_usual == 1
                and item == best.argmax()
                and context.shape is None
                and self._is_worth_the_rest(item, tokens)
            ):
                yield name, "its price is close to that of all others together, and it may stand for them"

    def _is_worth_the_rest(self, item: int, tokens: list[list[str]]) -> bool:
        instance, sizes = self.instance, np.diff(self.instance.bid_starts)
        shares = np.zeros(instance.n_items)
        np.maximum.at(
            shares, instance.bid_items, (instance.prices / np.maximum(sizes, 1))[row_of_each(instance.bid_starts)]
        )
        rest, is_longest = shares.sum() - shares[item], len(tokens[item]) > sorted(map(len, tokens))[-2:][0]
        return instance.n_items > 2 and (is_longest or sizes.max() > 1) and 0.7 * rest <= self.best[item] <= 1.5 * rest


def _are_initials(name: str) -> bool:
    """Like `A` or `ABD`."""
    return bool(re.fullmatch("A?B?C?D?E?F?G?H?", name))


def _has_known_initial(name: str, initials: Counter[str], by_tokens: dict[tuple[str, ...], str]) -> bool:
    if len(name) > 1 and _are_initials(name) and any(initials[letter] > 1 for letter in name):
        return True
    is_short = re.fullmatch("[A-Z]{2,4}", name) and ("z",) not in by_tokens  # AA comes after Z
    return bool(is_short) and any((letter,) in by_tokens for letter in name.lower())


def _part_of(words: list[str], by_tokens: dict[tuple[str, ...], str]) -> str | None:
    words, own = words[:12], tuple(words)
    runs = (tuple(words[start:end]) for start in range(len(words)) for end in range(start + 1, len(words) + 1))
    cuts = range(3, len(words[0]) - 2) if len(words) == 1 else ()
    glued = ((words[0][:cut],) for cut in cuts if (words[0][cut:],) in by_tokens)
    return next((by_tokens[run] for run in chain(runs, glued) if run != own and run in by_tokens), None)
