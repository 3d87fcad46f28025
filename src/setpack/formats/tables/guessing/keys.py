"""In a table with a row for each bid: the columns of the bidders and the items, where the headings leave them open."""

import re

import numpy as np

from setpack.formats.messages import quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import holds_amounts, rough_amounts
from setpack.formats.tables.doubts.units import PARTS
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.reading.placing import Placed
from setpack.formats.tables.reading.quotes import item_names, numbered
from setpack.formats.tables.table import Column, text_of

Named = dict[str, list[int]]
_SAMPLE = 2000


def keys_of(guess: Guess, named: Named) -> Named:
    """What is found for the roles `bidder`, `items`, `item` and `package`. `named` has the positions known so far."""
    body, items, bidders = guess.body, named.get("items", []), named.get("bidder", [])
    if len(items) == 1 and not vocabulary.is_package(body.headings[items[0]]) and len(bidders) == 1:
        return {}
    is_line = ~body.any_of(body.columns[at[0]].blanks() for role, at in named.items() if role in ("price", "quantity"))
    rows = np.flatnonzero(is_line & ~body.any_of(map(hints.summary_words_in, body.columns[:4])))[:_SAMPLE]
    taken = {at for role, positions in named.items() for at in positions if role not in ("items", "bidder")}
    cells = {at: column.take(rows) for at, column in enumerate(body.columns[:100]) if at not in taken and len(rows)}
    full = [at for at, column in cells.items() if not column.blanks().any() and len(column.cells) > 1]
    found = {role: _finest(at, cells) for role, at in (("items", items), ("bidder", bidders)) if at[1:] and cells}
    texts = [at for at in full if at not in (*items, *bidders) and not holds_amounts(cells[at])]
    others = [at for at in full if at not in items and vocabulary.role_name(body.headings[at], {}) == "items"]
    if items and others and items[0] not in full and vocabulary.is_package(body.headings[items[0]]):
        return found | {"package": items, "items": others[:1]}
    if not items and (route := vocabulary.route_in(body.headings)):
        guess.layout.joined_by = " → "
        return found | {"item": route}
    has_product = "rate" in named
    if not items and has_product:  # a line has one quantity, whoever bids
        quantities = body.columns[named["quantity"][0]].take(rows)
        lines = [at for at in full if at not in bidders and cells[at].determines(quantities)]
        found["items"] = items = sorted(lines, key=lambda at: (cells[at].is_unique, -len(cells[at].cells)))[:1]
    if not (bidders or body.tables) and guess.context.options.buy:
        mentioned = [at for at in texts if hints.mentions(body.headings[at], "bidder")]
        paired = [at for at in texts if has_product and items and at != items[0] and not cells[items[0]].is_unique]
        paired = [at for at in paired if cells[at].paired(cells[items[0]]).is_unique]
        found["bidder"] = bidders = sorted(mentioned or paired, key=lambda at: len(cells[at].cells))[:1]
    if not items and (bidders or body.tables):
        found["items"] = hints.descriptions_in(body.headings)[:1]
        if not found["items"] and bidders and bidders[0] in cells and guess.context.options.buy:
            found["item"] = _lines_apart(guess, cells[bidders[0]], {at: cells[at] for at in texts if at not in bidders})
    return {role: positions for role, positions in found.items() if positions}


def _finest(positions: list[int], cells: dict[int, Column]) -> list[int]:
    """Of a number and a name, the name; of a lot and its lines, the lines. Otherwise all, as rivals."""
    finest = [at for at in positions if all(cells[at].determines(cells[other]) for other in positions)]
    return sorted(finest, key=lambda at: holds_amounts(cells[at]))[:1] or positions


