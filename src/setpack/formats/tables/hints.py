"""What a heading suggests, short of a role: a total, a status, a yardstick, a scale, a term of an item."""

import re
from collections.abc import Sequence

import numpy as np

from setpack.formats.tables.cells.amounts import currency_in
from setpack.formats.tables.table import Cell, Column, text_of
from setpack.formats.tables.vocabulary import ITEM_NOUNS, is_per_unit, role_name, roles_in, words_of, words_of_each
from setpack.support.arrays import Flags

# Further names in a table with a row for each item, where there is no bid's own quantity or price to take them for.
_QUANTITIES = words_of(
    "quantity qty units volume volumes demand supply available required stock loads pallets usage demanda"
)
_OF_QUANTITIES = words_of(
    "total annual yearly monthly weekly per year month week estimated est approx needed requested rfq no number target"
)
_FALLBACKS = "spot, spot price, spot rate, backup price, outside option"
_CEILINGS = "ceiling, ceiling price, price cap, max price, maximum price, preco maximo, teto"
_FIXED_COSTS = "fixed cost, fixed costs, fixed charge, fixed fee, setup cost, set up cost, custo fixo"
_BASELINES = "baseline, baseline price, baseline rate, baseline cost, baseline unit price, baseline per unit"
_YARDSTICKS = frozenset().union(
    words_of("target budget estimate estimated baseline benchmark current incumbent previous last prior historic"),
    words_of("historical saving savings difference diff variance spread rank winner valuation guide should"),
    words_of("volume volumes miles mileage km kms distance weight kg tons tonnes loads trips shipments days time"),
    words_of("transit qty quantity demand frequency discount capacity score rating reserve ceiling spend year annual"),
)
_OF_AMOUNTS = words_of("total totals extended extension ext amount sum value annual yearly lump valor bid offer")
_OF_TODAY = words_of("baseline budget benchmark current incumbent previous last prior historic historical")
_ESTIMATE = re.compile(
    r"(?i)estimat(?:e|ed|ion|iva)\b|\best\.|\beng\w*\W* est\b|opinion of|probable cost|\b(?-i:OPCC?|PTE|EE)\b|"
    r"^(?:the )?(?:engineer|owner|architect)\W*s?$|sch[äa]tzung|kostenbe|or[çc]amento|presupuesto|raming"
)
_OF_OTHERS = words_of("low lowest best target spot reserve max min saving savings list comment comments contact part")
_WORD = re.compile(r"[^\W\d]{2}|%")
_LEGAL_FORMS = words_of("ltd limited llc llp inc corp co plc gmbh ag kg sa sas sarl srl sl bv nv ltda ab oy pty")
_MEASURES = frozenset().union(
    words_of("miles mileage km kms distance weight kg tons tonnes size length width acres hectares area seats"),
    words_of("days day dias tage jours weeks months hours time transit year date warranty"),
    words_of("score rating phone zip postcode code no id ref number nr"),
)
_QUALIFIERS = words_of("price rate cost per week month lead vs s max total contract")
_OTHER_FIGURES = words_of(
    "internal model market old surcharge terms fee tax vat size length index share example sample test"
)
_ADJUSTMENTS = words_of("discount rebate surcharge delivery shipping vat tax duty premium desconto")
_UNITS = words_of("ls sum item ea each nr no pcs un m m2 m3 km lm lf sf sy cy ft t ton tons kg lb l gal hr h day cs")
_STATES = words_of(
    "status valid approved accepted qualified eligible compliant withdrawn late paid deposit active won winner round "
    "include signed responsive responsible compliance"
)
_SUMS = (
    "(?:sub-?|grand)?totals?|totais|totale|sum|soma|summe|gesamt(?:summe|ergebnis)?|zwischensumme|average|avg|m[eé]dia"
)
_OTHERS = "mean|median|max|min|m[aá]xim(?:um|o)|m[ií]nim(?:um|o)|highest|lowest|cheapest|best|count|overall|result"
SUM_WORD = re.compile(rf"\b(?:{_SUMS})\b", re.IGNORECASE)
SUMMARY_WORD = re.compile(rf"\b(?:{_SUMS}|{_OTHERS})\b", re.IGNORECASE)
_SUMMARY_PIECES = "tota um soma gesamt av dia mean max máx min mín est count overall result"
_SCALE = re.compile(
    r"(?i)(?<![\w.,])(?:(?P<thousands>'?000'?s?|k|thousands?|mil)|(?P<millions>mn?|mio|millions?))(?!\w)"
)


def summary_words_in(column: Column) -> Flags:
    """A look for plain pieces of the words spares most columns the slow search."""
    if (text := column.joined) is not None:
        lowered = text.casefold()
        pieces = [piece for piece in _SUMMARY_PIECES.split() if all(letter in lowered for letter in piece)]  # quickest
        if not (any(piece in lowered for piece in pieces) and SUMMARY_WORD.search(text)):
            return np.zeros(len(column.codes), np.bool_)
    found = column.where(lambda cell: type(cell) is str and SUMMARY_WORD.search(cell))
    return found & (len(found) < 5 or found.mean() < 0.8)  # a word in nearly every row marks none


