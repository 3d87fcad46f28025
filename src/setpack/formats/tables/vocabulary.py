"""What a table's columns mean, going by their names in English or Portuguese, or by the user's flags."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import filterfalse, islice

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.options import ReadOptions
from setpack.formats.tables.cells.amounts import CURRENCY_CODES, currency_in
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.table import Cell, filled_texts, is_blank, text_of

_ONE_ITEM = "item, lot, good, product, asset, license, licence, produto, lote, bem, ativo, artigo"
_MANY_ITEMS = "items, lots, goods, products, assets, licenses, licences, itens, produtos, lotes, bens, ativos, artigos"
_ROUTE = "lane, route, rota, trecho"
_ROUTES = "lanes, routes, rotas, trechos"
_ONE_OTHER = f"{_ROUTE}, service, part, sku, material, parcel, plot, slot, block, tract, servico"
_MANY_OTHERS = f"{_ROUTES}, services, parts, skus, materials, parcels, plots, slots, blocks, tracts, servicos"
ITEM_NOUNS = frozenset(", ".join([_ONE_ITEM, _MANY_ITEMS, _ONE_OTHER, _MANY_OTHERS]).split(", "))
_COSTS = (
    "cost, costs, total cost, bid cost, rate, bid rate, freight rate, quote, quotation, quoted price, quoted rate, "
    "quoted amount, tender sum, tender price, tendered price, tariff, fee, charge, "
    "custo, custo total, cotacao, frete, tarifa"
)
_ENDS = ("origin, from, origin city, origem", "destination, to, dest, destination city, destino")
_NUMBER = ("id", "no", "n", "nr", "num", "number", "numero", "code", "codigo", "cod")


def _with_numbers(names: str) -> str:
    """`bid` also gives `bid id`, `bid no` and so on."""
    return ", ".join([names, *(f"{name} {number}" for name in names.split(", ") for number in _NUMBER)])


# For each role, names from the surest to the least sure. The order of a name's words does not matter.
_NAMES = {
    "price": (
        "price, bid price, bid amount, bid value, offer price, offered price, bundle price, package price, "
        "total price, preco, valor lance, preco lance, valor oferta, valor proposta, "
        "valor ofertado, valor total, preco total, precio",
        "value, amount, valor, montante, quantia",
        f"valuation, weight, profit, revenue, total, peso, lucro, {_COSTS}",
    ),
    "items": (
        f"{_MANY_ITEMS}, item list, item ids, lot ids, bid items, bundle items, lista itens, lista produtos",
        _with_numbers(f"{_ONE_ITEM}, line item, pay item, bid item"),
        "bundle, package, combination, set, pacote, combinacao, conjunto, cesta",
        _MANY_OTHERS,
        _with_numbers(_ONE_OTHER),
    ),
    "bidder": (
        _with_numbers("bidder, licitante, proponente, ofertante, arrematante"),
        _with_numbers("buyer, participant, agent, player, comprador, participante, concorrente, agente"),
        "company, firm, customer, client, supplier, vendor, carrier, operator, empresa, cliente, fornecedor",
        "name, nome",
        "contractor, subcontractor, haulier, hauler, forwarder, tenderer, provider, transportadora, prestador",
        ", ".join(f"{who} {number}" for who in ("supplier", "vendor", "carrier", "fornecedor") for number in _NUMBER),
    ),
    "id": (
        ", ".join(f"{bid} {number}" for bid in ("bid", "offer", "lance", "oferta", "proposta") for number in _NUMBER),
        "id, bidid",
        "bid, offer, lance, oferta, proposta",
    ),
    "group": (
        "xor group, xor, xor id, xor set, grupo xor, exclusive group, grupo exclusivo",
        _with_numbers("group, grupo"),
    ),
    "quantity": ("quantity, quantities, qty, units, quantidade, qtd, qtde, unidades, cantidad",),
    "fallback": ("fallback, fallback price, fallback cost",),
    "currency": ("currency, moeda",),
    "reserve": (
        "reserve, reserves, reserve price, floor price, starting price, "
        "reservation price, minimum price, min price, minimum bid, reserva, "
        "preco reserva, valor reserva, preco minimo, valor minimo, lance minimo",
    ),
}
_PER_UNIT_RANK = 3
_REMEMBERED = 1024  # the search for a header asks about the same few cells again and again
_PER = re.compile(r"(?i)(?:\bp[eo]r\b|/) ?(?P<measure>[^\W\d]+)|\b(?:unit|unit[aá]rio|each|apiece)\b")
_WHOLE_MEASURES = "bid offer bundle package lance pacote year yr annum month week quarter ano mes"
_FLAGGED = ("id", "bidder", "price", "items", "group", "quantity")
_FILLERS = {"of", "the", "your", "in", "de", "do", "da", "dos", "das", "em", "r", "us", *map(str.lower, CURRENCY_CODES)}


@lru_cache(maxsize=_REMEMBERED)
def words_of(cell: Cell) -> frozenset[str]:
    """The words that count in a heading: no case, accents, units in brackets or fillers."""
    text = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", text_of(cell)[:200])
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", text).replace("º", "").replace(" #", " no")
    text = "".join(
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter)
    )
    words = frozenset(re.findall(r"[^\W_]+", text)) - _FILLERS
    return words - {"name", "nome"} or words


_ROLES = {
    words_of(name): (role, rank)
    for role, ranks in _NAMES.items()
    for rank, names in enumerate(ranks)
    for name in names.split(", ")
}


def flagged_names(options: ReadOptions) -> dict[str, str]:
    return {role: name for role in _FLAGGED if (name := getattr(options, f"{role}_column")) is not None}


def role_of(cell: Cell, flagged: dict[str, str]) -> tuple[str, int] | None:
    """The role that this heading names, and how unsure that is."""
    for role, name in flagged.items():
        if text_of(name).casefold() == text_of(cell).casefold():
            return role, 0
    usual = _usual_role(cell)
    return None if usual is None or usual[0] in flagged else usual


@lru_cache(maxsize=_REMEMBERED)
def _usual_role(cell: Cell) -> tuple[str, int] | None:
    usual = _ROLES.get(words_of(cell))
    if usual == ("id", 0) and re.search(r"(?i)\bno[ _-]?(?:bid|offer)", text_of(cell)):  # `Bid/No bid` is no `Bid no`
        return None
    if usual == ("id", 2) and currency_in(text_of(cell)[:200]):  # `Offer (£)` numbers no bids
        usual = ("price", 1)
    if usual is None and is_per_unit(cell, any_measure=True):
        stem = _ROLES.get(words_of(_PER.sub(" ", text_of(cell)[:200].replace("_", " "))))
        usual = ("price", _PER_UNIT_RANK) if stem and (stem[0] == "price" or stem == ("id", 2)) else None
    return usual


def role_name(cell: Cell, flagged: dict[str, str]) -> str:
    return (role_of(cell, flagged) or ("", 0))[0]


def roles_in(cells: Sequence[Cell], flagged: dict[str, str]) -> dict[str, list[int]]:
    """For each role that is named, the positions of its surest headings."""
    found = [(named, position) for position, cell in enumerate(cells) if (named := role_of(cell, flagged))]
    surest = {role: rank for (role, rank), _ in sorted(found, reverse=True)}
    return {role: [position for named, position in found if named == (role, rank)] for role, rank in surest.items()}


def one_each(
    cells: Sequence[Cell], roles: dict[str, list[int]], flagged: dict[str, str], line: int | None
) -> dict[str, int]:
    """The position of each role's heading. Rival headings, and flags that name none, are refused."""
    for role, name in flagged.items():
        if role not in roles:
            raise InputError(f"--{role}-column names {quote(name)}, but the headings are {listed(cells)}", line=line)
    for role, positions in roles.items():
        if len(positions) > 1:
            are_distinct = len({text_of(cells[position]).casefold() for position in positions}) > 1
            remedy = f"name one with --{role}-column" if role in _FLAGGED and are_distinct else "rename one"
            raise unsettled(f"each of {listed([cells[at] for at in positions])} could be the {role}; {remedy}", line)
    return {role: positions[0] for role, positions in roles.items()}