def _lines_apart(guess: Guess, bidders: Column, texts: dict[int, Column]) -> list[int]:
    """The first columns of text that tell each bidder's rows apart, if most of the lines they name have rivals."""
    chosen, lines = list[int](), None
    for at, column in texts.items():
        finer = column if lines is None else lines.paired(column)
        if not hints.is_state(guess.body.headings[at]) and len(finer.cells) > (len(lines.cells) if lines else 0):
            chosen, lines = [*chosen, at], finer
        if lines and lines.paired(bidders).is_unique and 1.5 * len(lines.cells) <= len(lines.codes) > 5:
            guess.context.unsure(f"no heading names the items, and {quote_all(list(map(guess.body.key, chosen)))} do")
            return chosen
    return []


def guess_quantities(guess: Guess, kept: Placed) -> None:
    """Where all bids on an item name one quantity, it is the item's, and a cell is one item whatever its commas."""
    layout, at, items = guess.layout, guess.at("quantity"), kept.at("items", "item")
    are_lines = bool(items) and (bool(layout.not_bidders) or _are_descriptions(guess, kept, items[0]))
    is_single = bool(items) and (at is not None or are_lines) and not guess.context.options.separators
    is_single = is_single and not _holds_lists(kept.body.columns[items[0]])
    if at is not None and is_single and (lines := _lines_of_quantities(guess, kept, at, items)):
        for each in items:
            guess.give(each, None)
        items = lines
    elif at is not None:
        is_named = vocabulary.role_name(kept.body.headings[at], guess.flagged) == "quantity"
        guess.give(at, "units" if is_named or guess.at("rate") is not None else None)
        is_single &= are_lines
    for each in items if is_single else ():
        guess.give(each, "item")
    price, has_rate = kept.at("price")[0], guess.at("rate") is not None or layout.price_per
    if guess.at("quantity") is not None and not has_rate and hints.is_for_a_unit(kept.body.headings[price]):
        guess.give(price, "rate")


def _lines_of_quantities(guess: Guess, kept: Placed, quantity: int, items: list[int]) -> list[int] | None:
    """The columns that name lines with one quantity each: these, or these and one more, or these with their order."""
    is_stated = ~kept.lacks("quantity") & ~kept.lacks("price", "rate")
    body, bidders = (lines := kept.take(is_stated)).body, lines.bidders
    if (rough_amounts(body.columns[quantity]) == 1).all():
        return None
    others = [at for at in guess.free if not holds_amounts(body.columns[at]) or at < items[0]]
    for more in [None, *others, "order"]:
        is_finer = isinstance(more, int) and all(body.columns[more].determines(body.columns[at]) for at in items)
        chosen = sorted([more, *items * (not is_finer)]) if isinstance(more, int) else items
        names = item_names([body.columns[at] for at in chosen], guess.layout.joined_by)
        names = numbered(names, bidders) if more == "order" and bidders else names
        is_apart = bidders is not None and names.paired(bidders).is_unique and (more is None or not names.is_unique)
        if names.determines(body.columns[quantity]) and (is_apart or (more is None and not body.tables)):
            guess.layout.number_repeats = more == "order"
            return chosen
    return None


def _are_descriptions(guess: Guess, kept: Placed, at: int) -> bool:
    """In a tender, texts such as `Pipe, 300 mm` under a singular heading, on which most bidders bid."""
    heading, column, bidders = kept.body.text(at), kept.body.columns[at], kept.bidders
    if not (guess.context.options.buy and bidders and guess.context.listed is None) or vocabulary.names_routes(heading):
        return False
    is_singular = vocabulary.is_one_item(heading) or hints.descriptions_in([heading])
    has_prose = any(re.search(r"[^\W\d]{3}.*, \S", text_of(cell)) for cell in column.cells[:_SAMPLE])
    is_full = len(bidders.cells) > 1 and len(column.codes) > 0.6 * len(column.cells) * len(bidders.cells)
    return bool(is_singular and has_prose and is_full and "lot" not in vocabulary.words_of(heading))


def _holds_lists(column: Column) -> bool:
    """Whether some cell is made of others."""
    names = set(map(text_of, cells := column.cells[:_SAMPLE]))
    lists = (parts for parts in map(PARTS.split, names) if len(parts) > 1)
    return any(type(cell) is tuple for cell in cells) or not all(map(names.isdisjoint, lists))
