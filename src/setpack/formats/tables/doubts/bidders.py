"""Bidders that may be none, or one."""

import re
from collections import Counter
from itertools import permutations

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.lookalikes import tokens_of

_NOBODY = re.compile(
    r"(?i)[-–—?+&]+|n/a|none|unsold|unknown|tb[acd]|or|and|lowest|highest|average|median|"
    r"(?:test|example|sample|e\.g\.)(?:\W.*)?"
)
_REMARK = re.compile(
    r"(?i)(?:#\D|//|~).*|.*(?:\*|\b(?:withdrawn|void|late|"
    r"revised|invalid|cancell?ed|rejected|disqualified|alt|alternative|option \w+)\W*)"
)
_NUMBERED = re.compile(r"(.+?)(?: ?[-#/_(] ?| bid | offer )\d{1,2}\)?")
_MOST_BIDDERS, _MOST_RELATED = 2000, 300


def doubt_bidders(instance: Instance, context: Context) -> None:
    labels = [] if instance.bidders is None else instance.bidders[: _MOST_BIDDERS * 50].tolist()
    names = [name for name in dict.fromkeys(labels) if isinstance(name, str)][:_MOST_BIDDERS]
    for name in names:
        words = vocabulary.words_of(name)
        is_figure = hints.is_yardstick(name) or (
            len(words) > 1 and words & vocabulary.words_of("price valuation estimate")
        )
        if _NOBODY.fullmatch(name[:200]) or is_figure:
            context.unsure(f"{quote(name)} is read as a bidder, but does not look like one")
        elif _REMARK.fullmatch(name[-200:]):
            context.unsure(f"{quote(name)} is read as a bidder like any other, but has a remark in its name", "remark")
    if pair := _related(names[:_MOST_RELATED]):
        _doubt_pair(*pair, context)
    stems = {name: found[1] if (found := _NUMBERED.fullmatch(name[:200])) else name for name in names}
    uses = Counter(stems.values())
    if len(uses) > 1 and (alike := [name for name in names if uses[stems[name]] > 1]):
        one, other = [name for name in alike if stems[name] == stems[alike[0]]][:2]
        _doubt_pair(one, other, context)


def _related(names: list[str]) -> tuple[str, str] | None:
    """Such as `Acme` and `Acme Holdings`, `J. Smith` and `John Smith`, or `Smith, John` and `John Smith`."""
    worded = [(name, words) for name in names if (words := tokens_of(name)) and all(map(str.isalpha, words))]
    for (one, short), (other, long) in permutations(worded, 2):
        is_initial = len(short) > 1 and len(long[0]) > 1 and [long[0][0], *long[1:]] == short
        if (short != long and (long[: len(short)] == short or sorted(short) == sorted(long))) or is_initial:
            return one, other
    return None


def _doubt_pair(one: str, other: str, context: Context) -> None:
    if not any(quote(one) in doubt and quote(other) in doubt for doubt in context.notes.doubts):
        names = f"{quote(one)} and {quote(other)}"
        context.notes.doubt(f"{names} are read as different bidders; if they are one, spell them alike")
