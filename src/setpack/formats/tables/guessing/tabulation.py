"""A tabulation: a row for each line of work, and under each bidder's name columns such as a rate and an amount."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import products_in
from setpack.formats.tables.cells.amounts import is_amount, is_answer, rough_amounts
from setpack.formats.tables.guessing.grid import guess_lines
from setpack.formats.tables.guessing.headings import TITLE_ROWS, columns_in, header_above, holds_prices
from setpack.formats.tables.guessing.margins import BELOW_ALL, is_below_all
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import cells_of, name_in
from setpack.formats.tables.table import Column, Row, filled_texts, text_of

_SERIAL = re.compile(
    r"(?i)(?:(?:bid(?:der)?|vendor|contractor|supplier|bieter|rank|no|low\w*|apparent|st|nd|rd|th)\b|[\W\d])*"
)


class Tabulation(NamedTuple):
    """`spans` are the positions of each group's columns. `head` ends with the last row of the headings."""

    head: list[Row]
    header_rows: list[int]
    spans: list[range]
    each: list[str]
    quantity: int | None = None


def find_tabulation(head: list[Row], flagged: dict[str, str]) -> Tabulation | None:
    """By a quantity that turns several rates into amounts, or else by the headings."""
    if len(head) < 3 or len(columns := columns_in(head)) < 3:
        return None
    texts = [_texts(row, len(columns)) for row in head[:TITLE_ROWS]]
    by_headings = (finder(head, texts, at, columns) for at in range(1, len(texts) - 1) for finder in (_repeats, _names))
    if (found := _products(head, columns) or next(filter(None, by_headings), None)) is None:
        return None
    last = found.head[-1]
    outside = [cell for at, cell in enumerate(last[1]) if not any(at in span for span in found.spans)]
    is_repeated = cells_of(last, found.spans[0]) == cells_of(last, found.spans[1])
    return found if is_repeated or "bidder" not in vocabulary.roles_in(outside, flagged) else None


def _texts(row: Row, width: int) -> list[str]:
    return [text_of(cell).casefold() for cell in row[1][:width]] + [""] * (width - len(row[1]))


def _products(head: list[Row], columns: list[Column]) -> Tabulation | None:
    products = products_in(columns)
    kinds = Counter((each.quantity, each.amount - each.rate) for each in products).most_common(1)
    pairs = [each for each in products if (each.quantity, each.amount - each.rate) == kinds[0][0]]
    figures = [at for each in pairs for at in (each.rate, each.amount)]
    if len(pairs) < 2 or len(set(figures)) < len(figures) or sum(each.n_rows for each in pairs) < 3:
        return None
    if (position := header_above(head, min(each.first_row for each in pairs), figures)) is None:
        return None
    starts, texts = (
        [min(each.rate, each.amount) for each in pairs],
        dict(enumerate(_texts(head[position], len(columns)))),
    )
    low, high, stride = 0, abs(pairs[0].amount - pairs[0].rate) + 1, min(b - a for a, b in pairwise(starts))

    def is_shared(shift: int) -> bool:
        """Whether each pair has one more column there, with one heading."""
        own = {texts.get(start + shift) for start in starts}
        return high - low < stride and len(own) == 1 and all(own)

    while is_shared(low - 1):
        low -= 1
    while is_shared(high):
        high += 1
    roles = {pairs[0].rate - starts[0]: "rate", pairs[0].amount - starts[0]: "price"}
    spans, each = [range(at + low, at + high) for at in starts], [roles.get(at, "ignore") for at in range(low, high)]
    return _completed(head[: position + 1], spans, each, pairs[0].quantity, len(columns))


def _repeats(head: list[Row], rows: list[list[str]], position: int, columns: list[Column]) -> Tabulation | None:
    """A heading for a price that comes again and again."""
    texts, counts = rows[position], Counter(rows[position])
    repeated = [at for at, text in enumerate(texts) if len(text) > 1 and counts[text] > 1 and not is_answer(text)]
    span = range(repeated[0], texts.index(texts[repeated[0]], repeated[0] + 1)) if repeated else range(0)
    prices = [
        at for at in repeated if at in span and (hints.mentions(texts[at], "price") or texts[at] in ("bid", "offer"))
    ]
    if not prices or not holds_prices(columns[prices[0]].take(columns[0].lines > head[position][0])):
        return None
    span = range(span.start, max(at for at in repeated if at in span) + 1)
    is_rate = vocabulary.is_rate if len(prices) > 1 else vocabulary.is_per_unit
    rate = next((at for at in prices if is_rate(texts[at])), None)
    price = next((at for at in reversed(prices) if at != rate), None)
    each = ["rate" if at == rate else "price" if at == price else "ignore" for at in span]
    found = _completed(head[: position + 1], [span], each, None, len(columns))
    return found if len(found.spans) > 1 else None


