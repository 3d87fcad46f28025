"""The role of each column under a header, held against what the column holds."""

import re
from itertools import islice

import numpy as np

from setpack.errors import InputError
from setpack.formats.messages import quote, quote_all
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.cells.amounts import are_currencies, are_serial_numbers, holds_amounts, rough_amounts
from setpack.formats.tables.cells.unsound import refuse_unsound
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.sense import check_sense
from setpack.formats.tables.rows import rate_columns
from setpack.formats.tables.rows.body import Body
from setpack.formats.tables.rows.spread import collected
from setpack.formats.tables.table import Column, column_name, is_named, text_of
from setpack.support.arrays import Floats

ROLE_NAMES = {
    "id": "bid id",
    "items": "item",
    "group": "XOR group",
    "reserve": "reserve price",
    "fallback": "fallback price",
}
_MOST_STATES = 6
_ALTERNATIVES = "option options alternative alternatives alt variant choice exclusive opcao alternativa"


def columns_of(body: Body, context: Context) -> dict[str, Column]:
    """The column of each role that the table fills. There is always one of `price` and one of `items`."""
    header = body.header
    _take_roles_from_contents(body, context)
    columns = {role: body.of(role) for role in header.roles}
    for role, column in columns.items():
        refuse_unsound(column, ROLE_NAMES.get(role, role))
    roles = {at: ROLE_NAMES.get(role, role).replace("item", "items") for role, at in header.roles.items()}
    roles |= {at: rate_columns.ROLES[role] for role, at in header.roles.items() if role in rate_columns.ROLES}
    if scale := hints.money_of(header.headings["price"])[1]:
        roles[header.roles["price"]] += f", taken as written, so that all amounts are in {scale}"
    roles |= {at: "chooses the rows, by --where" for at in body.conditions if at not in roles}
    if header.spread:
        columns["items"], used = collected(body, [at for at in header.spread if at not in roles], context)
        roles |= used
    ignored = [at for at in range(len(header.cells)) if at not in roles]
    _check_price(body, ignored, context)
    check_sense(header.headings, [header.cells[at] for at in ignored], context)
    for at in sorted(roles) if not context.are_literal else ():
        context.notes.use(column_name(header.cells[at], at), roles[at])
    _note_ignored(body, ignored, context)
    return columns


def _take_roles_from_contents(body: Body, context: Context) -> None:
    """Whatever their headings, codes like USD are the currency, and a unit price times the quantity is the price."""
    header, options = body.header, context.options
    for at in [at for at in range(len(header.cells)) if at not in header.roles.values() and at not in body.conditions]:
        column = body.columns[at]
        if not header.spread and are_currencies(column):
            header.roles.setdefault("currency", at)
        is_open = options.price_per is None and options.price_column is None and not _has_rates(body, context)
        if is_open and vocabulary.is_per_unit(header.headings["price"]) and _is_total(column, body.of("price"), body):
            header.roles["price"] = at


def _has_rates(body: Body, context: Context) -> bool:
    return context.options.divisible or "divisible" in body.header.roles


def _check_price(body: Body, ignored: list[int], context: Context) -> None:
    """Refuse a price that another column has as good a claim to."""
    header, flagged = body.header, vocabulary.flagged_names(context.options)
    if "price" in flagged:
        return
    prices = rough_amounts(body.of("price"))
    unknown = [at for at in ignored if is_named(header.cells[at]) and not vocabulary.role_of(header.cells[at], flagged)]
    if header.price_is_unsure and (
        are_serial_numbers(prices[~np.isnan(prices)]) or any(holds_amounts(body.columns[at]) for at in unknown)
    ):
        heading = quote(text_of(header.headings["price"]))
        raise header.lacks("price", f"; pass --price-column {heading} if that is it")
    for at in [at for at, cell in enumerate(header.cells) if vocabulary.may_be_price(cell, flagged)]:
        if at == header.roles["price"] or not holds_amounts(body.columns[at]):
            continue
        values = rough_amounts(body.columns[at])
        is_stated = ~np.isnan(values) & ~np.isnan(prices)
        if not is_stated.any() or _could_be_ids(values[is_stated]):
            continue
        if vocabulary.is_cost(header.cells[header.roles["price"]]):
            raise header.lacks("price")
        ratios = np.abs(values[is_stated]) / np.maximum(np.abs(prices[is_stated]), 1e-300)
        names = [quote(text_of(header.cells[position])) for position in (at, header.roles["price"])]
        remedy = f"pass --price-column {names[0]} or --price-column {names[1]}"
        if 1 / 4 <= np.median(ratios) <= 4 or not all(text_of(cell).isdigit() for cell in body.columns[at].cells):
            raise InputError(f"each of {' and '.join(names)} could be the price: {remedy}", line=header.line)
        if (np.diff(values[is_stated]) < 0).any():
            context.notes.doubt(f"prices come from {names[1]}, but {names[0]} holds amounts too: {remedy}")


def _could_be_ids(values: Floats) -> bool:
    """Whole numbers that count from the start with few gaps, or that follow each other in the order of the rows."""
    distinct = np.unique(values)
    is_dense = distinct[0] <= 2 and distinct[-1] <= 2 * len(distinct) + 1
    is_running = len(distinct) > 1 and np.isin(np.diff(values), (0, 1)).all()
    return bool((distinct % 1 == 0).all() and (is_dense or is_running or are_serial_numbers(values)))


