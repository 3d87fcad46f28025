"""METIS graphs: `vertices edges [format]`, then each vertex's weight and neighbours. An edge joins rival bids."""

import re

import numpy as np

from setpack.auction.instance import Instance
from setpack.errors import InputError
from setpack.formats.benchmarks.dimacs import auction_of_conflicts, check_graph_sense, distinct_pairs
from setpack.formats.limits import check_counts
from setpack.formats.messages import first
from setpack.formats.numbers import Numbers, outside
from setpack.formats.source import Source
from setpack.support.arrays import Floats, Longs, row_of_each

_COMMENT_LINE = re.compile(rb"^[ \t]*+%", re.MULTILINE)
# Three digits say whether a line gives the vertex's size, its weight, and a weight after each neighbour.
_FORMATS = (0, 1, 10, 11, 100, 101, 110, 111)


def read(source: Source) -> Instance:
    check_graph_sense(source.options, may_be_cover=True)
    prices, pairs = graph(source)
    source.notes.use("each edge", "two bids that cannot both win")
    if _header(source.numbers)[2] % 10:
        source.notes.leave_out("the edges' weights", "a conflict has no weight")
    return auction_of_conflicts(prices, pairs)


def graph(source: Source) -> tuple[Floats, Longs]:
    """The weights, and the edges with vertices from 0."""
    n_vertices, n_edges, format = _header(source.numbers)
    body, leading = source.numbers.without_first_line(), format // 100 + format // 10 % 10
    vertices = _vertex_of_each_line(source, n_vertices, may_be_empty=leading == 0)
    if (short := first((body.sizes < leading) | ((body.sizes - leading) % (1 + format % 10) > 0))) is not None:
        raise InputError(f"the line lacks a number that the format {format} calls for", line=int(body.lines[short]))
    prices = body.column(leading - 1) if format // 10 % 10 else np.ones(n_vertices)
    listed = body.after(leading)
    if format % 10:
        listed = Numbers(listed.values[::2], listed.starts // 2, listed.lines)
    ends, others = vertices[row_of_each(listed.starts)], listed.indices("vertex", 1, n_vertices) - 1
    if (entry := first((ends == others) | ~np.isin(ends << 32 | others, others << 32 | ends))) is not None:
        fault = "itself" if ends[entry] == others[entry] else f"vertex {others[entry] + 1}, which does not list it"
        raise InputError(f"vertex {ends[entry] + 1} lists {fault}", line=listed.line_of(entry))
    pairs = distinct_pairs(np.column_stack([ends, others]))
    if not len(ends) == 2 * len(pairs) == 2 * n_edges:
        raise InputError(f"the header says {n_edges} edges, but {len(ends) / 2:g} follow", line=_first_line(source))
    return prices, pairs


def _first_line(source: Source) -> int:
    return int(source.numbers.lines[0])


def _header(numbers: Numbers) -> tuple[int, int, int]:
    header = numbers.values[: numbers.starts[1]] if len(numbers.lines) else numbers.values
    line = numbers.line_of(0) if len(header) else None
    format, n_weights = [*header[2:], *(0, 1)[max(len(header) - 2, 0) :]][:2]
    if not 2 <= len(header) <= 4 or outside(header, 0, np.inf).any() or format not in _FORMATS or n_weights > 1:
        raise InputError("expected 'VERTICES EDGES', and then a format such as 10 for one weight each", line=line)
    check_counts(header[0], header[1], line)
    return int(header[0]), int(header[1]), int(format)


def _vertex_of_each_line(source: Source, n_vertices: int, may_be_empty: bool) -> Longs:
    """A vertex without a weight or a neighbour has an empty line."""
    lines = source.numbers.lines
    vertices = np.arange(len(lines) - 1)
    if may_be_empty and len(vertices) < n_vertices:
        breaks = np.flatnonzero(np.frombuffer(source.plain, np.uint8) == ord("\n"))
        comments = np.searchsorted(breaks, [found.start() for found in _COMMENT_LINE.finditer(source.plain)]) + 1
        counted = lines - np.searchsorted(comments, lines)
        vertices = counted[1:] - counted[0] - 1
        if vertices.max(initial=-1) < n_vertices <= len(breaks) + 1 - len(comments) - counted[0]:
            return vertices
    if len(vertices) != n_vertices:
        cause = f"the header says {n_vertices} vertices, but {len(vertices)} follow"
        raise InputError(cause, line=_first_line(source))
    return vertices
