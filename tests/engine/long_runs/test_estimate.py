"""Probes of a search's tree."""

import json
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack.cli.main import main
from setpack.engine.long_runs.probes import Prober
from tests.engine.searches import bitset, contested, priced, whole_part
from tests.oracles import random_auction, sparse_auction


@pytest.mark.parametrize(
    ("search", "instance"),
    [(bitset, sparse_auction(0, 200, 32, "whole")), (priced, sparse_auction(0, 145, 13, "whole"))],
)
def test_probes_count_the_nodes_to_within_a_factor_of_three(search, instance):
    problem = contested(instance)
    solved, part = whole_part(problem), whole_part(problem)
    first = bitset(solved)
    while first.slots:
        first.step()
    part.offer(solved.winners)
    counted = whole_part(problem)
    counted.offer(solved.winners)
    again, prober = search(counted), Prober(search(part), np.random.default_rng(0))
    while again.slots:
        again.step()
    while len(prober.sizes) < 20:
        prober.step()
    assert counted.whole.nodes > 1000
    assert 1 / 3 < np.mean(prober.sizes) / counted.whole.nodes < 3


def test_an_easy_auction_is_proved_on_the_way():
    found = setpack.estimate(instance := random_auction(3, 12))
    assert (found.proved, found.objective) == (True, setpack.solve(instance).objective)


def test_the_command_gives_hours_and_a_range(tmp_path, capsys):
    setpack.write(sparse_auction(1, 350, 50, "whole"), tmp_path / "bids.json")
    with pytest.raises(SystemExit):
        main(["estimate", str(tmp_path / "bids.json"), "--time-limit", "3", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert not found["proved"]
    assert found["objective"] < found["bound"]
    assert found["probes"] == 0 or 0 < found["low"] < found["hours"] < found["high"]


def test_a_tender_is_refused():
    with pytest.raises(setpack.InputError, match="an estimate is for plain set packing only"):
        setpack.estimate(replace(random_auction(3, 12), sense="buy"))
