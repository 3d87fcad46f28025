"""`setpack info`: what a file holds, as setpack reads it."""

import json
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from setpack.auction.instance import Instance
from setpack.cli.reading import Reading, with_reading_flags
from setpack.formats.messages import quote, quote_all
from setpack.formats.numbers import spell


@with_reading_flags
def command(
    file: Annotated[Path, typer.Argument(help="The auction to describe.")],
    reading: Reading,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show how a file is read: its format, its size, its prices, its rules and its first bid."""
    instance, format = reading.read_with_format(file)
    facts = {"name": instance.name, "format": format, **_facts(instance)}
    if as_json:
        print(json.dumps(facts))
        return
    width = max(map(len, facts))
    for key, value in facts.items():
        if value is not None:
            text = spell(value) if isinstance(value, float) else str(value)
            print(f"{key.replace('_', ' '):<{width}}  {text if text.isprintable() else ascii(text)}")


def _facts(instance: Instance) -> dict[str, Any]:
    """What does not apply is None."""
    sizes, groups, has_bids = np.diff(instance.bid_starts), instance.xor_groups, instance.n_bids > 0
    has_reserves = instance.reserves is not None
    return {
        "bids": instance.n_bids,
        "items": instance.n_items,
        "bidders": None if instance.bidders is None else len(set(instance.bidders.tolist())),
        "xor_groups": None if groups is None else len(np.unique(groups[groups >= 0])),
        "lowest_price": float(instance.prices.min()) if has_bids else None,
        "highest_price": float(instance.prices.max()) if has_bids else None,
        "mean_bundle": round(float(sizes.mean()), 2) if has_bids else None,
        "largest_bundle": int(sizes.max()) if has_bids else None,
        "items_without_bids": int((np.bincount(instance.bid_items, minlength=instance.n_items) == 0).sum()),
        "bids_below_reserve": int((~instance.meets_reserve()).sum()) if has_reserves else None,
        "first_bid": _first_bid(instance) if has_bids else None,
        "instance_hash": instance.content_hash(),
    }


def _first_bid(instance: Instance) -> str:
    items = quote_all([instance.item_name(item) for item in instance.items_of(0).tolist()]) or "no items"
    who = f"bid {quote(instance.bid_id(0))}" if instance.bidders is None else f"bidder {quote(instance.bidder(0))}"
    return f"{who} offers {spell(float(instance.prices[0]))} for {items}"
