"""An award by bidder, by line and by limit, as the screen, the workbook and the page all show it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from setpack.auction.prices import decimal_sum
from setpack.auction.result import Result
from setpack.auction.wording import amount, counted, decimals_of, listed, with_units
from setpack.award import statement
from setpack.award.documents.cells import Amounts, Cell, Share, Table, attribute, figure
from setpack.award.documents.ledger import Entry, entries_of, fixed_cost_in_total, items_in_order

FALLBACK = "At fallback prices"
BASELINES = ("Baseline rate", "At baseline")


def bidder_noun(result: Result) -> str:
    return "Buyer" if result.sense == "sell" else "Supplier"


def saving_noun(result: Result) -> str:
    return "Gain" if result.sense == "sell" else "Saving"


def saving_share(result: Result) -> str:
    return f" ({result.saving / abs(result.baseline):.1%})" if result.saving and result.baseline else ""


def saving_in_words(result: Result, money: Amounts) -> str | None:
    instance = result.instance
    if instance.baselines is None or result.objective is None:
        return None
    if result.saving is not None and result.baseline is not None:
        worse = f", so the award {'brings less' if result.sense == 'sell' else 'costs more'}" * (result.saving < 0)
        return f"{money(result.saving)}{saving_share(result)} against the baseline of {money(result.baseline)}{worse}"
    missing = [instance.item_name(item) for item, rate in enumerate(instance.baselines) if math.isinf(rate)]
    known = decimal_sum(each.saving for each in entries_of(result) if each.items and each.saving is not None)
    before = statement.adjustments_in_words(result)
    return (
        f"not known in all, with no baseline for {counted(len(missing), 'item')} ({listed(missing, 5)}); "
        f"{money(known)} on the lines that have one{before and f', before {before}'}"
    )


def by_bidder(result: Result, money: Amounts, payments: Mapping[str, float], fallback: str = FALLBACK) -> Table:
    """The largest come first. Discounts and fixed costs have the sign with which they enter the total."""
    n_lines, adjusted = Counter(str(row["bidder"]) for row in result.allocation), statement.adjustments_in_words(result)
    rows: list[dict[str, Any]] = [
        row
        | {"lines": n_lines[name := str(row["bidder"])], "bidder": name, "payment": payments.get(name)}
        | {"percent": row["discount_percent"] / 100 if row["discount"] else None, "discount": -row["discount"] or None}
        | {"fixed_cost": fixed_cost_in_total(result, row) or None}
        for row in sorted(result.bidder_totals, key=lambda row: (-row["total"], str(row["bidder"])))
    ]
    if bought := result.fallback_units:
        units, cost = decimal_sum(bought.values()), statement.fallback_cost(result)
        unit_share = units / result.instance.total_quantity
        rows.append(
            {"bidder": fallback, "lines": len(bought), "units": units, "unit_share": unit_share}
            | {"amount": cost, "total": cost, "payment": cost if payments else None}
        )

    def summed(key: str, least_decimals: int | None = None) -> list[Cell]:
        values = [row.get(key) for row in rows]
        return money.in_line([*values, decimal_sum(filter(None, values))], least_decimals)

    def shares(key: str, decimals: int = 1) -> list[Cell]:
        return [*(None if row.get(key) is None else Share(row[key], False, decimals) for row in rows), None]

    names: list[Cell] = [*(row["bidder"] for row in rows), "Total"]
    own = result.instance.bidder_attributes or {}
    columns: dict[str, list[Cell]] = {
        "Lines": summed("lines", 0),
        "Units": summed("units", 0),
        "Of units": shares("unit_share"),
        "Amount": summed("amount"),
        "Of amount": shares("share"),
        "Off": shares("percent", decimals_of(row["discount_percent"] for row in rows if row.get("percent"))),
        "Discount": summed("discount"),
        "Fixed cost": summed("fixed_cost"),
        "Total": summed("total") if adjusted else [None] * (len(rows) + 1),
        "Pays" if result.sense == "sell" else "Is paid": summed("payment"),
    }
    attributes = ([*(attribute(cells.get(row["bidder"])) for row in rows), None] for cells in own.values())
    *body, total = (list(row) for row in zip(names, *attributes, *columns.values(), strict=True))
    note = "The shares are of the items' whole quantity, and of the amount that all winners are awarded."
    return Table(f"{bidder_noun(result)}s", [bidder_noun(result), *own, *columns], body, note, total)


def by_line(result: Result, money: Amounts, fallback: str = FALLBACK) -> Table:
    """The lines of one item stand together, and the discounts and fixed costs come last."""
    instance, entries = result.instance, entries_of(result)
    order = {instance.item_name(item): place for place, item in enumerate(items_in_order(instance))}
    entries.sort(key=lambda entry: order[entry.items[0]] if entry.items else len(order))
    columns = list(instance.item_attributes or {})
    incremental = instance.rates is not None and instance.rates.breaks == "incremental"
    rows: list[list[Cell]] = [
        [
            _subject(entry),
            *((entry.attributes or {}).get(column) for column in columns),
            fallback if entry.kind == "fallback" else f"({entry.kind})" if entry.bidder is None else str(entry.bidder),
            None if entry.bid is None else str(entry.bid),
            figure(decimal_sum(entry.units)) if entry.units else None,
            band_in_words(entry.band),
            money(entry.rate),
            money(round(entry.amount / entry.units[0], 4)) if incremental and entry.band else None,
            money(entry.amount),
            money(entry.baseline_rate),
            money(entry.baseline),
            money(entry.saving),
        ]
        for entry in entries
    ]
    header = ["Item", *columns, bidder_noun(result), "Bid", "Units", "Band", "Rate", "Average rate", "Amount"]
    header += [*BASELINES, saving_noun(result)]
    total: list[Cell] = ["Total", *[None] * (len(header) - 5), money(result.objective), None]
    note = "Each band prices its own units, and the rate is that of the last band reached." * incremental
    return Table("", header, rows, note, [*total, money(result.baseline), money(result.saving)])


def _subject(entry: Entry) -> str:
    if not entry.is_goods:
        return f"({entry.kind})"
    if len(entry.items) == 1:
        return str(entry.items[0])
    return listed(with_units(zip(entry.items, entry.units, strict=True))) or "(none)"


def band_in_words(band: Mapping[str, Any] | None) -> str | None:
    if band is None:
        return None
    first = amount(band["from"])
    return f"from {first}" if band["to"] is None else f"{first} to {amount(band['to'])}"


def by_limit(result: Result, money: Amounts) -> Table:
    limits = result.limits
    rows = [list(_limit_cells(result, row, money)) for row in limits]
    note = "A limit binds where it leaves no room for one unit more, or one less."
    note += " Where it holds for each bidder or item, the closest is shown." * any(row["where"] for row in limits)
    if result.limit_costs is not None:
        note += " Its cost is how much better the award would be with that limit alone lifted."
    return Table("Limits", ["Limit", "Measure", "Allowed", "Level", "Closest", "Binds", "Cost"], rows, note)


def _limit_cells(result: Result, row: dict[str, Any], money: Amounts) -> Iterator[Cell]:
    low, high, level = (row[key] for key in ("at_least", "at_most", "level"))
    scale, sign = (100, "%") if row["is_share"] else (1, "")
    low, high = (None if end is None else amount(round(end * scale, 8)) + sign for end in (low, high))
    yield str(row["name"])
    yield str(row["measure"])
    yield f"at most {high}" if low is None else f"at least {low}" if high is None else f"{low} to {high}"
    if level is None or row["is_share"]:
        yield None if level is None else Share(level, False)
    else:
        yield money(level) if row["measure"] == "amount" else figure(round(level, 4))
    yield row["where"]
    yield "no" if not row["binds"] else f"in {row['n_binding']:,} places" if row["n_binding"] > 1 else "yes"
    yield None if result.limit_costs is None else money(row["cost"]) or "not known"
