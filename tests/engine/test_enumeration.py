"""Small auctions, settled with no compiled code."""

import pytest

from setpack.engine.enumeration import settle_by_enumeration
from setpack.methods.runner import result_of
from tests.general_oracle import best_total, random_general_auction
from tests.oracles import brute_force, random_auction, sparse_auction


def enumerated(instance):
    return result_of(settle_by_enumeration, instance, "auto", None)


def test_it_agrees_with_brute_force_on_every_kind():
    statuses = set()
    for seed in range(300):
        assert enumerated(plain := random_auction(seed)).objective == pytest.approx(brute_force(plain), rel=1e-10)
        result, best = enumerated(instance := random_general_auction(seed)), best_total(instance)
        assert result.objective == (None if best is None else pytest.approx(float(best), rel=1e-9))
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_it_claims_no_proof_where_it_gives_up():
    assert enumerated(sparse_auction(0, 60, 3, "whole")).status == "feasible"
