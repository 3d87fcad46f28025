"""Names that may be one. Names that were distinct stay distinct."""

import re
import unicodedata
from collections.abc import Iterator

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.tables import vocabulary

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_SAME_LOOK = str.maketrans("аевкмнорстхαβεκμνορτχ", "aebkmhopctxabekmnoptx")
_PREFIXES = {*vocabulary.ITEM_NOUNS, "l", "no", "nr", "n", "the"}
_LEGAL_FORMS = re.compile(
    r"(?i)([ ,.]+(ltda?|limited|inc|ll[cp]|plc|co(rp(oration)?|mpany)?|gmbh|ag|s[./]?a|[bn]\.?v|pty)\.?)+$"
)
_MOST_SHOWN, _MOST_SPELT = 5, 500


def tokens_of(name: str) -> list[str]:
    text = name[:200].casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(_SAME_LOOK)
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return [token.lstrip("0") + "." if token.isdigit() else token for token in _TOKEN.findall(text)]


def likeness(name: str) -> str:
    """The same for names that differ only in case, spacing, punctuation, width or a prefix such as `Lot`."""
    tokens = tokens_of(name)
    while len(tokens) > 1 and tokens[0] in _PREFIXES:
        del tokens[0]
    return "".join(token for token in tokens if token != "to") or name


def _bidder_likeness(name: str) -> str:
    return "".join(tokens_of(_LEGAL_FORMS.sub("", name[:200]).replace("&", " and "))) or name


def doubt_lookalikes(instance: Instance, notes: Notes, are_items_listed: bool, are_typed: bool) -> None:
    """Only names that `are_typed` by people may be misspelt, or have lost their leading zeros."""
    items = None if are_items_listed else instance.item_names
    for labels, kind, key in ((items, "items", likeness), (instance.bidders, "bidders", _bidder_likeness)):
        if labels is None or labels.dtype.kind != "O":
            continue
        names = list(map(str, dict.fromkeys(labels.tolist())))
        names = names if are_typed else [name for name in names if not name.isdigit()]
        if are_serial(names):
            continue
        may_slip = are_typed and len(names) <= _MOST_SPELT
        seen: dict[object, str] = {}
        keys = ((name, each) for name in names for each in (key(name), *(_slips(name) if may_slip else ())))
        pairs = list(
            dict.fromkeys((first, name) for name, each in keys if (first := seen.setdefault(each, name)) != name)
        )
        if pairs:
            shown = ", ".join(f"{quote(one)} and {quote(other)}" for one, other in pairs[:_MOST_SHOWN])
            more = f" ({len(pairs):,} such pairs in all)" * (len(pairs) > _MOST_SHOWN)
            notes.doubt(f"{shown} are read as different {kind}{more}; if they are one, spell them alike")


def are_serial(names: list[str]) -> bool:
    """Like `c1`, `c2`, …, which one look at all of them shows to be distinct."""
    prefix = re.escape(names[0].rstrip("0123456789")[:200]) if names else ""
    return bool(re.fullmatch(rf"(?:{prefix}(?:0|[1-9][0-9]*+)\n)*+", "\n".join([*names, ""])))


def _slips(name: str) -> Iterator[tuple[str, ...]]:
    """Its words in any order, unless it is a route; and its words with an inner letter of a long one dropped."""
    words = tokens_of(name)
    if len(words) > 2 and not re.search(r"[-–—→>/\d]| to ", name):
        yield "", *sorted(words)
    for at, word in enumerate(words):
        cuts = [word[:cut] + word[cut + 1 :] for cut in range(1, len(word) - 1)] if len(word) > 4 else []
        for short in [word, *cuts] if word.isalpha() and 3 < len(word) < 30 else ():
            yield *words[:at], short, *words[at + 1 :]
