import threading

import pytest

from setpack.engine.portfolio.search import Search


@pytest.fixture
def stop_after(monkeypatch, kernels):
    """Searches pause after every node and get no help. Gives an event that is set after so many more nodes."""
    monkeypatch.setattr("setpack.engine.bitset.search.SLICE_WORK", 1)
    monkeypatch.setattr("setpack.engine.bitset.search.FIRST_SLICE_WORK", 1)
    monkeypatch.setattr("setpack.engine.lagrangian.search.SLICE_ENTRIES", 1)
    monkeypatch.setattr("setpack.engine.lagrangian.lane_subtree.SLICE_ENTRIES", 1)
    for helper in ("local_search.annealing.Annealing", "local_search.neighbourhood.NeighbourhoodSearch"):
        monkeypatch.setattr(f"setpack.engine.{helper}.slots", 0)
    monkeypatch.setattr("setpack.engine.long_runs.division.FIRST_SECONDS", 1e-9)
    monkeypatch.setattr("setpack.engine.long_runs.division.PROBE_SECONDS", 1e-9)
    monkeypatch.setattr("setpack.engine.long_runs.division.ALLOCATION_SHARE", 1e-30)
    monkeypatch.setattr("setpack.engine.long_runs.division.MOST_ALLOCATION_SECONDS", 0)
    monkeypatch.setattr("setpack.engine.portfolio.parts.LEAST_SECONDS", 0)
    countdown, step = {"left": float("inf"), "stop": threading.Event()}, Search.step

    def counted_step(search):
        step(search)
        countdown["left"] -= 1
        if countdown["left"] <= 0:
            countdown["stop"].set()

    def after(n_steps):
        countdown.update(left=n_steps, stop=threading.Event())
        return countdown["stop"]

    monkeypatch.setattr(Search, "step", counted_step)
    return after