def listed(cells: Sequence[Cell]) -> str:
    return quote_all(filled_texts(cells[:1000]))


def is_one_item(cell: Cell) -> bool:
    """Whether a heading says `item` rather than `items`."""
    return _ROLES.get(words_of(cell)) in (("items", 1), ("items", 4))


def is_package(cell: Cell) -> bool:
    """Such a column may list a bid's items, or only name the bid."""
    return _ROLES.get(words_of(cell)) == ("items", 2)


def is_many_items(word: str) -> bool:
    return word.casefold() in f"{_MANY_ITEMS}, {_MANY_OTHERS}".split(", ")


def names_items(word: str) -> bool:
    return word in ITEM_NOUNS or _ROLES.get(frozenset([word]), ("",))[0] == "items"


def names_routes(cell: Cell) -> bool:
    return not words_of(cell).isdisjoint(f"{_ROUTE}, {_ROUTES}".split(", "))


def route_in(cells: Sequence[Cell]) -> list[int]:
    """The positions of an origin and a destination, which together name a lane."""
    words = list(map(words_of, cells[:100]))
    ends = [at for names in _ENDS for at, own in enumerate(words) if own in words_of_each(names)]
    return ends if len(ends) == 2 and len(cells) > 2 and words[ends[0]] != words[ends[1]] else []


