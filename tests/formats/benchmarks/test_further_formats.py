import networkx as nx
import pytest

from tests.formats.helpers import bids_of, optimum


@pytest.mark.parametrize("format", ["", "1", "10", "011", "110"])
def test_a_metis_graph_gives_its_heaviest_independent_set(load, format):
    for seed in range(8):
        graph, code = nx.gnm_random_graph(9, 10, seed), format.zfill(3)
        weights = {vertex: (vertex * seed) % 7 + 1 if code[1] == "1" else 1 for vertex in graph}
        lines = [
            " ".join(["3"] * int(code[0]) + [str(weights[vertex])] * int(code[1]))
            + "".join(f" {other + 1}" + " 4" * int(code[2]) for other in graph[vertex])
            for vertex in graph
        ]
        instance = load("\n".join(["% a graph", f"9 10 {format}", *lines[:4], "% more", *lines[4:], ""]))
        rivals = nx.complement(graph)
        nx.set_node_attributes(rivals, weights, "weight")
        assert (instance.account.format, optimum(instance)) == ("metis", nx.max_weight_clique(rivals)[1])


def test_a_faulty_graph_is_refused_or_doubted(load, refusal):
    text = "3 2 10\n15 2\n17 1 3\n16 1\n"
    assert refusal(text, "a.graph") == "line 3: vertex 2 lists vertex 3, which does not list it"
    assert "only just fits a bid list" in load(text).account.doubts[0]
    assert load(text, format="bidlist").account.doubts == ()


def test_a_file_that_is_valid_in_two_formats_is_doubted(load):
    assert "also valid as metis" in load("3 3\n2 3\n1 3\n1 2\n").account.doubts[0]


def test_a_graph_under_buy_is_a_vertex_cover_or_nothing(load, refusal):
    text = "p edge 2 1\ne 1 2\n"
    assert "--allow-surplus" in refusal(text, "a.mwvc", buy=True)
    assert load(text, "a.mwvc", buy=True, allow_surplus=True).sense == "buy"
    assert "--buy contradicts" in refusal(text, "a.clq", buy=True, allow_surplus=True)


def test_a_dense_matrix_has_a_row_for_each_item_and_then_the_prices(load, refusal):
    text = "2 3\n1 0 1\n0 1 1\n7 8.5 9\n"
    assert bids_of(load(text)) == [(1, 7, {1}), (2, 8.5, {2}), (3, 9, {1, 2})]
    assert "take 11 numbers, but there are 10" in refusal(text[:-2])


def test_cats_with_maximums_has_units_after_each_good(load, refusal):
    text = "goods 2\nbids 2\nmaximums 4 1\n0 7.5 1 1 0 3 #\n1 2 0 2 #\n"
    instance = load(text)
    assert (instance.quantities.tolist(), instance.bid_units.tolist()) == ([4, 1], [3, 1, 2])
    assert refusal(text.replace("0 2 #", "0 #")).startswith("line 5: under 'maximums', each good is followed by")
    assert "a number for each of the 2 goods" in refusal(text.replace("4 1", "4"))


def test_the_negative_goods_of_sats_are_dummies(load):
    instance = load("goods 2\nbids 3\ndummy 2\n0 4 0 -1 #\n1 5 1 -1 #\n2 2 0 -2 #\n")
    assert bids_of(instance) == [("dummy -1", 4, {0}), ("dummy -1", 5, {1}), ("dummy -2", 2, {0})]
    assert optimum(instance) == 7
