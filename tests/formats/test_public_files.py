import numpy as np
import pytest

from setpack.auction.modelling import packing_of
from setpack.formats.registry import read

FORMATS = {
    "emse": {"orlib"},
    "paper": {"orlib"},
    "lau-goh": {"bidlist"},
    "sandholm": {"bidlist"},
    "cats": {"cats"},
    "samples": {"lp", "dimacs-clique", "dimacs-conflict"},
}


def conflicts(instance):
    starts, bids = packing_of(instance).by_item
    matrix = np.eye(instance.n_bids, dtype=bool)
    for rivals in np.split(bids, starts[1:-1]):
        matrix[rivals[:, None], rivals] = True
    return matrix


@pytest.mark.parametrize("dataset", FORMATS)
def test_every_public_file_is_read_with_no_flag(mirror, dataset):
    assert {read(path).account.format for path in (mirror / dataset).iterdir()} == FORMATS[dataset]


@pytest.mark.parametrize(
    ("sample", "twin", "scale"),
    [
        ("3atom-500-1000-0000.lp", "cats/3atom-500-1000-0000.txt", 1),
        ("arbitrary-100-100-0000.lp", "cats/arbitrary-100-100-0000.txt", 1),
        ("arbitrary-500-1000-0000.lp", "cats/arbitrary-500-1000-0000.txt", 1),
        ("in401.grf", "lau-goh/in401.txt", 1000),
    ],
)
def test_twins_have_the_same_prices_and_conflicts(mirror, sample, twin, scale):
    one, other = read(mirror / "samples" / sample), read(mirror / twin)
    order, other_order = np.argsort(one.prices), np.argsort(other.prices)  # the graph has its own order of bids
    assert one.prices[order] == pytest.approx(other.prices[other_order] * scale, abs=scale // 1000)
    assert (conflicts(one)[np.ix_(order, order)] == conflicts(other)[np.ix_(other_order, other_order)]).all()
