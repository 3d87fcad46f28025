"""A tabulation: a row for each line of work, and under each bidder's name some columns, such as a rate and an amount."""

import re
from collections import Counter
from typing import NamedTuple

from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.arithmetic import Product, products_in
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.guessing.grid import guess_lines
from setpack.formats.tables.guessing.headings import TITLE_ROWS, WIDEST, columns_in, header_above, holds_prices
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.reading.placing import cells_of, name_in
from setpack.formats.tables.table import Column, Row, filled_texts, text_of

_SERIAL = re.compile(
    r"(?i)(?:(?:bidder|vendor|contractor|supplier|tenderer|bieter|bid|rank|no|low|lowest|apparent|st|nd|rd|th)\b|[\W\d])*"
)


class Tabulation(NamedTuple):
    """`spans` are the positions of each group's columns. `head` ends with the row of their headings."""

    head: list[Row]
    header_rows: list[int]
    spans: list[range]
    each: list[str]
    quantity: int | None


def find_tabulation(head: list[Row], flagged: dict[str, str]) -> Tabulation | None:
    """By a quantity that turns several rates into amounts, or else by headings that repeat."""
    if len(head) < 3 or max(len(cells) for _, cells in head) < 3:
        return None
    columns = columns_in(head)
    products = products_in(columns)
    (quantity, offset), _ = (
        Counter((each.quantity, each.amount - each.rate) for each in products).most_common(1)[0]
        if products
        else ((0, 0), 0)
    )
    pairs = [each for each in products if (each.quantity, each.amount - each.rate) == (quantity, offset)]
    figures = [at for each in pairs for at in each[1:3]]
    is_clear = len(pairs) > 1 and len(set(figures)) == len(figures) and sum(each.n_rows for each in pairs) > 2
    found = _by_arithmetic(head, pairs) if is_clear else None
    found = found or next(
        filter(None, (_by_repeats(head, at, columns) for at in range(1, min(TITLE_ROWS, len(head) - 1)))), None
    )
    if found is None:
        return None
    texts = _texts(found.head[-1], len(columns))
    is_repeated = texts[found.spans[0][0]] == texts[found.spans[1][0]]
    outside = [text for at, text in enumerate(texts) if not any(at in span for span in found.spans)]
    return found if is_repeated or "bidder" not in vocabulary.roles_in(outside, flagged) else None


def _texts(row: Row, width: int) -> list[str]:
    return [text_of(cell).casefold() for cell in row[1][:width]] + [""] * (width - len(row[1]))


def _by_arithmetic(head: list[Row], pairs: list[Product]) -> Tabulation | None:
    position = header_above(head, min(each.first_row for each in pairs), [at for each in pairs for at in each[1:3]])
    if position is None:
        return None
    starts, width = [min(each[1:3]) for each in pairs], max(len(cells) for _, cells in head)
    texts, stride = _texts(head[position], width + 1), min(b - a for a, b in zip(starts, starts[1:], strict=False))
    low, high = 0, abs(pairs[0].amount - pairs[0].rate) + 1

    def is_shared(shift: int) -> bool:
        own = [texts[min(start + shift, width)] if start + shift >= 0 else "" for start in starts]
        return high - low < stride and all(own) and len(set(own)) == 1

    while is_shared(low - 1):
        low -= 1
    while is_shared(high):
        high += 1
    roles = {pairs[0].rate - starts[0]: "rate", pairs[0].amount - starts[0]: "price"}
    spans = [range(start + low, start + high) for start in starts]
    each = [roles.get(shift, "ignore") for shift in range(low, high)]
    return _with_all_groups(head[: position + 1], spans, each, pairs[0].quantity, width)


