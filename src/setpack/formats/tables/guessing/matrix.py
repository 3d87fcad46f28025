"""The matrix of items by bids: a column for each bid, a row for each item, and a row of prices."""

from collections.abc import Iterable

from setpack.errors import InputError
from setpack.formats.messages import quote
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.body import Table
from setpack.formats.tables.cells.amounts import is_amount
from setpack.formats.tables.cells.marks import are_marks, mark_of
from setpack.formats.tables.context import Aside, Context
from setpack.formats.tables.guessing.state import Guess
from setpack.formats.tables.layout import unsettled
from setpack.formats.tables.table import Cell, Row, column_letters, filled_texts, is_blank, text_of
from setpack.formats.tables.vocabulary import is_price_row


def find_matrix(table: Table, header: int | None, is_sure: bool, grid: int | None, context: Context) -> bool:
    """If the table is one, the layout gets its range and its names. `header` and `grid` are other readings."""
    shape, flagged, layout = context.options.shape, vocabulary.flagged_names(context.options), context.layout
    if shape not in (None, "matrix") or (is_sure and not _has_names_last(table.head, header, flagged)):
        return False
    rows = table.rows
    if is_last := any(_has_names_last(rows, at, flagged) for at in (header, len(rows) - 1, len(rows) - 2)):
        rows = [(line, [*cells[-1:], *cells[:-1]]) for line, cells in rows]
    below, is_contested = rows[grid or 0 :], not is_last and (header, grid) != (None, None)
    has_prices = any(is_price_row(cells, flagged, surely=is_contested) for _, cells in below)
    if not (shape or has_prices or (grid is not None and _is_marked(below, flagged))):
        return False
    if not (priced := [row for row in rows if is_price_row(row[1], flagged)]):
        raise unsettled("no row of the matrix is known to hold the prices: name it with --price-column")
    left = next(at for at, cell in enumerate(priced[0][1]) if not is_blank(cell))
    n_prices = _n_filled(priced[0][1][left + 1 :])
    top = next(
        line
        for line, cells in rows
        if (count := _n_filled(cells[left + 1 :])) >= min(n_prices, max(2, n_prices // 2))
        or (count and all(mark_of(cell) is not None for cell in cells[left + 1 :]))
    )
    if beside := [text for line, cells in rows if line >= top for text in filled_texts(cells[:left])]:
        context.unsure(f"the cells to the left of the matrix, such as {quote(beside[0])}, are not read")
    layout.range = f"{column_letters(left)}{top}:" if left or top != rows[0][0] else None
    layout.transposed, layout.header_rows = True, [len(priced[0][1]) if is_last else left + 1]
    return True


def _n_filled(cells: Iterable[Cell]) -> int:
    return sum(cell != "" and not is_blank(cell) for cell in cells)


def _has_names_last(rows: list[Row], at: int | None, flagged: dict[str, str]) -> bool:
    """Prices and then their name, under a row as wide: a matrix with its names on the right, and not a header."""
    if at is None or at < 1:
        return False
    cells, above = rows[at][1], rows[at - 1][1]
    is_prices = is_price_row([*cells[-1:], *cells[:-1]], flagged, surely=True) and not is_price_row(cells, flagged)
    return is_prices and len(above) == len(cells) and not is_blank(above[-1])


def _is_marked(rows: list[Row], flagged: dict[str, str]) -> bool:
    """A row such as `Total` or `Profit` holds a matrix's prices, unless it adds up the prices of a grid."""
    prices = [cells for _, cells in rows if is_price_row(cells, flagged)]
    marks = [mark_of(cell) for _, cells in rows[1:] if prices and cells not in prices for cell in cells[1:]]
    is_total = all(hints.SUM_WORD.search(filled_texts(cells)[0]) for cells in prices)
    return bool(prices) and (not is_total or 2 * marks.count(None) < marks.count(True))


def guess_matrix(guess: Guess) -> Guess:
    body, layout, context, flagged = guess.body, guess.layout, guess.context, guess.flagged
    layout.items_in, layout.each, layout.shape = "headings", ["mark"], "bids"
    heads = [[heading, *column.cells[:3]] for heading, column in zip(body.headings, body.columns, strict=True)]
    names = [cells[0] if is_price_row(cells, flagged) else "" for cells in heads]
    only_price = {role: name for role, name in flagged.items() if role == "price"}
    price = vocabulary.one_each(names, vocabulary.roles_in(names, only_price), only_price, None).get("price")
    if price is None:
        raise unsettled("no row of the matrix is known to hold the prices: name it with --price-column")
    guess.give(price, "price")
    corner = vocabulary.role_name(body.headings[0], {})
    if price == 0 and context.options.shape is None and all(map(is_amount, body.headings[1:])) and body.headings[1:]:
        cause = "pass --shape matrix if this row holds prices, or --shape bids if it names the items of columns"
        raise unsettled(cause, body.places[0])
    is_corner = corner in ("items", "id") or is_blank(body.headings[0])
    if price and corner not in ("bidder", "group") and (is_corner or not are_marks(body.columns[0])):
        guess.give(0, "id")
    _guess_margins(guess, price)
    columns = guess.kept().body.columns
    for at in range(len(columns)):
        role, rank = vocabulary.role_of(body.headings[at], flagged) or ("", 0)
        if at not in guess.roles and role in ("bidder", "group", "id") and (rank == 0 or not are_marks(columns[at])):
            if role == "id" and guess.at(role) == 0:
                guess.give(0, "ignore", "another row has the ids")
            guess.give(at, role)
        elif at not in guess.roles and vocabulary.is_total(body.headings[at]):
            guess.give(at, "ignore", "a total")
    for role in sorted(flagged.keys() - {"items", "quantity", *guess.roles.values()}):
        raise InputError(f"--{role}-column names {quote(flagged[role])}, but no row of the matrix has that name")
    items = guess.free
    for at in items if context.listed is None else ():
        is_telling = (
            len(items) > 2 and len(columns[at].codes) > (4 if at == items[-1] else 7) and not layout.not_bidders
        )
        name = body.text(at)
        if hints.is_state(name) or items[0] < price < at or (is_telling and all(map(mark_of, columns[at].cells))):
            context.doubt_row(
                body.places[at],
                name,
                f"is read as an item; if it is none, delete it or pass --where {quote(name + '=VALUE')}",
            )
    return guess


def _guess_margins(guess: Guess, price: int) -> None:
    """The sheet's columns that hold no bid: the items' terms, a total, or notes."""
    body, context, reasons = guess.body, guess.context, dict[int, str]()
    names = [body.columns[0].cell(row) if guess.at("id") == 0 else "" for row in range(len(body.numbers))]
    is_free = body.columns[price].blanks()
    heads = [
        name if free or vocabulary.role_name(name, {}) == "reserve" else ""
        for name, free in zip(names, is_free, strict=True)
    ]
    terms = hints.item_terms_in(heads, context.options.buy, context.options.quantity_column)
    if context.options.quantity_column is not None and "quantity" not in terms:
        raise InputError(f"--quantity-column names {quote(context.options.quantity_column)}, which heads no quantities")
    for term, row in terms.items():
        guess.layout.not_bidders[text_of(names[row])] = term
        context.notes.note_term(term, text_of(names[row]))
    has_figures = body.any_of(
        column.where(lambda cell: mark_of(cell) or any(map(str.isdigit, text_of(cell))))
        for column in body.columns[guess.at("id") == 0 :]
    )
    for row in set(range(len(names))) - set(terms.values()):
        if vocabulary.is_total(names[row]):
            reasons[int(body.numbers[row])] = "a total"
            if not is_free[row] and all(mark_of(body.columns[at].cell(row)) is not None for at in guess.free):
                context.unsure(f"column {quote(text_of(names[row]))} is left out as a total; rename it if it is a bid")
        elif not has_figures[row] and body.row_text(row) != text_of(names[row]):
            reasons[int(body.numbers[row])] = "it holds no mark and no number"
            context.asides.append(Aside(f"column {column_letters(body.numbers[row] - 1)}", body.row_text(row)))
    guess.leave_out(reasons)
