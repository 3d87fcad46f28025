"""Telling OR-Library from a bid list. Both are nothing but numbers, and one can happen to be valid as the other.

What speaks for OR-Library: items' counts that begin lines, and lines that as bids would repeat an item or have none.
"""

import numpy as np

from setpack.errors import InputError
from setpack.formats.benchmarks import bidlist, orlib
from setpack.formats.limits import MAX_ITEMS
from setpack.formats.numbers import Numbers, outside
from setpack.formats.source import Source

_VALID_BOTH_WAYS = "the file is valid both as OR-Library and as a bid list; pass --format orlib or bidlist"


def orlib_or_bidlist(source: Source) -> str:
    numbers = source.numbers
    if not bidlist.begins_with_counts(source):
        return "bidlist" if len(numbers.values) > 1 else "orlib"
    if not bidlist.has_header(source):
        return _without_header_line(numbers)
    n_items, n_bids = orlib.header(numbers)
    walked, items = orlib.walk(numbers), numbers.without_first_line().after(1)
    if len(items.lines) != n_bids or outside(items.values, 1, n_items).any():
        return "orlib" if not walked.fault or _looks_like_orlib(numbers, walked) else "bidlist"
    return _when_valid_as_bid_list(numbers, walked, items) if n_bids else "bidlist"


def _when_valid_as_bid_list(numbers: Numbers, walked: orlib.Walk, items: Numbers) -> str:
    counts_begin_lines = bool(np.isin(walked.counts, numbers.starts).all())
    repeats, has_empty_bids = items.repeats_within_a_line(), not items.sizes.all()
    if walked.fault is None:
        if repeats or (counts_begin_lines and has_empty_bids):
            return "orlib"
        if counts_begin_lines or not _lists_a_bid_twice(numbers, walked):
            raise InputError(_VALID_BOTH_WAYS)
    elif (walked.cut_off and (repeats or counts_begin_lines)) or (
        (repeats or has_empty_bids) and _share_of_counted_lines(numbers) > 0.7
    ):
        raise _orlib_unless_told(walked.fault)
    return "bidlist"


def _without_header_line(numbers: Numbers) -> str:
    """Either OR-Library with its lines broken anywhere, or bids with whole prices."""
    items = numbers.after(1)
    is_list = len(items.lines) > 1 and items.sizes.all() and not outside(items.values, 1, MAX_ITEMS).any()
    is_list = is_list and not items.repeats_within_a_line()
    if is_list and numbers.values[0] > MAX_ITEMS:
        return "bidlist"
    walked = orlib.walk(numbers)
    if not walked.fault:
        if is_list and _lists_a_bid_twice(numbers, walked):
            raise InputError(_VALID_BOTH_WAYS)
        return "orlib"
    if is_list and not walked.cut_off:
        return "bidlist"
    raise _orlib_unless_told(walked.fault)


def _lists_a_bid_twice(numbers: Numbers, walked: orlib.Walk) -> bool:
    lists = (piece[1:].tolist() for piece in np.split(numbers.values, walked.counts)[1:])
    return any(len(set(bids)) < len(bids) for bids in lists)


def _orlib_unless_told(fault: InputError) -> InputError:
    return InputError(f"{fault.cause} (read as OR-Library; for a bid list, pass --format bidlist)", line=fault.line)


def _looks_like_orlib(numbers: Numbers, walked: orlib.Walk) -> bool:
    """For a file that is valid as neither: which reader's refusal will point at the real fault."""
    if _share_of_counted_lines(numbers) >= 0.5 or len(walked.counts) > 5:
        return True
    has_decimals = numbers.values != np.floor(numbers.values)
    leading = int(has_decimals[numbers.starts[:-1]].sum())
    if has_decimals.any():
        return int(has_decimals.sum()) > 2 * leading or (walked.cut_off and leading <= 1)
    return walked.cut_off


def _share_of_counted_lines(numbers: Numbers) -> float:
    """The share of lines after the first two that count their own numbers, count the next line's, or are counted."""
    sizes, firsts = numbers.sizes[2:], numbers.column(0)[2:]
    counts_next = (sizes == 1) & (firsts == np.append(sizes[1:], -1)[: len(sizes)])
    counted = (firsts == sizes - 1) | counts_next | np.roll(counts_next, 1)
    return float(counted.mean()) if len(counted) else 0.0
