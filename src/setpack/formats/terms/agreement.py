"""Whether the bids and the items' prices speak of the same money, wherever each was given."""

import math
import re
from itertools import combinations

from setpack.auction.instance import Instance
from setpack.formats.messages import quote
from setpack.formats.notes import Notes
from setpack.formats.numbers import spell
from setpack.formats.tables import hints
from setpack.formats.terms.items_file import TERMS
from setpack.formats.terms.per_item import ItemTerms

_FOR_ALL_UNITS = re.compile(r"(?i)\b(?:total|lump|whole|entire|overall|all|(?:per|the) (?:lot|line|lane))\b")
# The signs that may stand for one currency.
_SPELLINGS = (
    *("$ A$ AU$ AUD", "$ C$ CA$ CAD", "$ NZ$ NZD", "$ HK$ HKD", "$ MX$ MXN", "$ S$ SGD", "$ ARS", "$ CLP", "$ COP"),
    *("¥ 円 JPY", "¥ 元 CNY RMB", "₹ RS RS. INR", "₩ KRW", "ZŁ PLN", "KR SEK", "KR NOK", "KR DKK"),
)


def doubt_disagreements(instance: Instance, notes: Notes) -> None:
    for term, heading, file in notes.term_headings:
        currency, scale = hints.money_of(heading)
        column = f"{quote(heading)} in {file}" if file else quote(heading)
        notes.note_currencies([currency], file)
        if scale and file:
            notes.doubt(f"{column} is in {scale}, and its amounts are compared with the bids as written", "scale")
        prices = getattr(instance, TERMS[term]) if term in TERMS else None
        if prices is None or not _FOR_ALL_UNITS.search(heading):
            continue
        if ((instance.item_quantities > 1) & (prices > 0) & (prices < math.inf)).any():
            notes.doubt(
                f"{column} is read as the {term} price of one unit; "
                "if it is for all of an item's units, divide it by the quantity and rename the column"
            )
    for pair in combinations(notes.currencies, 2):
        if not any(set(pair) <= set(signs.split()) for signs in _SPELLINGS):
            one, other = (f"{quote(sign)} in {notes.currencies[sign] or 'the bids'}" for sign in pair)
            notes.doubt(f"amounts are compared as written, though there is {one} and {other}; convert them", "money")


def doubt_replaced_reserves(items: ItemTerms, reserves: ItemTerms, notes: Notes) -> None:
    listed, given = _reserves_in(items), _reserves_in(reserves)
    for item, price in given.items():
        if listed.get(item, price) != price:
            notes.doubt(
                f"item {quote(item)} has a reserve of {spell(listed[item])} in --items, and the {spell(price)} "
                "that is given beside it takes its place; give each reserve once",
                "replaced reserve",
            )


def _reserves_in(terms: ItemTerms) -> dict[str, float]:
    prices = terms.values.get("reserve", ())
    return {terms.items.cell(row): float(price) for row, price in enumerate(prices) if not math.isnan(price)}
