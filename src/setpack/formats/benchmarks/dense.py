"""A dense matrix: `items bids`, then for each item a 0 or a 1 for each bid, then the prices."""

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.benchmarks import orlib
from setpack.formats.messages import first
from setpack.formats.numbers import Numbers, out_of_range, outside
from setpack.formats.source import Source
from setpack.support.arrays import starts_of


def is_likely(numbers: Numbers) -> bool:
    """Whether the matrix is all there, and the prices are as many as they should be or begin a line of their own."""
    n_items, n_bids = orlib.header(numbers)
    end = 2 + n_items * n_bids
    if not 2 < end <= len(numbers.values) or outside(numbers.values[2:end], 0, 1).any():
        return False
    return len(numbers.values) == end + n_bids or bool((numbers.sizes[1 : n_items + 1] == n_bids).all())


def read(source: Source) -> Instance:
    numbers = source.numbers
    n_items, n_bids = orlib.header(numbers)
    end = 2 + n_items * n_bids
    if len(numbers.values) != end + n_bids:
        cause = f"{n_items} items and {n_bids} bids take {end + n_bids} numbers, but there are {len(numbers.values)}"
        raise InputError(cause, line=numbers.line_of(end + n_bids))
    marks = numbers.values[2:end]
    if (wrong := first(outside(marks, 0, 1))) is not None:
        raise out_of_range("the mark", marks[wrong], 0, 1, numbers.line_of(2 + wrong))
    by_bid = marks.reshape(n_items, n_bids).T > 0
    return Instance(
        numbers.values[end:], starts_of(by_bid.sum(axis=1)), np.nonzero(by_bid)[1].astype(np.int32), n_items
    )