def _names(head: list[Row], rows: list[list[str]], position: int, columns: list[Column]) -> Tabulation | None:
    """One heading for a price, over a row of names."""
    above, texts = rows[position - 1 : position + 1]
    start = next((at for at, text in enumerate(above) if texts[at] and hints.mentions(text, "price")), 0)
    end = next((at for at in range(start + 1, len(texts)) if above[at] or not texts[at]), len(texts))
    if not start or end - start < 2 or not any(above[:start]) or any(map(is_amount, texts)):
        return None
    if not all(holds_prices(column.take(column.lines > head[position][0])) for column in columns[start:end]):
        return None
    lines, role = [line for line, _ in head[position - 1 : position + 1]], vocabulary.is_per_unit(above[start])
    spans = [range(at, at + 1) for at in range(start, end)]
    return Tabulation(head[: position + 1], lines, spans, ["rate" if role else "price"])


def _completed(head: list[Row], spans: list[range], each: list[str], quantity: int | None, width: int) -> Tabulation:
    """Columns that are headed like a group are one too, though they may hold nothing."""
    texts, taken = _texts(head[-1], width), {quantity, *(at for span in spans for at in span)}
    templates = [template for span in spans if any(template := texts[span.start : span.stop])]
    for span in (range(start, start + len(each)) for start in range(width)):
        if texts[span.start : span.stop] in templates and taken.isdisjoint(span):
            spans, taken = sorted([*spans, span], key=lambda one: one.start), taken.union(span)
    # Headings may take two rows, or stand beside the bidders' names.
    above = _texts(head[-2], width) if len(head) > 1 and head[-2][0] == head[-1][0] - 1 else [""] * width
    is_double = any(above[at] and not texts[at] for at in range(spans[0].start))
    is_double |= len(spans) > 1 and above[spans[0].start] == above[spans[1].start] != ""
    return Tabulation(head, [line for line, _ in head[-1 - is_double :]], spans, each, quantity)


def guess_tabulation(guess: Guess, found: Tabulation) -> Guess:
    layout, body = guess.layout, guess.body
    layout.bidders_in, layout.each = "headings", list(found.each)
    for at in set(guess.free).difference(*found.spans):
        guess.give(at, "ignore")
    titles = [[" ".join(filled_texts(cells_of(row, span))) for row in found.head[-6:]] for span in found.spans]
    estimates = [span for span, texts in zip(found.spans, titles, strict=True) if any(map(hints.is_estimate, texts))]
    spans = [span for span in found.spans if span not in estimates]
    spans = [span for span in spans if any(map(holds_prices, body.columns[span.start : span.stop]))]
    row = max(found.head, key=lambda row: _merit(row, spans))
    layout.name_row = None if [row[0]] == layout.header_rows else row[0]
    if not _merit(row, spans)[0]:
        raise unsettled("each bidder seems to have columns of its own, but no row above names the bidders", body.line)
    for name, columns in guess.placed().groups:
        if any(min(columns.values()) in span for span in estimates):
            guess.set_apart(name)
    if not estimates:
        _doubt_lowest(guess, spans, [name_in(cells_of(row, span)) for span in spans])
    for offset in (offset for offset, role in enumerate(found.each) if role == "ignore"):
        heading = body.text(spans[0][offset])
        is_idle = hints.is_measure(heading) or (hints.is_yardstick(heading) and not hints.is_adjustment(heading))
        if not is_idle and not all(body.columns[span[offset]].blanks().all() for span in spans):
            guess.context.unsure(f"each bidder's {quote(heading)} is ignored; see that it changes no price")
    guess_lines(guess, found.quantity)
    return guess


def _doubt_lowest(guess: Guess, spans: list[range], names: list[str]) -> None:
    """An estimate under an unknown name stands at an edge, and does most harm where it would win every line."""
    offset = next((offset for offset, role in enumerate(guess.layout.each) if role in ("rate", "price")), None)
    if offset is None or len(spans) < 2:
        return
    prices = np.column_stack([rough_amounts(guess.body.columns[span[offset]]) for span in spans])
    prices = prices[(prices > 0).sum(axis=1) > 1]
    for at in (0, -1) if len(prices) > 2 else ():
        if not hints.is_firm(names[at]) and is_below_all(np.where(prices > 0, prices, np.nan), at):
            guess.context.unsure(f"{quote(names[at])} is read as a bidder's prices, but {BELOW_ALL}", BELOW_ALL)


def _merit(row: Row, spans: list[range]) -> tuple[int, bool, bool, bool]:
    """How well a row's cells would do as the bidders' names. Of equal rows the first is best, as addresses follow."""
    names = [name_in(cells_of(row, span)) for span in spans]
    distinct = {name for name in names if name and not is_amount(name) and names.count(name) == 1}
    label = filled_texts(row[1][: spans[0].start])[-1:] if spans else []
    is_labelled = any(vocabulary.role_name(text, {}) == "bidder" for text in label)
    are_words, is_address = not all(map(_SERIAL.fullmatch, distinct)), any(name[0].isdigit() for name in distinct)
    return len(distinct), are_words, is_labelled, not is_address
