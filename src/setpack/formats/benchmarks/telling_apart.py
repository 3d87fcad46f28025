"""Telling apart the formats that are nothing but numbers. A file can happen to be valid as more than one.

What speaks for OR-Library: items' counts that begin lines, and lines that as bids would repeat an item or have none.
"""

import re

import numpy as np

from setpack.errors import InputError
from setpack.formats.benchmarks import bidlist, dense, metis, orlib
from setpack.formats.limits import MAX_ITEMS, check_counts, check_lines
from setpack.formats.messages import line_at
from setpack.formats.numbers import Numbers, outside
from setpack.formats.source import Source

_VALID_BOTH_WAYS = "the file is valid both as OR-Library and as a bid list; pass --format orlib or bidlist"
_METIS_SUFFIXES = (".graph", ".metis")


def numeric_format(source: Source) -> str:
    check_lines(source.plain)
    if claimed := re.match(rb"\s*+\d{1,30}\s+(\d{1,30})\s", source.plain):  # too large here in any of these formats
        check_counts(int(claimed[1]), 0, line_at(source.plain, claimed.start(1)))
    if source.suffix in _METIS_SUFFIXES:
        return "metis"
    numbers, other = source.numbers, None
    if bidlist.begins_with_counts(source):
        other = "metis" if _is_metis(source) else "dense" if _is_dense(source) else None
    if other and not (bidlist.has_header(source) and (_fits_bid_list(numbers) or not orlib.walk(numbers).fault)):
        return other
    format = _orlib_or_bidlist(source)
    if other and (other == "metis" or _has_a_line_for_each_item(numbers)):
        source.notes.doubt(f"the file is read as {format}, but is also valid as {other}; --format settles that")
    elif format == "bidlist" and (sign := _sign_of_another_format(source)):
        source.notes.doubt(f"the file only just fits a bid list: {sign}; if it is one, pass --format bidlist")
    return format


def _is_metis(source: Source) -> bool:
    """Whether the lines form symmetric adjacency lists, which does not happen by chance."""
    try:
        return len(metis.graph(source)[1]) > 0
    except InputError:
        return False


def _is_dense(source: Source) -> bool:
    return bidlist.has_header(source) and dense.is_likely(source.numbers)


def _has_a_line_for_each_item(numbers: Numbers) -> bool:
    n_items, n_bids = orlib.header(numbers)
    return n_bids > 1 and numbers.sizes[1:].tolist() == [n_bids] * (n_items + 1)


def _fits_bid_list(numbers: Numbers) -> bool:
    n_items, n_bids = orlib.header(numbers)
    items = numbers.without_first_line().after(1)
    return len(items.lines) == n_bids and not outside(items.values, 1, n_items).any()


def _sign_of_another_format(source: Source) -> str | None:
    """Any lines of positive whole numbers are valid as a bid list without a header."""
    bids = bidlist.bid_lines(source)
    prices, items = bids.column(0), bids.after(1)
    if outside(items.values, 1, MAX_ITEMS).any():
        return None
    if items.repeats_within_a_line():
        return "a line names an item twice"
    if bidlist.has_header(source) or not bidlist.begins_with_counts(source) or outside(prices, 0, np.inf).any():
        return None
    if len(prices) > 2 and len(prices) - 1 in bids.values[:2] and bids.sizes[0] <= 4:
        return "its first line could be a header that counts the others"
    if len(prices) > 2 and prices.max() <= items.values.max(initial=0):
        return "it has no header, and its prices could as well be item numbers"
    return None


def _orlib_or_bidlist(source: Source) -> str:
    numbers = source.numbers
    if not bidlist.begins_with_counts(source):
        return "bidlist" if len(numbers.values) > 1 else "orlib"
    if not bidlist.has_header(source):
        return _without_header_line(numbers)
    n_bids = orlib.header(numbers)[1]
    walked, items = orlib.walk(numbers), numbers.without_first_line().after(1)
    if not _fits_bid_list(numbers):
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
