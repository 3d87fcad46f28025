import gzip
import random

import pytest

from tests.formats.mutation import is_read, mutated

SAMPLES = {
    "orlib.dat": "3 4\n10.5 12 18 22\n2\n1 3\n2\n2 4\n2\n3 4\n",
    "list.txt": "3 4\n10.5 1\n12 2\n18 1 3\n22 2 3\n",
    "cats.txt": "% note\ngoods 2\nbids 3\ndummy 2\n0 1.5 0 2 #\n1 2 1 2 3 #\n2 3 0 1 #\n",
    "graph.clq": "c note\np edge 3 2\nn 1 2.5\ne 1 2\ne 2 3\n",
    "graph.mis": "p edge 3 2\nv 1 2.5\ne 1 2\ne 2 3\n",
    "bids.csv": "id,bidder,price,items,group\n1,P,$28.5,A,g\n2,P,\"1,020\",['B'],g\n3,R,32,A;B,\nTotal,,9,,\n",
    "long.csv": "lance;licitante;produto;valor;qtd;reserva\n1;P;A;28,5;1;2\n2;R;A;32;1;2\n;;B;;1;3\n",
    "marks.tsv": "bidder\tA\tB\tbid\tprice\nP\t1\t0\t1\t28\nR\tx\t1\t2\t32\n",
    "matrix.csv": "Title\nitem,a,b,reserve\nbidder,P,Q,\nA,1,1,2\nB,0,1,\nprice,5,7,\n",
    "grid.csv": "Lot,Volume,Ash,Elm,Lowest\nA,1,5,6,5\nB,1,8,n/a,8\nA + B,,12,,12\nTotal,,25,6,\n",
    "graph.metis": "3 2 10\n15 2\n17 1 3\n16 2\n",
    "dense.txt": "2 3\n1 0 1\n0 1 1\n7 8.5 9\n",
    "a.json": '{"format_version": 1, "items": ["A", 2], "reserves": [0, 1],\n'
    '"bids": [{"id": 1, "bidder": "P", "price": 2.5, "items": ["A", 2], "xor_group": 0}]}',
    "a.lp": "Maximize\n o: 3 x + 2 y\nSubject To\n c: x + y <= 1\nBounds\n 0 <= x <= 1\nGeneral\n x\nBinary\n y\nEnd\n",
    "a.mps": "NAME a\nOBJSENSE\n MAX\nROWS\n N o\n L c\nCOLUMNS\n x o 3 c 1\n y o 2 c 1\nRHS\n r c 1\n"
    "RANGES\n r c 1\nBOUNDS\n BV b x\n UI b y 1\nENDATA\n",
}


@pytest.mark.filterwarnings("ignore::setpack.InputWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_gives_an_auction_or_a_refusal(saved, name):
    rng, content = random.Random(name), SAMPLES[name].encode()
    assert is_read(saved(content, name))
    assert {is_read(saved(mutated(content, rng), name)) for _ in range(300)} == {True, False}


def test_a_mutated_archive_gives_an_auction_or_a_refusal(saved):
    rng, content = random.Random(0), gzip.compress(SAMPLES["bids.csv"].encode(), mtime=0)
    assert False in [is_read(saved(mutated(content, rng))) for _ in range(100)]
