"""What a table's columns mean, going by their names in English or Portuguese, or by the user's flags."""

import re
import unicodedata
from collections.abc import Sequence

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.options import ReadOptions
from setpack.formats.tables.cells.amounts import CURRENCY_CODES
from setpack.formats.tables.grid import Cell, text_of

_ONE_ITEM = "item, lot, good, product, asset, license, licence, produto, lote, bem, ativo, artigo"
_MANY_ITEMS = "items, lots, goods, products, assets, licenses, licences, itens, produtos, lotes, bens, ativos, artigos"
_NUMBER = ("id", "no", "n", "nr", "num", "number", "numero", "code", "codigo", "cod")


def _with_numbers(names: str) -> str:
    """`bid` also gives `bid id`, `bid no` and so on."""
    return ", ".join([names, *(f"{name} {number}" for name in names.split(", ") for number in _NUMBER)])


# For each role, names from the surest to the least sure. The order of a name's words does not matter.
_NAMES = {
    "price": (
        "price, bid price, bid amount, bid value, offer price, offered price, bundle price, package price, "
        "total price, preco, valor lance, preco lance, valor oferta, valor proposta, "
        "valor ofertado, valor total, preco total",
        "value, amount, valor, montante, quantia",
        "valuation, weight, profit, revenue, total, peso, lucro",
    ),
    "items": (
        f"{_MANY_ITEMS}, item list, item ids, lot ids, bid items, bundle items, lista itens, lista produtos",
        _with_numbers(_ONE_ITEM),
        "bundle, package, combination, set, pacote, combinacao, conjunto, cesta",
    ),
    "bidder": (
        _with_numbers("bidder, licitante, proponente, ofertante, arrematante"),
        _with_numbers("buyer, participant, agent, player, comprador, participante, concorrente, agente"),
        "company, firm, customer, client, supplier, vendor, carrier, operator, empresa, cliente, fornecedor",
        "name, nome",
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
    "quantity": ("quantity, quantities, qty, units, quantidade, qtd, qtde, unidades",),
    "fallback": ("fallback, fallback price, fallback cost",),
    "currency": ("currency, moeda",),
    "reserve": (
        "reserve, reserves, reserve price, floor price, starting price, "
        "reservation price, minimum price, min price, minimum bid, reserva, "
        "preco reserva, valor reserva, preco minimo, valor minimo, lance minimo",
    ),
}
_FLAGGED = ("id", "bidder", "price", "items", "group")
_FILLERS = {"of", "the", "in", "de", "do", "da", "dos", "das", "em", "r", "us", *map(str.lower, CURRENCY_CODES)}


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
    usual = _ROLES.get(words_of(cell))
    return None if usual is None or usual[0] in flagged else usual


def roles_in(cells: Sequence[Cell], flagged: dict[str, str]) -> dict[str, list[int]]:
    """For each role that is named, the positions of its surest headings."""
    found = [(named, position) for position, cell in enumerate(cells) if (named := role_of(cell, flagged))]
    surest = {role: rank for (role, rank), _ in sorted(found, reverse=True)}
    return {role: [position for named, position in found if named == (role, rank)] for role, rank in surest.items()}


def one_each(cells: Sequence[Cell], flagged: dict[str, str], line: int) -> dict[str, int]:
    """The position of each role's heading. Rival headings, and flags that name none, are refused."""
    roles = roles_in(cells, flagged)
    for role, name in flagged.items():
        if role not in roles:
            raise InputError(f"--{role}-column names {quote(name)}, but the headings are {listed(cells)}", line=line)
    for role, positions in roles.items():
        if len(positions) > 1:
            remedy = f"name one with --{role}-column" if role in _FLAGGED else "rename one"
            rivals = listed([cells[position] for position in positions])
            raise InputError(f"each of {rivals} could be the {role}; {remedy}", line=line)
    return {role: positions[0] for role, positions in roles.items()}


def listed(cells: Sequence[Cell]) -> str:
    return quote_all([text for cell in cells if (text := text_of(cell))])


def is_one_item(cell: Cell) -> bool:
    """Whether a heading says `item` rather than `items`."""
    return _ROLES.get(words_of(cell)) == ("items", 1)


def may_be_price(cell: Cell) -> bool:
    """A column called `bid` or `lance` holds either the bid's id or its amount."""
    return _ROLES.get(words_of(cell)) == ("id", 2)


def is_numbered_item(cell: Cell) -> bool:
    """Like `item 1` or `produto2`."""
    stem = text_of(cell).rstrip("0123456789")
    return stem != text_of(cell) and is_one_item(stem)


def is_sure_price(cell: Cell, flagged: dict[str, str]) -> bool:
    return role_of(cell, flagged) in (("price", 0), ("price", 1))


def is_total(cell: Cell) -> bool:
    words = words_of(cell) - {"grand", "geral"}
    return len(words) == 1 and words <= {"total", "totals", "totais", "sum", "soma", "subtotal"}
