"""What `--bidders` gives: each bidder's fixed cost and attributes."""

from dataclasses import replace

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.messages import nearest, quote, quote_all
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions
from setpack.formats.tables import hints, vocabulary
from setpack.formats.tables.table import Row, text_of
from setpack.formats.terms import side_table
from setpack.formats.terms.attributes import attributes_of
from setpack.formats.terms.side_table import SideTable, placed

TERMS = ("fixed_cost",)
_NEEDS = "a table of bidders needs the heading 'bidder', and then 'fixed_cost' or attributes"


def bidders_table(options: ReadOptions, notes: Notes) -> SideTable:
    if not side_table.is_table(given := options.bidders):
        return side_table.from_mapping(given, "bidder", TERMS)
    with placed(given):
        return side_table.from_table(
            given, "bidders", lambda head: _header(head, options), _NEEDS, options, notes, TERMS
        )


def _header(head: list[Row], options: ReadOptions) -> tuple[int, dict[str, int]] | None:
    """The bidders go by the heading that they have among the bids, or by a usual one."""
    for position, (line, cells) in enumerate(head):
        flagged = {} if options.bidder_column is None else {"bidder": options.bidder_column}
        roles = vocabulary.roles_in(cells[:500], {}) | vocabulary.roles_in(cells[:500], flagged)
        costs = [at for at, cell in enumerate(cells[:500]) if hints.is_fixed_cost(cell)]
        if (
            "bidder" not in roles
            or {"items", "price"} <= roles.keys()
            or (not costs and side_table.is_title(head, position))
        ):
            continue
        if len(costs) > 1:
            rivals = vocabulary.listed([cells[at] for at in costs])
            raise InputError(f"each of {rivals} could be the fixed cost; add them up in one column", line=line)
        return position, {"bidder": roles["bidder"][0]} | dict(zip(TERMS, costs, strict=False))
    return None


def with_bidder_terms(instance: Instance, table: SideTable, options: ReadOptions, notes: Notes) -> Instance:
    """They take the place of the auction's own, cell by cell."""
    if instance.bidders is None:
        raise InputError("--bidders needs bids that name their bidders: name their column with --bidder-column")
    with placed(table.given):
        rows = _rows_of_bidders(instance, table, notes)
        costs, attributes = dict(instance.fixed_costs or {}), dict(instance.bidder_attributes or {})
        for term in table.terms:
            given = side_table.amounts_of(table, term, "fixed cost of bidder", options, notes).tolist()
            costs |= {name: given[row] for name, row in rows.items() if given[row] >= 0}
        for heading, values in attributes_of(table, options.decimal).items():
            stated = {name: value for name, row in rows.items() if (value := values[row]) is not None}
            attributes[heading] = {**attributes.get(heading, {}), **stated}
        return replace(instance, fixed_costs=costs, bidder_attributes=attributes)


def _rows_of_bidders(instance: Instance, table: SideTable, notes: Notes) -> dict[str, int]:
    """A firm that sent no bid may be listed. Beside a bidder who is not, it is more likely misspelt."""
    side_table.check_names(table.names, "bidder")
    listed = {table.names.cell(row): row for row in range(len(table.names.codes))}
    known = {name: text_of(name) for name in instance.bidder_names}
    missing = [name for name, text in known.items() if text not in listed]
    idle = sorted(listed.keys() - known.values(), key=listed.__getitem__)
    if missing and idle:
        cause = f"bidder {quote(missing[0])} has no row, and some rows are of no bidder{nearest(missing[0], idle)}"
        raise InputError(cause)
    if idle:
        notes.leave_out(f"{quote_all(idle)} of --bidders", "they made no bid")
    if missing and (table.name is not None or table.others):
        notes.doubt(f"--bidders does not list {quote_all(missing)}, who therefore have no fixed cost and no attributes")
    return {name: listed[text] for name, text in known.items() if text in listed}
