"""The award as one flat table for programs, whose column `price` adds up to the total."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from setpack.auction.result import Result
from setpack.award.documents.ledger import entries_of
from setpack.award.statement import FALLBACK_BIDDER, is_itemised
from setpack.formats.numbers import spell
from setpack.formats.tables.cells.formula_guard import spreadsheet_safe

# Each of these is written only if some row fills it.
DETAILS = (
    *("rate", "band", "band_from", "band_to", "baseline", "saving", "share", "unit_share", "discount_percent"),
    *("limit", "level", "at_least", "at_most", "binds", "limit_cost"),
)


def as_csv(result: Result) -> str:
    """A column that would be empty or all ones is left out."""
    results, instance = [result, *result.scenarios], result.instance
    itemised = is_itemised(result)
    rows: list[dict[Any, Any]] = []
    for each in results:
        warnings = " ".join(each.warnings if each is result else each.cautions)
        own = list(_rows(each, itemised)) or ([{}] if each.objective is None or warnings or result.scenarios else [])
        rule = None if each.payments is None else each.payment_rule
        shared = {"scenario": each.name, "status": each.status, "payment_rule": rule}
        rows += [row | shared | {"warnings": None if number else warnings} for number, row in enumerate(own)]
    wanted = {
        "scenario": bool(result.scenarios),
        "kind": itemised,
        **dict.fromkeys(["bid", "bidder", "items"], True),
        "units": itemised or instance.bid_units is not None or instance.quantities is not None,
        "price": True,
        **{column: itemised and any(row.get(column) is not None for row in rows) for column in DETAILS},
        **dict.fromkeys(["payment", "payment_rule"], any(each.payments is not None for each in results)),
        "status": True,
        "warnings": any(each.warnings for each in results),
    }
    headings: dict[Any, str] = {column: column for column in wanted if wanted[column]}
    # With the prefix, an item's own column can never be read as one of those above.
    headings |= {("item", column): f"item {column}" for column in instance.item_attributes or {}}
    text = io.StringIO()
    csv.writer(text).writerows([headings.values(), *([_cell(row.get(key)) for key in headings] for row in rows)])
    return "\ufeff" + text.getvalue()  # the byte-order mark is what makes Excel read a CSV file as UTF-8


def _rows(result: Result, itemised: bool) -> Iterator[dict[Any, Any]]:
    """What is true of a bidder as a whole is on their first row, so that its column adds up."""
    totals = {str(row["bidder"]): row for row in (result.bidder_totals if itemised else [])}
    payments, seen = {str(bidder): paid for bidder, paid in (result.payments or {}).items()}, set[str]()
    for entry in entries_of(result):
        row: dict[Any, Any] = entry._asdict() | {"price": entry.amount}
        row |= {("item", column): cell for column, cell in (entry.attributes or {}).items()}
        row |= {f"band_{key}".removesuffix("_number"): value for key, value in (entry.band or {}).items()}
        if entry.kind == "fallback":
            row["bidder"] = FALLBACK_BIDDER
        elif entry.kind == "discount":
            row["discount_percent"] = totals[str(entry.bidder)]["discount_percent"]
        elif entry.kind == "bid" and (name := str(entry.bidder)) not in seen:
            seen.add(name)
            row["payment"] = payments.get(name)
            row |= {key: totals[name][key] for key in ("share", "unit_share") if itemised}
        yield row
    for limit in result.limits if itemised else []:
        named = {"kind": "limit", "limit": limit["name"], "binds": "yes" if limit["binds"] else "no"}
        yield named | {key: limit[key] for key in ("level", "at_least", "at_most")} | {"limit_cost": limit["cost"]}


def _cell(cell: Any) -> str | None:
    if cell is None:
        return None
    if isinstance(cell, float):
        return spell(cell)
    parts = cell if isinstance(cell, list | tuple) else [cell]
    return spreadsheet_safe("; ".join(spell(part) if isinstance(part, float) else str(part) for part in parts))
