"""Dividing time between activities."""

from setpack.auction.modelling import packing_of
from setpack.engine.portfolio import turns
from setpack.engine.run import Run
from tests.oracles import sparse_auction


def test_an_activity_whose_share_has_grown_does_not_wait_off_its_old_debt(monkeypatch):
    order, clock = [], iter(range(10**6))
    monkeypatch.setattr(turns, "time", type("Clock", (), {"perf_counter": staticmethod(lambda: next(clock))}))

    class Counted(turns.BaseActivity):
        def step(self):
            order.append(self)

    run = Run(packing_of(sparse_auction(0, 60, 3, "whole")))
    steady, rising = Counted(run), Counted(run)
    turns.take_turns(
        run, [rising, steady], lambda: {steady: 1, rising: 1 if order else 0.001} if len(order) < 20 else {}
    )
    assert 9 <= order.count(rising) <= 11
