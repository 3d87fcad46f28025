import networkx
import pytest

from setpack import InputError, Instance
from setpack.auction.rates import Offer, Rates
from setpack.examples import toy2
from setpack.graph.conflict import MAX_GRAPH_BIDS
from setpack.graph.export import to_networkx, write_graphml


def test_networkx_gets_ids_prices_and_conflicts():
    graph = to_networkx(toy2())
    assert dict(graph.nodes(data="price")) == {1: 10, 2: 12, 3: 18, 4: 22}
    assert sorted(graph.edges) == [(1, 3), (2, 4), (3, 4)]


def test_graphml_keeps_names_as_text_and_joins_alternatives(tmp_path):
    ids, bidders = ['<a "b">', "ç&\x1b", "c"], ["P", "</data>", "</data>"]
    instance = Instance.from_bundles([1.5, 2, 3], [[0], [0], [1]], bid_ids=ids, bidders=bidders, xor_groups=[-1, 0, 0])
    write_graphml(instance, tmp_path / "graph.graphml")
    graph = networkx.read_graphml(tmp_path / "graph.graphml")
    assert list(graph.edges) == [('<a "b">', "ç&\\x1b"), ("ç&\\x1b", "c")]
    assert graph.nodes["c"] == {"price": 3, "bidder": "</data>"}


def test_too_large_a_graph_is_refused_and_leaves_no_file(tmp_path):
    instance = Instance.from_bundles([1] * (MAX_GRAPH_BIDS + 1), [[]] * (MAX_GRAPH_BIDS + 1))
    with pytest.raises(InputError, match="bids at most"):
        write_graphml(instance, tmp_path / "graph.graphml")
    assert not list(tmp_path.iterdir())


def test_an_auction_with_rates_has_no_conflict_graph(tmp_path):
    instance = Instance.from_bundles([2], [[0]], quantities=[5], rates=Rates.of([Offer([(5, 2)])]))
    for export in (to_networkx, lambda instance: write_graphml(instance, tmp_path / "graph.graphml")):
        with pytest.raises(InputError, match=r"bids that win whole.*a sale with part awards"):
            export(instance)
    assert not list(tmp_path.iterdir())
