"""CATS: `goods`, `bids` and `dummy` counts, then a line `id price good … #` for each bid, numbered from 0.

Under a line of `maximums`, which are the goods' quantities, each good in a bid is followed by its units.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from setpack.auction.fields import MAX_UNITS
from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import MAX_ITEMS, check_counts, check_lines
from setpack.formats.lowering import Written, bundles, lower
from setpack.formats.messages import first, first_repeat, line_at, quote
from setpack.formats.numbers import Numbers, spell
from setpack.formats.source import Source
from setpack.support.arrays import Longs, row_of_each, starts_of

_COMMENT = re.compile(rb"%[^\n]*")
_SHORT_HEADER = re.compile(rb"\s*+(\d{1,30})[ \t]+(\d{1,30})[ \t]*#")
_KEYWORD_LINE = re.compile(rb"\s*+([A-Za-z]+)([^\n]*)")
_LARGEST_ID = 2**53 - 1


@dataclass(frozen=True)
class _Header:
    goods: int
    bids: int
    dummies: int
    end: int
    maximums: Longs | None = None


def read(source: Source) -> Instance:
    text = _COMMENT.sub(b"", source.plain)
    header = _header(text)
    check_lines(text)
    bids = _bid_lines(text[header.end :], line_at(text, header.end), source.options.decimal)
    if len(bids.lines) != header.bids:
        line = int(bids.lines[min(header.bids, len(bids.lines) - 1)]) if len(bids.lines) else line_at(text, header.end)
        raise InputError(f"the header says {header.bids} bids, but {len(bids.lines)} follow", line=line)
    ids, listed, units = _ids(bids), bids.after(2), None
    if header.maximums is not None:
        listed, units = _goods_and_units(listed, header.goods)
    highest = header.goods + header.dummies - 1
    is_negative = (listed.values < 0) & (listed.values >= -MAX_ITEMS) & (header.dummies > 0)  # as SATS writes a dummy
    replace(listed, values=np.where(is_negative, listed.values % 1, listed.values)).indices("good", 0, highest)
    goods = np.where(is_negative, highest - listed.values, listed.values).astype(np.int32)
    if goods.max(initial=-1) < header.goods:
        names = np.arange(header.goods)
        instance = Instance(bids.column(1), listed.starts, goods, header.goods, ids, names, bid_units=units)
    else:
        whole = Instance(bids.column(1), listed.starts, goods, goods.max() + 1, bid_units=units)
        instance = _with_dummies(whole, ids, header.goods, highest)
    if source.options.buy and instance.n_items > header.goods:
        raise InputError("--buy cannot be added where a bid has several dummies: they would have to be bought too")
    if header.maximums is None:
        return instance
    return replace(instance, quantities=np.append(header.maximums, np.ones(instance.n_items - header.goods, np.int64)))


def _goods_and_units(listed: Numbers, n_goods: int) -> tuple[Numbers, Longs]:
    if (bid := first(listed.sizes % 2 == 1)) is not None:
        raise InputError("under 'maximums', each good is followed by its units", line=int(listed.lines[bid]))
    goods, units = (Numbers(listed.values[side::2], listed.starts // 2, listed.lines) for side in (0, 1))
    if (entry := first(((goods.values < 0) | (goods.values >= n_goods)) & (units.values != 1))) is not None:
        cause = f"good {spell(goods.values[entry])} is not among the {n_goods} goods, and a dummy has one unit"
        raise InputError(cause, line=goods.line_of(entry))
    return goods, units.indices("the number of units", 1, MAX_UNITS)


def _header(text: bytes) -> _Header:
    if short := _SHORT_HEADER.match(text):
        check_counts(int(short[2]), int(short[1]), line_at(text, short.end()))
        return _Header(int(short[1]), int(short[2]), MAX_ITEMS, short.end())
    counts: dict[bytes, int] = {}
    end, maximums = 0, None
    while found := _KEYWORD_LINE.match(text, end):
        keyword, value, end = found[1].lower(), found[2].strip(), found.end()
        line = line_at(text, end)
        if keyword == b"maximums" and maximums is None:
            maximums = Numbers.parse(value, None, line).indices("the maximum", 0, MAX_UNITS)
            continue
        if keyword not in (b"goods", b"bids", b"dummy") or keyword in counts or not re.fullmatch(rb"\d{1,30}", value):
            raise InputError(
                f"expected 'goods', 'bids' and 'dummy' once each with a count, not {quote(found[0].strip())}", line=line
            )
        counts[keyword] = int(value)
        check_counts(counts.get(b"bids", 0), counts.get(b"goods", 0) + counts.get(b"dummy", 0), line)
    for keyword in (b"goods", b"bids"):
        if keyword not in counts:
            raise InputError(f"the header has no {quote(keyword)} line", line=line_at(text, end))
    goods, dummies = counts[b"goods"], counts.get(b"dummy", 0)
    if maximums is not None and (len(maximums) not in (goods, goods + dummies) or (maximums[goods:] != 1).any()):
        cause = f"'maximums' needs a number for each of the {goods} goods, and 1 for any dummy"
        raise InputError(cause, line=line_at(text, end))
    return _Header(goods, counts[b"bids"], dummies, end, None if maximums is None else maximums[:goods])


def _bid_lines(body: bytes, first_line: int, decimal: str | None) -> Numbers:
    if extra := re.search(rb"#[ \t]*+[^\n]", body):
        raise InputError("a bid ends at its '#', but more follows", line=first_line + line_at(body, extra.start()) - 1)
    bids = Numbers.parse(body.replace(b"#", b" "), decimal, first_line)
    codes = np.frombuffer(body, np.uint8)
    closed = np.searchsorted(np.flatnonzero(codes == ord("\n")), np.flatnonzero(codes == ord("#"))) + first_line
    if (bid := first(~np.isin(bids.lines, closed))) is not None:
        raise InputError("the bid does not end with '#'; is the file cut off?", line=int(bids.lines[bid]))
    if (bid := first(bids.sizes < 2)) is not None:
        raise InputError("the bid needs an id and a price", line=int(bids.lines[bid]))
    return bids


def _ids(bids: Numbers) -> Longs:
    ids = Numbers.of_table(bids.column(0)[:, None], bids.lines).indices("bid id", 0, _LARGEST_ID)
    if (bid := first_repeat(ids)) is not None:
        raise InputError(f"bid id {ids[bid]} is used twice", line=int(bids.lines[bid]))
    return ids


def _with_dummies(whole: Instance, ids: Longs, n_goods: int, highest: int) -> Instance:
    """Bids linked by dummies are one bidder's. A dummy is an XOR group, unless one of its bids has another dummy.

    A bid can be in one group only, so such a dummy stays an item, which means the same for the winners.
    Goods beyond `highest` stand for negative ones.
    """

    def name(dummy: int) -> str:
        return f"dummy {dummy if dummy <= highest else highest - dummy}"

    owners, goods = row_of_each(whole.bid_starts), whole.bid_items
    is_dummy = goods >= n_goods
    overlaps = is_dummy & (np.bincount(owners[is_dummy], minlength=whole.n_bids) > 1)[owners]
    kept = np.unique(goods[overlaps])
    is_group = is_dummy & ~np.isin(goods, kept)
    groups = np.full(whole.n_bids, -1, np.int32)
    groups[owners[is_group]] = goods[is_group] - n_goods

    bidders: NDArray[np.object_] = ids.astype(object)
    leaders = _leaders(owners[overlaps].tolist(), goods[overlaps].tolist())
    names = {dummy: name(leaders.get(dummy, dummy)) for dummy in np.unique(goods[is_dummy]).tolist()}
    bidders[owners[is_dummy]] = np.array([names[dummy] for dummy in goods[is_dummy].tolist()], object)

    items = np.where(is_dummy, n_goods + np.searchsorted(kept, goods), goods)[~is_group]
    starts = starts_of(np.bincount(owners[~is_group], minlength=whole.n_bids))
    item_names = np.arange(n_goods)
    if len(kept):
        item_names = np.array([*range(n_goods), *map(name, kept.tolist())], object)
    units = None if whole.bid_units is None else whole.bid_units[~is_group]
    return Instance(whole.prices, starts, items, len(item_names), ids, item_names, bidders, groups, bid_units=units)


def _leaders(bids: list[int], dummies: list[int]) -> dict[int, int]:
    """Connected components: for each dummy, the lowest one that it is linked to through bids."""
    parents = {dummy: dummy for dummy in dummies}

    def root(dummy: int) -> int:
        while parents[dummy] != dummy:
            parents[dummy] = parents[parents[dummy]]
            dummy = parents[dummy]
        return dummy

    first_dummy: dict[int, int] = {}
    for bid, dummy in zip(bids, dummies, strict=True):
        low, high = sorted((root(first_dummy.setdefault(bid, dummy)), root(dummy)))
        parents[high] = low
    return {dummy: root(dummy) for dummy in parents}


def write(instance: Instance) -> Written:
    bare, losses = lower(instance, first_number=0, holds_groups=True)
    return _lines(bare, instance.n_items), losses


def _lines(bare: Instance, n_goods: int) -> Iterator[str]:
    yield f"goods {n_goods}\nbids {bare.n_bids}\ndummy {bare.n_items - n_goods}"
    yield "" if bare.is_plain else " ".join(["maximums", *map(str, bare.item_quantities.tolist())])
    for bid, (price, goods) in enumerate(zip(bare.prices.tolist(), bundles(bare), strict=True)):
        listed = goods if bare.is_plain else chain(*zip(goods, bare.units_of(bid).tolist(), strict=True))
        yield "\t".join([str(bid), spell(price), *map(str, listed), "#"])
