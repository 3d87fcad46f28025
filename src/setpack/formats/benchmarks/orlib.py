"""OR-Library: `items bids`, the prices, then for each item a count and the bids that ask for it. Lines mean nothing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import check_counts
from setpack.formats.lowering import Written, lower
from setpack.formats.messages import first
from setpack.formats.numbers import Numbers, out_of_range, outside, spell
from setpack.formats.source import Source
from setpack.support.arrays import Longs, starts_of, transpose


@dataclass(frozen=True)
class Walk:
    """How far the numbers make sense as OR-Library. `counts` are the positions of the items' counts so far."""

    counts: Longs
    fault: InputError | None = None
    cut_off: bool = False


def header(numbers: Numbers) -> tuple[int, int]:
    """The numbers of items and of bids."""
    sizes = numbers.values[:2]
    line = numbers.line_of(0) if len(sizes) else None
    if len(sizes) < 2 or outside(sizes, 0, np.inf).any():
        raise InputError("the file must begin with the number of items and the number of bids", line=line)
    check_counts(sizes[1], sizes[0], line)
    return int(sizes[0]), int(sizes[1])


def walk(numbers: Numbers) -> Walk:
    n_items, n_bids = header(numbers)
    values, position = numbers.values, 2 + n_bids
    counts: list[int] = []
    wrong = first(outside(values[position:], 0, n_bids))
    end = len(values) if wrong is None else position + wrong
    while len(counts) < n_items and position < end:
        counts.append(position)
        position += int(values.item(position)) + 1
    found = np.array(counts, np.int64)

    is_bid = np.ones(min(position, len(values)), np.bool_)
    is_bid[: 2 + n_bids] = is_bid[found] = False
    if (token := first(is_bid & outside(values[: len(is_bid)], 1, n_bids))) is not None:
        what = f"under item {np.searchsorted(found, token)}, bid"
        return Walk(found[found < token], out_of_range(what, values[token], 1, n_bids, numbers.line_of(token)))
    line = numbers.line_of(position)
    if position < len(values) and len(counts) == n_items:
        return Walk(found, InputError(f"more numbers follow the header's {n_items} items and {n_bids} bids", line=line))
    if position < len(values):
        return Walk(found, out_of_range(f"for item {len(counts) + 1}, the count", values[position], 0, n_bids, line))
    if position == len(values) and len(counts) == n_items:
        return Walk(found)
    done = f"{len(counts) - (position > len(values))} of its {n_items} items"
    if len(values) < 2 + n_bids:
        done = f"{len(values) - 2} of its {n_bids} prices"
    return Walk(found, InputError(f"the file is cut off or its header is wrong: it ends after {done}", line=line), True)


def read(source: Source) -> Instance:
    numbers = source.numbers
    n_items, n_bids = header(numbers)
    walked = walk(numbers)
    if walked.fault:
        raise walked.fault
    bids = np.delete(numbers.values[2 + n_bids :], walked.counts - 2 - n_bids).astype(np.int32) - 1
    starts = starts_of(numbers.values[walked.counts].astype(np.int64))
    return Instance(numbers.values[2 : 2 + n_bids], *transpose(starts, bids, n_bids), n_items)


def write(instance: Instance) -> Written:
    plain, losses = lower(instance)
    return _lines(plain), losses


def _lines(instance: Instance) -> Iterator[str]:
    yield f"{instance.n_items} {instance.n_bids}"
    yield " ".join(map(spell, instance.prices.tolist()))
    starts, bids = transpose(instance.bid_starts, instance.bid_items, instance.n_items)
    for start, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        yield str(end - start)
        if end > start:
            yield " ".join(map(str, (bids[start:end] + 1).tolist()))
