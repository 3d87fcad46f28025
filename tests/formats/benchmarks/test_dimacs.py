import pytest

from tests.oracles import brute_force

PATH = "c a path of three\np edge 3 2\nn 1 2.5\nv 2 4\ne 1 2\n\ne 2 3\n"


def test_the_suffix_or_the_flag_says_what_an_edge_means(load, refusal):
    assert brute_force(load(PATH, "g.wclq")) == brute_force(load(PATH, "g.mis", format="dimacs-clique")) == 6.5
    assert brute_force(load(PATH, "g.mwvc")) == brute_force(load(PATH, format="dimacs-conflict")) == 4
    assert "--format dimacs-clique" in refusal(PATH, "g.col")


def test_edges_may_be_listed_in_both_directions(load):
    assert load(PATH + "e 2 1\ne 3 2\n", "g.mis").n_items == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("e 2 3", "", "line 2: the header says 2 edges, but 1 follow"),
        ("e 2 3", "e 4 2", "line 7: vertex 4 is out of range"),
        ("e 2 3", "e 3", "line 7: expected 'e VERTEX VERTEX'"),
        ("e 2 3", "e 3 3", "line 7: vertex 3 cannot conflict with itself"),
        ("v 2", "v 1", "line 4: vertex 1 is given a weight twice"),
        ("2.5", "inf", "line 3: 'inf' is not a finite number"),
        ("edge 3", "edge 1000000000000", "line 2: 1,000,000,000,000 bids are more than the limit"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(refusal, old, new, message):
    assert refusal(PATH.replace(old, new), "g.mis").startswith(message)


def test_a_complement_too_large_to_hold_is_refused(refusal):
    assert "pairs of vertices have no edge, more than the limit" in refusal("p edge 100000 0\n", "g.clq")
