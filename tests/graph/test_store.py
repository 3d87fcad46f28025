import numpy as np
import pytest

from setpack import InputError
from setpack.auction.modelling import packing_of
from setpack.examples import energy
from setpack.graph.cliques import maximal_cliques
from setpack.graph.conflict import ConflictGraph
from setpack.graph.store import load_cliques, load_graph, save_cliques, save_graph


@pytest.fixture
def graph():
    return ConflictGraph.of(packing_of(energy()))


def test_a_graph_or_the_lack_of_one_comes_back(graph, tmp_path):
    save_graph(graph, tmp_path / "graph.npz")
    assert np.array_equal(load_graph(tmp_path / "graph.npz").rows, graph.rows)
    save_graph(None, tmp_path / "graph.npz")
    assert load_graph(tmp_path / "graph.npz") is None


@pytest.mark.parametrize("limit", [0, 3, 100])
def test_cliques_come_back_with_their_time_and_completeness(graph, tmp_path, limit):
    saved = maximal_cliques(graph, limit)
    save_cliques(saved, tmp_path / "cliques.npz")
    loaded = load_cliques(tmp_path / "cliques.npz")
    assert [clique.tolist() for clique in loaded] == [clique.tolist() for clique in saved]
    assert (loaded.complete, loaded.seconds) == (saved.complete, saved.seconds)


def test_a_missing_newer_wrong_or_cut_off_file_is_refused(graph, tmp_path):
    path = tmp_path / "graph.npz"
    with pytest.raises(InputError, match="No such file"):
        load_graph(path)
    np.savez(path, format_version=2)
    with pytest.raises(InputError, match="version 2 is newer"):
        load_graph(path)
    save_graph(graph, path)
    with pytest.raises(InputError, match="a graph file, not a cliques file"):
        load_cliques(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged"):
        load_graph(path)
