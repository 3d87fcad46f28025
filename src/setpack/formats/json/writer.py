"""Writing setpack's own JSON."""

import json
import math
from collections.abc import Iterator
from typing import Any

from setpack.auction.instance import Instance
from setpack.formats.json.rates import written_rate
from setpack.formats.lowering import Written, bundles
from setpack.formats.versions import TABLES, version_of

_encode = json.JSONEncoder(ensure_ascii=False).encode


def write(instance: Instance) -> Written:
    return _lines(instance), []


def _lines(instance: Instance) -> Iterator[str]:
    names = range(1, instance.n_items + 1) if instance.item_names is None else instance.item_names.tolist()
    yield "{"
    yield from (f'  "{key}": {_encode(value)},' for key, value in _terms(instance).items() if value is not None)
    yield '  "bids": ['
    labelled = (("id", instance.bid_ids), ("bidder", instance.bidders))
    columns = [(key, labels.tolist()) for key, labels in labelled if labels is not None]
    for position, (price, items) in enumerate(zip(instance.prices.tolist(), bundles(instance), strict=True)):
        bid = {key: labels[position] for key, labels in columns}
        is_rate = instance.rates is not None and instance.divisible[position]
        bid.update(written_rate(instance, position) if is_rate else {"price": price})
        bid["items"] = [names[item] for item in items]
        if not is_rate and (instance.bid_units is not None or instance.quantity_decimals is not None):
            bid["units"] = list(map(instance.in_units, items, instance.units_of(position).tolist()))
        if instance.xor_groups is not None:
            group = instance.xor_groups.item(position)
            bid["xor_group"] = group if group >= 0 else None
        yield f"    {_encode(bid)}{',' if position + 1 < instance.n_bids else ''}"
    yield "  ]\n}"


def _terms(instance: Instance) -> dict[str, Any]:
    by_item = {key: getattr(instance, key) for key in ("quantity_decimals", "reserves", "fallbacks", "baselines")}
    has_quantities = instance.quantities is not None or instance.quantity_decimals is not None
    quantities = map(instance.in_units, range(instance.n_items), instance.item_quantities)
    return {
        "format_version": version_of(instance),
        "name": instance.name,
        "sense": None if instance.is_plain else instance.sense,
        "allow_surplus": instance.allow_surplus or None,
        "breaks": instance.rates and instance.rates.breaks,
        "items": instance.n_items if instance.item_names is None else instance.item_names.tolist(),
        "quantities": list(quantities) if has_quantities else None,
        **{
            key: [None if math.isinf(value) else value for value in values.tolist()]
            for key, values in by_item.items()
            if values is not None
        },
        **{key: getattr(instance, key) for key in TABLES},
        "rules": instance.rules and instance.rules.to_dict(),
    }
