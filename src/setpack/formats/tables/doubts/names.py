"""Names that may be one, and items that may not be items. Names that were distinct stay distinct."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.tables import vocabulary
from setpack.formats.tables.cells.shorthand import ALL_WORDS
from setpack.formats.tables.table import pattern_of

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_SAME_LOOK = str.maketrans("аевкмнорстхαβεκμνορτχ", "aebkmhopctxabekmnoptx")
_PREFIXES = {*vocabulary.ITEM_NOUNS, "l", "no", "nr", "n", "the"}
_LEGAL_FORMS = re.compile(
    r"(?:[ ,.]+(?:ltda?|limited|inc|ll[cp]|plc|corp|corporation|co|company|gmbh|ag|s[./]?a|[bn]\.?v|pty)\.?)+$",
    re.IGNORECASE,
)
_NOTHING = re.compile(r"[-–—?.*]+|n/a|n\.a\.|none|nil|tb[acd]|no bids?|unsold|unknown|same|ditto|(?:as |see )?above")
_WHOLES = ALL_WORDS | {"complete", "full", "combined", "package", "bundle", "except", "rest", "remaining", "any"}
_MOST_SHOWN, _MOST_COMPARED, _MOST_SPELT = 5, 50_000, 500


def _tokens(name: str) -> list[str]:
    text = name[:200].casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(_SAME_LOOK)
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return [token.lstrip("0") + "." if token.isdigit() else token for token in _TOKEN.findall(text)]


def likeness(name: str) -> str:
    """The same for names that differ only in case, spacing, punctuation, width or a prefix such as `Lot`."""
    tokens = _tokens(name)
    while len(tokens) > 1 and tokens[0] in _PREFIXES:
        del tokens[0]
    return "".join(tokens) or name


def _bidder_likeness(name: str) -> str:
    return "".join(_tokens(_LEGAL_FORMS.sub("", name[:200]).replace("&", " and "))) or name


def doubt_lookalikes(instance: Instance, notes: Notes, are_items_listed: bool, are_typed: bool) -> None:
    """Only names that `are_typed` by people may be misspelt, or have lost their leading zeros."""
    items = None if are_items_listed else instance.item_names
    for labels, kind, key in ((items, "items", likeness), (instance.bidders, "bidders", _bidder_likeness)):
        if labels is None or labels.dtype.kind != "O":
            continue
        names = list(map(str, dict.fromkeys(labels.tolist())))
        names = names if are_typed else [name for name in names if not name.isdigit()]
        if _are_serial(names):
            continue
        firsts: dict[str, str] = {}
        pairs = [(known, name) for name in names if (known := firsts.setdefault(key(name), name)) != name]
        pairs += _misspelt(firsts.values()) if are_typed and len(names) <= _MOST_SPELT else []
        if pairs:
            shown = ", ".join(f"{quote(one)} and {quote(other)}" for one, other in pairs[:_MOST_SHOWN])
            more = f" ({len(pairs):,} such pairs in all)" * (len(pairs) > _MOST_SHOWN)
            notes.doubt(f"{shown} are read as different {kind}{more}; if they are one, spell them alike")


def _are_serial(names: list[str]) -> bool:
    """Like `c1`, `c2`, …, which one look at all of them shows to be distinct."""
    prefix = re.escape(names[0].rstrip("0123456789")[:200]) if names else ""
    return bool(re.fullmatch(rf"(?:{prefix}(?:0|[1-9][0-9]*+)\n)*+", "\n".join([*names, ""])))


def _misspelt(names: Iterable[str]) -> list[tuple[str, str]]:
    """Names in which one long word differs by a letter, other than its first or last."""
    seen: dict[tuple[str, ...], str] = {}
    pairs = []
    for name in names:
        tokens = _tokens(name)
        for at, word in enumerate(tokens):
            cuts = [word[:cut] + word[cut + 1 :] for cut in range(1, len(word) - 1)] if len(word) > 4 else []
            for short in [word, *cuts] if word.isalpha() and 3 < len(word) < 30 else ():
                pairs.append((seen.setdefault((*tokens[:at], short, *tokens[at + 1 :]), name), name))
    return [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]


def doubt_odd_items(instance: Instance, literal: Collection[str], notes: Notes, are_routes: bool) -> None:
    """An item that stands for other items lets its bid win beside theirs."""
    if instance.item_names is None or instance.item_names.dtype.kind != "O" or instance.n_items > _MOST_COMPARED:
        return
    names = instance.item_names.tolist()
    found = {name: why for name, why in _odd_items(instance, names, are_routes) if name not in literal}
    for name, why in list(found.items())[:_MOST_SHOWN]:
        notes.doubt(f"{quote(name)} is read as an item of its own, but {why}; --items says which there are")


def _odd_items(instance: Instance, names: list[str], are_routes: bool) -> Iterator[tuple[str, str]]:
    if _are_serial(names):
        return
    counts = np.bincount(instance.bid_items, minlength=instance.n_items)
    singles = np.flatnonzero(np.diff(instance.bid_starts) == 1)
    single_items = instance.bid_items[instance.bid_starts[singles]]
    is_alone = np.bincount(single_items, minlength=instance.n_items) == counts
    best = np.zeros(instance.n_items)
    np.maximum.at(best, single_items, instance.prices[singles])
    tokens = list(map(_tokens, names))
    by_tokens = {tuple(words): name for words, name in zip(tokens, names, strict=True)}
    usual, n_usual = Counter(map(pattern_of, names)).most_common(1)[0]
    dearest_usual = max(price for price, name in zip(best.tolist(), names, strict=True) if pattern_of(name) == usual)
    lengths, total = sorted(map(len, tokens)), float(best.sum())
    initials = Counter(letter for name in names if _are_initials(name) for letter in name)
    for item, (name, words) in enumerate(zip(names, tokens, strict=True)):
        is_unlike = n_usual > 1 and pattern_of(name) != usual
        is_longest = len(names) > 2 and len(words) > lengths[-2]
        if _NOTHING.fullmatch(name.casefold()):
            yield name, "it does not look like the name of one"
        elif len(name) > 1 and not are_routes and _are_initials(name) and any(initials[sign] > 1 for sign in name):
            yield name, "it may be several items, one for each letter"
        elif (is_alone[item] or counts[item] == 1) and (part := _part_of(words, by_tokens)):
            yield name, f"its name holds that of item {quote(part)}"
        elif is_alone[item] and (is_unlike or n_usual == 1) and not _WHOLES.isdisjoint(words):
            yield name, "its name suggests several"
        elif is_alone[item] and is_unlike and 2 * n_usual >= len(names) and best[item] > dearest_usual:
            yield name, "it is unlike the other items in name and dearer than any, and may stand for several"
        elif is_alone[item] and is_longest and 0.7 <= best[item] / max(total - best[item], 1e-300) <= 1.5:
            yield name, "its price is close to that of all others together, and it may stand for them"


def _are_initials(name: str) -> bool:
    """Like `A` or `ABD`."""
    return bool(re.fullmatch("A?B?C?D?E?F?G?H?", name))


def _part_of(words: list[str], by_tokens: dict[tuple[str, ...], str]) -> str | None:
    words, own = words[:12], tuple(words)
    runs = (tuple(words[start:end]) for start in range(len(words)) for end in range(start + 1, len(words) + 1))
    return next((by_tokens[run] for run in runs if run != own and run in by_tokens), None)
