"""In-out separation changes how the core constraints are found, and never the payments."""

import math
from fractions import Fraction

import numpy as np
import pytest

import setpack
from setpack.methods import auto
from setpack.payments import core, in_out_separation
from setpack.payments.active_set import ActiveSetQP
from setpack.payments.nearest import Nearest
from setpack.reoptimise.warm_tree import WarmTree
from tests.payments.test_against_coalitions import assert_nearest_least_core_point, auction_with_rules
from tests.reoptimise.test_subproblems import KINDS, auction
from tests.subproblems import seeds


@pytest.fixture(autouse=True)
def in_out_at_once(monkeypatch):
    auto.METHOD.prepare_for(plain=False)
    monkeypatch.setattr(core, "FEW_ROUNDS", 0)


def test_the_moving_point_stays_with_the_exact_one():
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        caps = rng.integers(1, [4, 1000][seed % 2], 15)
        point, nearest = ActiveSetQP(caps.astype(float)), Nearest(dict(enumerate(map(Fraction, caps.tolist()))))
        for added in range(60):
            group = rng.choice(15, rng.integers(1, 10), replace=False)
            most = int(caps[group].sum() * rng.uniform(0.3, 1))
            point.add(group, most)
            nearest.add(frozenset(group.tolist()), most)
            moved = point.solve()
            if added % 10 == 9:
                assert moved == pytest.approx([float(each) for each in nearest.solve().values()], abs=1e-5), seed


def test_in_out_payments_meet_the_definition():
    for seed in range(60):
        result = setpack.solve(auction_with_rules(seed), payments="core")
        if result.winners:
            assert_nearest_least_core_point(result)


@pytest.mark.parametrize("kind", KINDS)
def test_in_out_payments_are_those_of_plain_rounds(monkeypatch, kind):
    roam, passes = WarmTree.roam, []
    monkeypatch.setattr(WarmTree, "roam", lambda *given: passes.append(kind) or roam(*given))
    monkeypatch.setattr("setpack.reoptimise.warm_tree.ROAMING_WORK", 20)
    for seed in seeds(2):
        in_out = setpack.solve(auction(seed, kind), payments="core").payments
        with monkeypatch.context() as patch:
            patch.setattr(core, "FEW_ROUNDS", math.inf)
            assert in_out == pytest.approx(setpack.solve(auction(seed, kind), payments="core").payments), seed
    assert passes or kind in ("covering", "quantities")


def test_a_separation_that_is_wrong_changes_no_payment(monkeypatch):
    right = setpack.solve(auction(0, "packing"), payments="core").payments
    monkeypatch.setattr(in_out_separation.ActiveSetQP, "solve", lambda point: point._caps / 2)
    assert setpack.solve(auction(0, "packing"), payments="core").payments == pytest.approx(right)
