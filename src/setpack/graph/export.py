"""The conflict graph for other tools. A node is a bid's id, and carries its `price` and `bidder`."""

import re
from collections.abc import Iterator
from os import PathLike
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape, quoteattr

from setpack.auction.instance import Instance, Label
from setpack.auction.modelling import narrow_problem_of
from setpack.errors import InputError
from setpack.graph.conflict import MAX_GRAPH_BIDS, ConflictGraph
from setpack.support.atomic import replacing

if TYPE_CHECKING:
    import networkx

_GRAPHML_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="price" for="node" attr.name="price" attr.type="double"/>
<key id="bidder" for="node" attr.name="bidder" attr.type="string"/>
<graph edgedefault="undirected">
"""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_networkx(instance: Instance) -> "networkx.Graph":
    """The conflict graph: a node for each bid, with its `price` and `bidder`, and an edge between any two rivals."""
    import networkx

    ids = [instance.bid_id(bid) for bid in range(instance.n_bids)]
    graph = networkx.Graph()
    for bid, price in enumerate(instance.prices.tolist()):
        graph.add_node(ids[bid], price=price, bidder=instance.bidder(bid))
    graph.add_edges_from((ids[bid], ids[rival]) for bid, rival in _conflicts(instance))
    return graph


def write_graphml(instance: Instance, path: str | PathLike[str]) -> None:
    """Write the conflict graph as GraphML, which Gephi, yEd and networkx read."""
    # Line by line, since networkx would first build millions of edges in memory, twice.
    ids = [quoteattr(_xml_text(instance.bid_id(bid))) for bid in range(instance.n_bids)]
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.write(_GRAPHML_HEAD)
        for bid, price in enumerate(instance.prices.tolist()):
            bidder = escape(_xml_text(instance.bidder(bid)))
            file.write(f'<node id={ids[bid]}><data key="price">{price}</data>')
            file.write(f'<data key="bidder">{bidder}</data></node>\n')
        file.writelines(f"<edge source={ids[bid]} target={ids[rival]}/>\n" for bid, rival in _conflicts(instance))
        file.write("</graph>\n</graphml>\n")


def _conflicts(instance: Instance) -> Iterator[tuple[int, int]]:
    if not instance.sums_whole_bids:
        raise InputError(f"a conflict graph is of bids that win whole at their own prices, and this is {instance.kind}")
    if instance.n_bids > MAX_GRAPH_BIDS:
        raise InputError(f"a conflict graph holds {MAX_GRAPH_BIDS} bids at most, not {instance.n_bids}")
    graph = ConflictGraph.of(narrow_problem_of(instance).conflicts())
    for bid in range(instance.n_bids):
        rivals = graph.neighbours(bid)
        yield from ((bid, rival) for rival in rivals[rivals > bid].tolist())


def _xml_text(label: Label) -> str:
    """XML cannot hold control characters even as entities, so they are spelt out."""
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], str(label))
