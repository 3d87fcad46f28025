"""`setpack info`: what a file holds, as setpack reads it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from setpack.auction.instance import Instance
from setpack.cli.reading import Files, Reading, with_reading_flags
from setpack.cli.terminal import printable, table
from setpack.formats.messages import quote, quote_all, shortened
from setpack.formats.numbers import spell
from setpack.model.rows import UNLIMITED

_MOST_ROWS = 20


@with_reading_flags
def command(
    files: Files,
    reading: Reading,
    save_layout: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the table's layout to correct, even if it is refused.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="List every item and bidder, however many.")] = False,
) -> None:
    """Show how a file is read: its kind and size, what was used and what was left out, its items and its bidders."""
    instance = reading.read(files, save_layout)
    account = instance.account
    assert account is not None
    facts = {"name": instance.name, "format": account.format, **_facts(instance)}
    most = None if everything or (as_json and account.holds_real_bids) else _MOST_ROWS * account.holds_real_bids
    lists = {
        "used": [{"part": part, "role": role} for part, role in account.used],
        "left_out": [{"part": part, "why": why} for part, why in account.left_out],
        "item_list": _items(instance, most),
        "bidder_list": _bidders(instance, most),
    }
    if as_json:
        sums = {"sha256": account.sha256, "files": [file._asdict() for file in account.files]}
        print(json.dumps({**facts, **sums, **lists, "warnings": list(account.doubts)}))
        return
    width = max(map(len, facts))
    for key, value in facts.items():
        if value is not None and value is not False and key != "sense":
            print(f"{key.replace('_', ' '):<{width}}  {printable(_text(value))}")
    totals = {"item_list": instance.n_items, "bidder_list": facts["bidders"] or 0}
    for key, rows in lists.items():
        for line in _section(key, rows, totals.get(key, len(rows))):
            print(line)
    if account.doubts:
        print("\nwarnings", *(f"  {printable(doubt)}" for doubt in account.doubts), sep="\n")
    if save_layout is not None:
        print(f"\nThe layout is in {printable(save_layout)}, to correct for --layout.")


def _facts(instance: Instance) -> dict[str, Any]:
    """What does not apply is None."""
    sizes, groups, has_bids = np.diff(instance.bid_starts), instance.xor_groups, instance.n_bids > 0
    misses = None if instance.reserves is None else int((~instance.meets_reserve()).sum())
    is_sale, fallbacks = instance.sense == "sell", instance.fallbacks
    rates, total = instance.rates, instance.total_quantity
    return {
        "kind": instance.kind,
        "sense": instance.sense,
        "allow_surplus": instance.allow_surplus,
        "bids": instance.n_bids,
        "items": instance.n_items,
        "units": (int(total) if total % 1 == 0 else float(total)) if _has_quantities(instance) else None,
        "divisible_bids": rates and int(instance.divisible.sum()),
        "price_bands": len(rates.prices) if rates and rates.breaks else None,
        "breaks": rates and rates.breaks,
        "bidders": None if instance.bidders is None else len(set(instance.bidders.tolist())),
        "xor_groups": None if groups is None else len(np.unique(groups[groups >= 0])),
        "lowest_price": float(instance.prices.min()) if has_bids else None,
        "highest_price": float(instance.prices.max()) if has_bids else None,
        "mean_bundle": round(float(sizes.mean()), 2) if has_bids else None,
        "largest_bundle": int(sizes.max()) if has_bids else None,
        "items_without_bids": int((np.bincount(instance.bid_items, minlength=instance.n_items) == 0).sum()),
        "items_with_fallback": None if fallbacks is None else int(np.isfinite(fallbacks).sum()),
        "bids_below_reserve": misses if is_sale else None,
        "bids_above_reserve": None if is_sale else misses,
        "rules": instance.rules and instance.rules.to_dict(),
        "first_bid": _first_bid(instance) if has_bids else None,
        "instance_hash": instance.content_hash(),
    }


def _has_quantities(instance: Instance) -> bool:
    return instance.quantities is not None or instance.quantity_decimals is not None


def _first_bid(instance: Instance) -> str:
    items = instance.items_of(0).tolist()
    bundle = zip(map(instance.item_name, items), map(instance.in_units, items, instance.units_of(0)), strict=True)
    names = [name if units == 1 else f"{name}:{spell(units)}" for name, units in bundle]
    who = f"bid {quote(instance.bid_id(0))}" if instance.bidders is None else f"bidder {quote(instance.bidder(0))}"
    verb = "offers" if instance.sense == "sell" else "asks"
    if offer := instance.rates and instance.rates.offer(0):
        bands = [
            spell(price) + (f" up to {spell(instance.in_units(items[0], last))}" if last < UNLIMITED else "")
            for last, price in offer.bands
        ]
        least = f", from {spell(instance.in_units(items[0], offer.min_units))}" * (offer.min_units > 0)
        return f"{who} {verb}, for each unit of {quote(instance.item_name(items[0]))}{least}: {', then '.join(bands)}"
    return f"{who} {verb} {spell(float(instance.prices[0]))} for {quote_all(names) or 'no items'}"


def _items(instance: Instance, most: int | None) -> list[dict[str, Any]]:
    counts = np.bincount(instance.bid_items, minlength=instance.n_items)[:most].tolist()
    given = {"reserve": instance.reserves, "fallback": instance.fallbacks, "baseline": instance.baselines}
    terms = {term: values for term, values in given.items() if values is not None}
    return [
        {"item": instance.item_name(item), "bids": count}
        | ({"quantity": instance.in_units(item, instance.item_quantities[item])} if _has_quantities(instance) else {})
        | {term: values.item(item) if np.isfinite(values[item]) else None for term, values in terms.items()}
        | _attributes({column: values[item] for column, values in (instance.item_attributes or {}).items()})
        for item, count in enumerate(counts)
    ]


def _bidders(instance: Instance, most: int | None) -> list[dict[str, Any]]:
    if instance.bidders is None or most == 0:
        return []
    _, firsts, counts = np.unique(instance.owners, return_index=True, return_counts=True)
    costs, columns = instance.fixed_costs, instance.bidder_attributes or {}
    return [
        {"bidder": instance.bidder(bid), "bids": int(count)}
        | ({"fixed_cost": costs.get(name, 0.0)} if costs else {})
        | _attributes({column: values.get(name) for column, values in columns.items()})
        for bid, count, name in zip(firsts[:most], counts, instance.bidder_names, strict=False)
    ]


def _attributes(values: dict[str, Any]) -> dict[str, Any]:
    """Under a key of their own, since a user's column may have any name."""
    return {"attributes": values} if values else {}


def _section(key: str, rows: list[dict[str, Any]], total: int) -> Iterator[str]:
    if not rows:
        return
    yield ""
    if key.endswith("_list"):
        flat = [
            [*(pair for pair in row.items() if pair[0] != "attributes"), *row.get("attributes", {}).items()]
            for row in rows
        ]
        cells = [[shortened(_text(value)) for _, value in row] for row in flat]
        yield from table([[shortened(name) for name, _ in flat[0]], *cells], right=range(1, len(flat[0])))
    else:
        yield key.replace("_", " ")
        yield from ("  " + line for line in table([list(row.values()) for row in rows]))
    if total > len(rows):
        yield f"and {total - len(rows):,} more; --all lists them"


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return shortened(json.dumps(value, ensure_ascii=False), 400)
    return "" if value is None else "yes" if value is True else spell(value) if isinstance(value, float) else str(value)
