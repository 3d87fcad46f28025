"""What a heading suggests, short of a role: a total, a status, a yardstick, a scale, a term of an item."""

import re
from collections.abc import Sequence

from setpack.formats.tables.cells.amounts import currency_in
from setpack.formats.tables.table import Cell, text_of
from setpack.formats.tables.vocabulary import roles_in, words_of, words_of_each

# Further names in a table with a row for each item, where there is no bid's own quantity or price to take them for.
_ITEM_TERMS = {
    "quantity": "volume, demand, supply, available, required, stock, loads, units available, quantity available, "
    "quantity required, demanda",
    "fallback": "spot, spot price, spot rate, backup price, outside option",
}
_CEILINGS = "ceiling, ceiling price, price cap, max price, maximum price, preco maximo, teto"
_YARDSTICKS = words_of(
    "target budget estimate estimated baseline benchmark current incumbent previous last prior historic historical "
    "saving savings difference diff variance spread rank winner valuation guide should"
) | words_of(
    "volume volumes miles mileage km kms distance weight kg tons tonnes loads trips shipments days time transit qty "
    "quantity demand frequency discount capacity score rating reserve ceiling spend year annual"
)
_QUALIFIERS = words_of("price rate cost per week month lead vs s max total contract")
_OTHER_FIGURES = words_of(
    "internal model market old surcharge terms fee tax vat size length index share example sample test"
)
_STATES = words_of(
    "status valid approved accepted qualified eligible compliant withdrawn late paid deposit active won winner round "
    "include signed"
)
_SUMS = (
    "(?:sub-?|grand)?totals?|totais|totale|sum|soma|summe|gesamt(?:summe|ergebnis)?|zwischensumme|average|avg|m[eé]dia"
)
_OTHERS = "mean|median|max|min|m[aá]xim(?:um|o)|m[ií]nim(?:um|o)|highest|lowest|best|count|overall|result"
SUM_WORD = re.compile(rf"\b(?:{_SUMS})\b", re.IGNORECASE)
SUMMARY_WORD = re.compile(rf"\b(?:{_SUMS}|{_OTHERS})\b", re.IGNORECASE)
_SUMMARY_PIECES = "tota um soma gesamt av dia mean max máx min mín est count overall result"
_SCALE = re.compile(
    r"(?i)(?<![\w.,])(?:(?P<thousands>'?000'?s?|k|thousands?|mil)|(?P<millions>mn?|mio|millions?))(?!\w)"
)


def has_summary_word(text: str) -> bool:
    """A look for plain pieces of the words spares most columns the slow search."""
    lowered = text.casefold()
    return any(piece in lowered for piece in _SUMMARY_PIECES.split()) and bool(SUMMARY_WORD.search(text))


def is_yardstick(cell: Cell) -> bool:
    """Whether this names a figure to compare prices with, and nothing else."""
    words = {word for word in words_of(cell) if not word.isdigit()}
    return not words.isdisjoint(_YARDSTICKS) and words <= _YARDSTICKS | _QUALIFIERS


def may_be_yardstick(cell: Cell) -> bool:
    return not words_of(cell).isdisjoint(_YARDSTICKS | _OTHER_FIGURES) or "%" in text_of(cell)


def is_state(cell: Cell) -> bool:
    return not words_of(cell).isdisjoint(_STATES) or text_of(cell).endswith("?")


def money_of(cell: Cell) -> tuple[str, str]:
    """The currency and the scale that a heading such as `Price (k€)` states, each empty if it does not."""
    text = text_of(cell)[:200]
    scale = _SCALE.search(re.sub(r"(?<=[kKM])(?=EUR|USD|GBP)", " ", text))
    return currency_in(text), str(scale.lastgroup) if scale else ""


def item_terms_in(cells: Sequence[Cell], is_tender: bool) -> dict[str, int]:
    """The position of the quantity, the reserve and the fallback among the headings of a table of items."""
    further = _ITEM_TERMS | ({"reserve": _CEILINGS} if is_tender else {})
    words, roles = list(map(words_of, cells)), roles_in(cells, {})
    found = {
        term: at for term, names in further.items() for at in range(len(cells)) if words[at] in words_of_each(names)
    }
    return found | {term: roles[term][0] for term in ("quantity", "reserve", "fallback") if term in roles}
