"""A search that is stopped and resumed."""

import json
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import setpack
from setpack import InputError
from tests.engine.long_runs.auctions import SEARCHES, auction_and_optimum
from tests.oracles import sparse_auction
from tests.waiting import wait_until


@SEARCHES
def test_stopped_at_random_it_gives_the_optimum_and_valid_bounds(method, options, stop_after, tmp_path):
    rng, n_stops = np.random.default_rng(0), 0
    for seed in range(30):
        (instance, optimum), result = auction_and_optimum(seed), None
        while result is None or result.status != "optimal":
            limits = {"threads": int(rng.choice([1, 1, 3])), "seed": n_stops, "stop": stop_after(rng.integers(1, 6))}
            earlier, folder = result, tmp_path / str(seed)
            result = setpack.solve(instance, method, options=options, checkpoint=folder, tie_break="none", **limits)
            assert result.bound >= optimum.expected * (1 - 1e-9)
            assert earlier is None or (result.objective >= earlier.objective and result.bound <= earlier.bound + 1e-9)
            n_stops += 1
            assert n_stops < 3000
        assert result.objective == optimum
    assert n_stops > 60


def test_resuming_repeats_little_work(stop_after, tmp_path):
    instance = sparse_auction(3, 90, 16, "whole")
    nodes = setpack.solve(instance, "bitset", tie_break="none").nodes
    first, second, third = (
        setpack.solve(instance, "bitset", checkpoint=tmp_path, stop=stop_after(steps), tie_break="none")
        for steps in (0.7 * nodes, np.inf, np.inf)
    )
    assert (first.status, second.status, third.status) == ("feasible", "optimal", "optimal")
    assert second.nodes < 0.5 * nodes
    assert not third.nodes


@pytest.fixture
def stored(stop_after, tmp_path):
    instance = replace(sparse_auction(1, 80, 6, "whole"), name="spring")
    assert setpack.solve(instance, "bitset", checkpoint=tmp_path, stop=stop_after(5)).status == "feasible"
    return instance, tmp_path / "checkpoint.json"


def test_the_state_of_another_auction_or_of_other_reductions_is_refused_and_kept(stored):
    instance, path = stored
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"checkpoint\.json.*another auction, 'spring'"):
        setpack.solve(sparse_auction(2, 80, 6, "whole"), checkpoint=path.parent)
    with pytest.raises(InputError, match="other bids or prices"):
        setpack.solve(replace(instance, prices=instance.prices + 1), checkpoint=path.parent)
    assert path.read_bytes() == before
    with pytest.raises(InputError, match="other reductions"):
        setpack.solve(instance, checkpoint=path.parent, options={"reduce": False})
    assert json.loads(path.read_bytes())["state"]["parts"] == json.loads(before)["state"]["parts"]


def test_a_later_version_is_refused(stored):
    instance, path = stored
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))
    with pytest.raises(InputError, match="has version 2"):
        setpack.solve(instance, checkpoint=path.parent)


def test_any_damage_is_refused(stored):
    (instance, path), rng = stored, np.random.default_rng(0)
    whole = path.read_bytes()
    for place in rng.integers(0, len(whole), 150):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            if damaged[-1:] != b"}" or _parsed(damaged) != _parsed(whole):  # a last digit may not change a number
                with pytest.raises(InputError, match=r"checkpoint\.json"):
                    setpack.solve(instance, "bitset", checkpoint=path.parent)


def _parsed(text):
    try:
        return json.loads(text)
    except ValueError:
        return None


def test_what_cannot_be_resumed_says_so(tmp_path):
    instance = sparse_auction(1, 10, 3, "whole")
    with pytest.raises(InputError, match="needs the method bitset or auto, not highs"):
        setpack.solve(instance, "highs", checkpoint=tmp_path)
    with pytest.raises(InputError, match="plain set packing only"):
        setpack.solve(replace(instance, sense="buy"), checkpoint=tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="needs a folder"):
        setpack.solve(instance, checkpoint=tmp_path / "file")


def test_a_disk_that_fills_up_costs_the_checkpoint_and_not_the_answer(monkeypatch, tmp_path):
    room = iter([None])

    def write(*_):
        if next(room, "none"):
            raise OSError("No space left on device")

    monkeypatch.setattr("setpack.engine.long_runs.checkpoint.write_state", write)
    result = setpack.solve(sparse_auction(1, 10, 3, "whole"), checkpoint=tmp_path)
    assert result.status == "optimal"
    assert "No space left" in result.warnings[0]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_command_goes_on_after_a_signal(ending, tmp_path, kernels):
    setpack.write(sparse_auction(1, 400, 40, "whole"), file := tmp_path / "bids.json")
    command = [sys.executable, "-m", "setpack", "solve", file, "--checkpoint", tmp_path, "--json", "--time-limit"]
    path = tmp_path / "checkpoint.json"
    with subprocess.Popen([*command, "inf"], stdout=subprocess.PIPE) as process:
        try:
            wait_until(lambda: path.exists() and json.loads(path.read_bytes())["state"]["parts"])
        finally:
            process.send_signal(ending)
        printed = process.communicate()[0]
    if ending == signal.SIGTERM:
        assert (process.returncode, json.loads(printed)["stop_reason"]) == (0, "interrupted")
    winners = json.loads(path.read_bytes())["state"]["winners"]
    again = json.loads(subprocess.run([*command, "0.001"], capture_output=True, check=True).stdout)
    assert again["objective"] >= setpack.read(file).prices[winners].sum() > 0
