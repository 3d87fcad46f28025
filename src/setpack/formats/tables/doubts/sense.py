"""Whether a table is a tender. Read as a sale, it would award everything to the dearest suppliers."""

import re
from collections.abc import Iterator, Mapping

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import vocabulary
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Cell, text_of

_WHO = (
    "supplier vendor carrier contractor subcontractor haulier hauler forwarder tenderer provider seller transporter "
    "generator fornecedor fornecedore transportadora prestador lieferant anbieter fournisseur proveedor"
)
_WHAT = "cost rate quote quoted quotation tariff fee charge ask asking custo cotacao cotacoe frete tarifa lane"
_EVENT = "tender rfq rfp itt procurement sourcing purchasing pregao licitacao ausschreibung"
_FAINT = "contract contrato proposal proposta service supply supplie work haulage budget saving subsidy invitation"
_LOWEST = re.compile(r"(?i)\b(?:lowest|cheapest|least.cost|reverse auction|minimi[sz]e|menor (?:pre[cç]o|valor))")
_HIGHEST = re.compile(r"(?i)\b(?:highest|maior (?:lance|oferta|pre[cç]o))")
_FLAGS = "pass --buy if the lowest total wins, or --sell if the highest does"


def _has(cell: Cell, words: str) -> bool:
    return any(word.removesuffix("s") in words.split() for word in vocabulary.words_of(cell))


def check_sense(headings: Mapping[str, Cell], ignored: list[Cell], context: Context, layout: str = "") -> None:
    """`headings` are those of each role. A `layout` that tenders have is a sign in itself."""
    options = context.options
    if options.sense is not None:
        _doubt_flag(headings, context)
        return
    flagged = vocabulary.flagged_names(options)
    for role, sign in _signs(headings, ignored, context, layout):
        if role not in flagged:
            raise InputError(f"this looks like a tender, going by {sign}: {_FLAGS}")
        _doubt_sale(sign, context)
    for role, words in (("price", f"{_FAINT} year annum month"), ("id", _FAINT), ("bidder", _FAINT)):
        if _has(headings.get(role, ""), words):
            _doubt_sale(f"the heading {quote(text_of(headings[role]))}", context)
    for part, text, _ in context.asides:
        if _has(text, _FAINT):
            _doubt_sale(f"{quote(text)} ({part})", context)


def _doubt_sale(sign: str, context: Context) -> None:
    context.notes.doubt(f"this is read as a sale, but may be a tender, going by {sign}: {_FLAGS}", "sense")


def _signs(
    headings: Mapping[str, Cell], ignored: list[Cell], context: Context, layout: str
) -> Iterator[tuple[str, str]]:
    for role, words in (("bidder", _WHO), ("price", f"{_WHO} {_WHAT} tender tendered"), ("items", "lane")):
        if role in headings and (_has(headings[role], words) or _LOWEST.search(text_of(headings[role]))):
            yield role, f"the heading {quote(text_of(headings[role]))}"
    for cell in ignored if "bidder" not in headings else ():
        if _has(cell, _WHO):
            yield "", f"the heading {quote(text_of(cell))}"
    for part, text, _ in context.asides:
        words = f"{_WHO.replace('seller', '')} {_EVENT} quote quotation cotacao cotacoe freight"
        if _LOWEST.search(text) or _has(re.sub(r"[()\[\]]", " ", text), words):
            yield "", f"{quote(text)} ({part})"
    if layout:
        yield "", layout


def _doubt_flag(headings: Mapping[str, Cell], context: Context) -> None:
    against, beside = (_HIGHEST, _LOWEST) if context.options.buy else (_LOWEST, _HIGHEST)
    signs = [
        f"{quote(text)} ({part})"
        for part, text, _ in context.asides
        if against.search(text) and not beside.search(text)
    ]
    if context.options.buy and _has(headings.get("bidder", ""), "buyer comprador purchaser"):
        signs.append(f"the heading {quote(text_of(headings['bidder']))}")
    if signs:
        winner = "lowest" if context.options.buy else "highest"
        context.notes.doubt(
            f"under --{context.options.sense} the {winner} total wins, but {signs[0]} suggests otherwise"
        )


def doubt_file_name(name: str, context: Context) -> None:
    if context.options.sense is None and _has(name, f"{_EVENT} quote quotation"):
        _doubt_sale("the file's name", context)
