"""DIMACS graphs: a vertex is a bid, and each pair of bids in conflict shares an item of its own."""

import re

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.limits import MAX_ITEMS, check_counts
from setpack.formats.messages import first, first_repeat, line_at, quote
from setpack.formats.numbers import Numbers
from setpack.formats.options import ReadOptions
from setpack.formats.source import Source
from setpack.support.arrays import Floats, Longs, transpose

_COMMENT = re.compile(rb"^[ \t]*+[c%#].*", re.MULTILINE | re.IGNORECASE)
_HEADER = re.compile(rb"\s*+p[ \t]+(?:edges?|col|clq)[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*+(?=\n|\Z)", re.IGNORECASE)
_ODD_LINE = re.compile(rb"\n[ \t]*+(?![env][ \t]++\S++[ \t]++\S++[ \t]*+(?:\n|\Z))([^\n]+)")
# A line's letter becomes a number, so that the whole body is numbers.
_EDGE, _WEIGHT = 0, 1
_LETTERS = {b"e": _EDGE, b"n": _WEIGHT, b"v": _WEIGHT}


def read_conflicts(source: Source) -> Instance:
    """An edge joins two bids that cannot both win."""
    check_graph_sense(source.options, may_be_cover=True)
    prices, pairs, lines = _graph(source)
    if (loop := first(pairs[:, 0] == pairs[:, 1])) is not None:
        raise InputError(f"vertex {pairs[loop, 0] + 1} cannot conflict with itself", line=int(lines[loop]))
    return auction_of_conflicts(prices, distinct_pairs(pairs))


def read_cliques(source: Source) -> Instance:
    """An edge joins two bids that can both win."""
    check_graph_sense(source.options, may_be_cover=False)
    prices, pairs, _ = _graph(source)
    n_bids, pairs = len(prices), distinct_pairs(pairs[pairs[:, 0] != pairs[:, 1]])
    if (n_conflicts := n_bids * (n_bids - 1) // 2 - len(pairs)) > MAX_ITEMS:
        raise InputError(f"{n_conflicts:,} pairs of vertices have no edge, more than the limit of {MAX_ITEMS:,}")
    conflicts = ~np.tri(n_bids, dtype=np.bool_)
    conflicts[pairs[:, 0], pairs[:, 1]] = False
    return auction_of_conflicts(prices, np.argwhere(conflicts))


def check_graph_sense(options: ReadOptions, may_be_cover: bool) -> None:
    """Buying each edge at least once is the cheapest vertex cover. No other tender has a meaning in a graph."""
    if options.buy and not (may_be_cover and options.allow_surplus):
        remedy = "add --allow-surplus for its cheapest vertex cover, or " if may_be_cover else ""
        raise InputError(f"--buy contradicts the file, which is a graph of bids; {remedy}drop the flag")


def auction_of_conflicts(prices: Floats, conflicts: Longs) -> Instance:
    check_counts(len(prices), len(conflicts))
    starts = np.arange(0, conflicts.size + 1, 2)
    return Instance(prices, *transpose(starts, conflicts.ravel(), len(prices)), len(conflicts))


def distinct_pairs(pairs: Longs) -> Longs:
    keys = np.sort(pairs.min(axis=1) << 32 | pairs.max(axis=1))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def _graph(source: Source) -> tuple[Floats, Longs, Longs]:
    """The weights, the edges with vertices from 0, and each edge's line."""
    text = _COMMENT.sub(b"", source.plain).lower()
    header = _HEADER.match(text)
    line = line_at(text, header.end() if header else len(text) - len(text.lstrip()))
    if not header:
        raise InputError("expected 'p edge VERTICES EDGES'", line=line)
    n_vertices, n_edges = int(header[1]), int(header[2])
    check_counts(n_vertices, 0, line)
    body = _body(text[header.end() :], line, source.options.decimal)
    table = body.values.reshape(-1, 3)
    is_edge = table[:, 0] == _EDGE

    edges = Numbers.of_table(table[is_edge, 1:], body.lines[is_edge])
    pairs = edges.indices("vertex", 1, n_vertices).reshape(-1, 2) - 1
    # Some files list each edge in both directions and count it once.
    if n_edges != len(pairs) and n_edges != len(distinct_pairs(pairs)):
        raise InputError(f"the header says {n_edges} edges, but {len(pairs)} follow", line=line)

    weighted = Numbers.of_table(table[~is_edge, 1:2], body.lines[~is_edge])
    vertices = weighted.indices("vertex", 1, n_vertices) - 1
    if (repeat := first_repeat(vertices)) is not None:
        raise InputError(f"vertex {vertices[repeat] + 1} is given a weight twice", line=weighted.line_of(repeat))
    prices = np.ones(n_vertices)
    prices[vertices] = table[~is_edge, 2]
    return prices, pairs, edges.lines


def _body(text: bytes, first_line: int, decimal: str | None) -> Numbers:
    if odd := _ODD_LINE.search(text):
        line = first_line + line_at(text, odd.end()) - 1
        raise InputError(f"expected 'e VERTEX VERTEX' or 'n VERTEX WEIGHT', not {quote(odd[1])}", line=line)
    text = re.sub(rb"\n[ \t]+", b"\n", text)
    for letter, kind in _LETTERS.items():
        text = text.replace(b"\n" + letter, b"\n%d" % kind)
    body = Numbers.parse(text, decimal, first_line)
    if (odd_line := first(body.sizes != 3)) is not None:
        raise InputError("expected a letter and two numbers", line=int(body.lines[odd_line]))
    return body