def _note_ignored(body: Body, ignored: list[int], context: Context) -> None:
    """Any of them may hold the bidders, the true price or a rule, and leaving those out changes the award."""
    header, doubtful = body.header, []
    for at in ignored:
        if vocabulary.words_of(header.cells[at]) == {"up", "to"} and holds_amounts(body.columns[at]):
            cause = f"{quote(text_of(header.cells[at]))} gives price bands, which only rates have: pass --divisible"
            raise InputError(cause, line=header.line)
        why = _why_harmless(body, at, context)
        if is_named(header.cells[at]) or not body.columns[at].blanks().all():
            context.notes.leave_out(column_name(header.cells[at], at), why or "its role is not known")
        doubtful += [at] * (why is None)
    if not doubtful:
        return
    names = [text_of(header.cells[at]) if is_named(header.cells[at]) else column_name("", at) for at in doubtful]
    remedies = [] if "bidder" in header.roles else ["every bid is its own bidder unless --bidder-column names them"]
    named = [(text_of(header.cells[at]), body.columns[at]) for at in doubtful if is_named(header.cells[at])]
    remedies += islice(dict.fromkeys(filter(None, (_remedy(name, column, body, context) for name, column in named))), 3)
    price = quote(text_of(header.cells[header.roles["price"]]))
    context.notes.doubt(
        "; ".join([f"prices come from {price}, and these columns are ignored: {quote_all(names)}", *remedies])
    )


def _remedy(name: str, column: Column, body: Body, context: Context) -> str | None:
    """What would put an ignored column to use, going by what it holds."""
    words, heading = vocabulary.words_of(name), quote(name)
    if rate_columns.role_of(name) and holds_amounts(column) and not _has_rates(body, context):
        return "if each price is a rate per unit, with a capacity, a minimum or bands, pass --divisible"
    if words & vocabulary.words_of(_ALTERNATIVES) and "group" not in body.header.roles:
        return (
            f"if a bidder's bids with the same {heading} are alternatives, pass --group-column {heading}, "
            "or --xor bidder if all of a bidder's bids are"
        )
    if any(map(vocabulary.names_items, words)) and (len(words) > 1 or not holds_amounts(column)):
        items = text_of(body.header.headings.get("items", ""))
        may_be_id = vocabulary.is_package(items) and "id" not in body.header.roles
        return (
            f"if {heading} lists the items, pass --items-column {heading}" + f" --id-column {quote(items)}" * may_be_id
        )
    if holds_amounts(column) and not are_serial_numbers(rough_amounts(column)):
        return _remedy_for_figures(name, column, body, context)
    if column.blanks().any() and "bidder" in body.header.roles and not hints.is_state(name):
        remarks = column.take(~column.blanks())
        if " " in (remark := text_of(remarks.cell(0))):
            return f"{context.place(remarks.lines[0])} says {quote(remark)} there; delete any row that does not count"
    values = column.as_text().cells
    is_repeated = len(values) < len(column.codes) and all(
        value and not re.search(r"\d\W\d|,", value) for value in values
    )
    if 1 < len(values) <= _MOST_STATES and (hints.is_state(name) or (is_repeated and "bidder" in body.header.roles)):
        return f"--where {quote(name + '=VALUE')} keeps only the rows with one of {quote_all(values)}"
    return None


def _remedy_for_figures(name: str, column: Column, body: Body, context: Context) -> str | None:
    """Only figures of the prices' size, or under a word for a price, are offered as the price."""
    heading, has_quantities = quote(name), any((quantity or 0) > 1 for quantity in (context.listed or {}).values())
    if has_quantities and "quantity" not in body.header.roles:
        return f"if {heading} is the quantity, pass --quantity-column {heading}"
    own, usual = (
        np.median(np.abs(values[~np.isnan(values)]).tolist() or 0)
        for values in map(rough_amounts, (column, body.of("price")))
    )
    if hints.is_adjustment(name):
        return f"if {heading} changes what is paid, work it into the prices"
    if usual / 3 <= own <= usual * 3 or any(vocabulary.is_sure_price(word, {}) for word in vocabulary.words_of(name)):
        return f"if {heading} is the price, pass --price-column {heading}"
    return None


def _is_total(totals: Column, unit_prices: Column, body: Body) -> bool:
    if "quantity" not in body.header.roles or not len(body.lines):
        return False
    quantities = rough_amounts(body.of("quantity"))
    return bool(np.allclose(rough_amounts(unit_prices) * quantities, rough_amounts(totals), rtol=1e-3))


def _why_harmless(body: Body, at: int, context: Context) -> str | None:
    heading, column = body.header.cells[at], body.columns[at]
    if column.blanks().all():
        return "it is empty"
    is_count = context.shape == "marks" and context.listed is None and holds_amounts(column) and is_named(heading)
    if (body.header.spread and vocabulary.is_total(heading)) or (is_count and at in body.header.spread):
        return "it counts each bid's items"
    if vocabulary.is_per_unit(heading) and _is_total(body.of("price"), column, body):
        return "times the quantity, it is the price"
    if _has_rates(body, context) and _is_total(column, body.of("price"), body):
        return "it is the rate times the quantity"
    if context.options.price_column is not None and vocabulary.role_name(heading, {}) == "price":
        return "--price-column names another"
    if not vocabulary.words_of(heading) - {"no", "nr", "n", "row", "index", "s", "sl"} or not is_named(heading):
        numbers = rough_amounts(column)
        is_index = at == 0 and not is_named(heading) and len(column.cells) == len(numbers) and (numbers % 1 == 0).all()
        return "it numbers the rows" if is_index or are_serial_numbers(numbers) else None
    return None