def _by_repeats(head: list[Row], position: int, columns: list[Column]) -> Tabulation | None:
    texts = _texts(head[position], len(columns))
    counts = Counter(text for text in texts if len(text) > 1)
    prices = [
        at
        for at, text in enumerate(texts)
        if counts[text] > 1 and (vocabulary.role_name(text, {}) == "price" or vocabulary.may_be_price(text, {}))
    ]
    if not prices or not holds_prices(columns[prices[0]].take(columns[0].lines > head[position][0])):
        return None
    start = next(at for at, text in enumerate(texts) if counts[text] > 1 and not is_amount(text))
    span = range(start, texts.index(texts[start], start + 1))
    span = range(start, max(at for at in span if counts[texts[at]] > 1) + 1)
    own = [at for at in prices if at in span]
    rate = next(
        (at for at in own if vocabulary.is_rate(texts[at]) and (len(own) > 1 or vocabulary.is_per_unit(texts[at]))),
        None,
    )
    price = next((at for at in reversed(own) if at != rate), None)
    each = ["rate" if at == rate else "price" if at == price else "ignore" for at in span]
    found = _with_all_groups(head[: position + 1], [span], each, None, len(columns))
    return found if own and len(found.spans) > 1 else None


def _with_all_groups(
    head: list[Row], spans: list[range], each: list[str], quantity: int | None, width: int
) -> Tabulation:
    """Columns that are headed like a group are one too, though they may hold nothing."""
    texts, size = _texts(head[-1], width), len(each)
    templates = [template for span in spans if any(template := texts[span.start : span.stop])]
    for start in range(width):
        span = range(start, start + size)
        if (
            texts[start : start + size] in templates
            and quantity not in span
            and not any(at in other for other in spans for at in span)
        ):
            spans = sorted([*spans, span], key=lambda one: one.start)
    above, left = _texts(head[-2], width) if len(head) > 1 else [""] * width, range(spans[0].start)
    # Headings may take two rows, or stand beside the bidders' names.
    is_double = any(above[at] and not texts[at] for at in left) or (
        len(spans) > 1 and above[spans[0].start] == above[spans[1].start] != ""
    )
    return Tabulation(
        head, [line for line, _ in head[-1 - (is_double and head[-2][0] == head[-1][0] - 1) :]], spans, each, quantity
    )


def guess_tabulation(guess: Guess, found: Tabulation) -> Guess:
    layout, body, context = guess.layout, guess.body, guess.context
    layout.bidders_in, layout.each = "headings", list(found.each)
    grouped = {at for span in found.spans for at in span}
    for at in (at for at in guess.free if at not in grouped):
        guess.give(at, "ignore")
    is_estimate = [
        any(hints.is_estimate(" ".join(filled_texts(cells_of(row, span)))) for row in found.head[-6:])
        for span in found.spans
    ]
    is_used = [any(holds_prices(body.columns[at]) for at in span if at < len(body.columns)) for span in found.spans]
    spans = [
        span for span, estimate, used in zip(found.spans, is_estimate, is_used, strict=True) if used and not estimate
    ]
    row = max(found.head, key=lambda row: _merit(row, spans))
    layout.name_row = None if row is found.head[-1] else row[0]
    if not _merit(row, spans)[0]:
        raise unsettled(
            "each bidder seems to have columns of its own, but no row above them names the bidders", body.line
        )
    for group, estimate in zip(guess.placed().groups, is_estimate, strict=False):
        if estimate:
            layout.not_bidders[group.name] = "ignore" if "baseline" in layout.not_bidders.values() else "baseline"
    for offset, role in enumerate(found.each):
        heading = body.headings[found.spans[0][offset]]
        is_idle = (
            hints.is_measure(heading) or hints.is_yardstick(heading) or vocabulary.role_name(heading, {}) == "quantity"
        )
        if (
            role == "ignore"
            and ((hints.is_adjustment(heading) and not hints.is_measure(heading)) or not is_idle)
            and not all(body.columns[span[offset]].blanks().all() for span in spans)
        ):
            context.unsure(f"each bidder's {quote(text_of(heading))} is ignored; see that it changes no price")
    guess_lines(guess, found.quantity)
    return guess


def _merit(row: Row, spans: list[range]) -> tuple[int, bool, bool, bool]:
    """How well a row's cells would do as the bidders' names. Of equal rows the first is best, as addresses follow."""
    names = [name_in(cells_of(row, span)) for span in spans]
    distinct = {name for name in names if name and not is_amount(name) and names.count(name) == 1}
    label = filled_texts(row[1][: min(spans[0].start, WIDEST)])[-1:] if spans else []
    are_words = not all(map(_SERIAL.fullmatch, distinct))
    return (
        len(distinct),
        are_words,
        any(vocabulary.role_name(text, {}) == "bidder" for text in label),
        not any(name[0].isdigit() for name in distinct),
    )