def is_faint(cell: Cell, flagged: dict[str, str]) -> bool:
    """Whether the heading names its role by a word that has many other uses."""
    role, rank = role_of(cell, flagged) or ("", 0)
    return role == "fallback" or (role, rank > 2) == ("items", True) or (role, rank > 3) == ("bidder", True)


def is_cost(cell: Cell) -> bool:
    return words_of(cell) in words_of_each(_COSTS)


def is_per_unit(cell: Cell, any_measure: bool = False) -> bool:
    """Like `Unit price` or `Rate ($/MWh)`, but not `Price per year`."""
    found = _PER.search(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text_of(cell)[:200]))
    return found is not None and (any_measure or (found["measure"] or "").casefold() not in _WHOLE_MEASURES.split())


def is_rate(cell: Cell) -> bool:
    """Whether this heads prices, and says that they are for a unit."""
    return role_name(cell, {}) == "price" and (is_per_unit(cell) or "rate" in words_of(cell))


@cache
def words_of_each(names: str) -> set[frozenset[str]]:
    return set(map(words_of, names.split(", ")))


def may_be_price(cell: Cell, flagged: dict[str, str]) -> bool:
    """A column called `bid` or `lance` holds either the bid's id or its amount."""
    is_flagged = any(text_of(cell).casefold() == text_of(name).casefold() for name in flagged.values())
    return not is_flagged and _ROLES.get(words_of(cell)) == ("id", 2)


def is_numbered_item(cell: Cell) -> bool:
    """Like `item 1`, `produto2` or `Second lot`."""
    stem = re.sub(
        r"(?i)^(?:first|second|third|fourth|fifth|\d+(?:st|nd|rd|th)) ", "", text_of(cell).rstrip("0123456789")
    )
    return stem != text_of(cell) and is_one_item(stem)


def is_sure_price(cell: Cell, flagged: dict[str, str]) -> bool:
    role, rank = role_of(cell, flagged) or ("", 0)
    return role == "price" and (rank != 2 or is_cost(cell))


def is_price_row(cells: list[Cell], flagged: dict[str, str], surely: bool = False) -> bool:
    """Whether the row is a name for the price followed by numbers."""
    label, *amounts = list(islice(filterfalse(is_blank, cells), 3)) or [""]
    is_code = str(label)[-1:].isdigit() and "price" not in flagged
    if is_code or not any(letter.isdigit() for cell in amounts for letter in text_of(cell)):
        return False
    return is_sure_price(label, flagged) if surely else role_name(label, flagged) == "price"


def is_total(cell: Cell) -> bool:
    words = words_of(cell) - {"grand", "geral"}
    return len(words) == 1 and words <= {"total", "totals", "totais", "sum", "soma", "subtotal"}