def is_yardstick(cell: Cell) -> bool:
    """Whether this names a figure to compare prices with, and nothing else."""
    words = {word for word in words_of(cell) if not word.isdigit()}
    return not words.isdisjoint(_YARDSTICKS) and words <= _YARDSTICKS | _QUALIFIERS


def may_be_yardstick(cell: Cell) -> bool:
    return not words_of(cell).isdisjoint(_YARDSTICKS | _OTHER_FIGURES) or is_adjustment(cell)


def is_state(cell: Cell) -> bool:
    return not words_of(cell).isdisjoint(_STATES) or text_of(cell).endswith("?")


def is_adjustment(cell: Cell) -> bool:
    """Whether this names something to add to a price or to take off it."""
    words = words_of(cell)
    return "%" in text_of(cell) or bool(words & _ADJUSTMENTS and words.isdisjoint(("price", "total", "after", "incl")))


def is_fixed_cost(cell: Cell) -> bool:
    return words_of(cell) in words_of_each(_FIXED_COSTS)


def is_baseline(cell: Cell) -> bool:
    return words_of(cell) in words_of_each(_BASELINES)


def is_amount_heading(cell: Cell) -> bool:
    """Whether it heads the price of all of a row's units, like `Total` or `Annual cost`."""
    return not words_of(cell).isdisjoint(_OF_AMOUNTS)


def is_estimate(cell: Cell) -> bool:
    """Whether it names the owner's own figure for each item, or today's, which becomes the baseline."""
    is_todays = is_yardstick(cell) and not words_of(cell).isdisjoint(_OF_TODAY) and words_of(cell) != {"incumbent"}
    return is_todays or bool(_ESTIMATE.search(text_of(cell)[:200]))


def mentions(cell: Cell, role: str) -> bool:
    """Whether a word of the heading names this role, as in `All-in rate`, and none speaks of a yardstick."""
    words = words_of(cell) - _OF_AMOUNTS - {"name", "weight"} | (words_of(cell) & {"total", "amount"})
    is_other = is_estimate(cell) or is_adjustment(cell) or words & (_OF_TODAY | _OF_OTHERS)
    is_extension = role == "price" and words_of(cell) & {"extension", "extended"}
    return not is_other and bool(is_extension or any(role_name(word, {}) == role for word in words))


def has_words(text: str) -> bool:
    """A quick look, which spares codes such as `L17` every other."""
    return bool(_WORD.search(text))


def is_for_a_unit(cell: Cell) -> bool:
    """Beside a quantity, a bare `Rate` is too."""
    return is_per_unit(cell) or "rate" in words_of(cell)


def is_firm(name: str) -> bool:
    return not words_of(name.replace(".", "")).isdisjoint(_LEGAL_FORMS)


def is_measure(cell: Cell) -> bool:
    """Whether it names a figure that is no money, like `Miles` or `Delivery (days)`."""
    return not words_of(re.sub(r"[()\[\]]", " ", text_of(cell))).isdisjoint(_MEASURES) and not is_per_unit(cell)


def holds_units(column: Column) -> bool:
    """Mostly the likes of LS, m2 and EA, which may happen to tell a few lines apart, but name none."""
    cells = column.cells[:50]
    return 2 * sum(text_of(cell).casefold().rstrip(".") in _UNITS for cell in cells) > len(cells)


def descriptions_in(cells: Sequence[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if words_of(cell) & words_of("description descricao")]


def is_row_price(cell: Cell) -> bool:
    """Like `Line total` or `Lot price`, which is the price of a row and not of a bid with several."""
    return any(word in ("line", "row", "extended") or word in ITEM_NOUNS for word in words_of(cell))


def money_of(cell: Cell) -> tuple[str, str]:
    """The currency and the scale that a heading such as `Price (k€)` states, each empty if it does not."""
    text = text_of(cell)[:200]
    scale = _SCALE.search(re.sub(r"(?<=[kKM])(?=EUR|USD|GBP)", " ", text))
    return currency_in(text), str(scale.lastgroup) if scale else ""


def item_terms_in(cells: Sequence[Cell], is_tender: bool, quantity: str | None = None) -> dict[str, int]:
    """The position of the quantity, the reserve and the fallback among the headings of a table of items.

    `quantity` is the heading that `--quantity-column` names.
    """
    found = {}
    for at, own in enumerate(words_of(text_of(cell).replace("p.a.", "per year")) for cell in cells):
        if own & _QUANTITIES and own <= _QUANTITIES | _OF_QUANTITIES:
            found["quantity"] = at
        elif own in words_of_each(_FALLBACKS):
            found["fallback"] = at
        elif is_tender and own in words_of_each(_CEILINGS):
            found["reserve"] = at
    roles = roles_in(cells, {} if quantity is None else {"quantity": quantity})
    return found | {term: roles[term][0] for term in ("quantity", "reserve", "fallback") if term in roles}
