"""Bid list: `items bids` if there is a header, then a line `price item item …` for each bid."""

import re
from collections.abc import Iterator

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.benchmarks import orlib
from setpack.formats.limits import MAX_ITEMS, check_counts, check_lines
from setpack.formats.lowering import Written, bundles, lower
from setpack.formats.numbers import Numbers, spell
from setpack.formats.source import Source


def begins_with_counts(source: Source) -> bool:
    """Whether the first two numbers are written in digits alone. `10.0` is a price, not a count."""
    return bool(re.match(rb"(?:\s|(?:#|%|//)[^\n]*+)*+\d+\s+\d+(?![\d.,eE])", source.plain))


def has_header(source: Source) -> bool:
    return begins_with_counts(source) and source.numbers.starts[1] == 2


def bid_lines(source: Source) -> Numbers:
    return source.numbers.without_first_line() if has_header(source) else source.numbers


def read(source: Source) -> Instance:
    check_lines(source.plain)
    bids, n_items = bid_lines(source), None
    if has_header(source):
        n_items, n_bids = orlib.header(source.numbers)
        if n_bids != len(bids.lines):
            raise InputError(
                f"the header says {n_bids} bids, but {len(bids.lines)} follow "
                "(if the first line is itself a bid, write its price with a decimal point)",
                line=int(source.numbers.lines[min(n_bids + 1, len(bids.lines))]),
            )
    elif len(bids.lines) == 0:
        raise InputError("the file holds no bids")
    check_counts(len(bids.lines), 0)
    listed = bids.after(1)
    items = listed.indices("item", 1, MAX_ITEMS if n_items is None else n_items)
    return Instance(bids.column(0), listed.starts, items - 1, items.max(initial=0) if n_items is None else n_items)


def write(instance: Instance) -> Written:
    plain, losses = lower(instance)
    return _lines(plain), losses


def _lines(instance: Instance) -> Iterator[str]:
    yield f"{instance.n_items} {instance.n_bids}"
    for price, items in zip(instance.prices.tolist(), bundles(instance), strict=True):
        yield " ".join([spell(price), *(str(item + 1) for item in items)])
