"""A search that is cut into pieces."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from setpack import InputError, VerificationError
from setpack.engine.long_runs.coverage import Coverage
from setpack.engine.long_runs.state_files import read_state, write_state
from setpack.methods.divided import DividedSolve
from tests.engine.long_runs.auctions import SEARCHES, auction_and_optimum
from tests.oracles import mip_optimum, sparse_auction


@SEARCHES
def test_random_pieces_stopped_at_random_give_the_optimum(method, options, stop_after, monkeypatch, tmp_path):
    rng, n_cuts = np.random.default_rng(0), 0
    for seed in range(12):
        instance, optimum = auction_and_optimum(seed)
        solve = DividedSolve(instance, tmp_path / str(seed), method, options)
        monkeypatch.setattr("setpack.engine.long_runs.splitting.FORKS_PER_PIECE", 1 + seed % 3)
        while pieces := replace(solve, stop=stop_after(np.inf)).cut(int(rng.integers(1, 5))):
            finished = [
                replace(solve, seed=n_cuts, threads=1 + seed % 2, stop=stop_after(rng.integers(1, 9))).solve_piece(
                    piece
                )
                for piece in pieces
            ]
            result = solve.join()
            assert (result.status == "optimal") == all(finished)
            assert result.bound >= optimum.expected * (1 - 1e-9)
            n_cuts += 1
            assert n_cuts < 500
        assert (solve.join().status, solve.join().objective) == ("optimal", optimum)
    assert n_cuts > 12


@pytest.fixture
def solved(stop_after, monkeypatch, tmp_path):
    monkeypatch.setattr("setpack.engine.long_runs.splitting.FORKS_PER_PIECE", 4)
    solve = DividedSolve(sparse_auction(2, 70, 14, "whole"), tmp_path, "bitset")
    pieces = solve.cut(5)
    assert len(pieces) == 5
    assert all([solve.solve_piece(piece) for piece in pieces])  # noqa: C419
    return solve


@pytest.mark.parametrize("loss", ["deleted", "damaged", "another's"])
def test_without_any_one_piece_there_is_no_proof_and_only_that_is_redone(solved, loss):
    optimum, paths = mip_optimum(solved.instance), sorted(solved.folder.glob("piece-*.json"))
    assert (solved.join().status, solved.join().objective) == ("optimal", optimum)
    for path, other in zip(paths, np.roll(paths, 1), strict=True):
        content = path.read_bytes()
        path.unlink()
        if loss != "deleted":
            path.write_bytes(content.replace(b'"nodes": ', b'"nodes": 1') if loss == "damaged" else other.read_bytes())
        result = solved.join()
        assert (result.status, result.bound >= optimum) == ("feasible", True)
        assert solved.cut(5) == result.details["open_pieces"] == [path.stem.removeprefix("piece-")]
        path.write_bytes(content)


def test_the_join_notices_any_branch_that_the_cut_lost_or_narrowed(solved):
    path = solved.folder / "cut-1.json"
    text = json.dumps(read_state(path, "cut"))
    for piece, branches in json.loads(text)["pieces"].items():
        for index, branch in enumerate(branches):
            candidates = int(branch["candidates"], 16)
            narrowed = branch | {"candidates": f"{candidates & candidates - 1:0{len(branch['candidates'])}x}"}
            for instead in ([], [narrowed])[: 1 + bool(candidates)]:
                cut = json.loads(text)
                cut["pieces"][piece][index : index + 1] = instead
                write_state(path, "cut", cut)
                with pytest.raises(VerificationError, match="leave out some allocations"):
                    solved.join()


def test_the_cover_check_passes_only_branches_that_hold_every_allocation():
    rng, n_passed = np.random.default_rng(0), 0
    for _ in range(4000):
        bundles = [rng.choice(4, 2, replace=False).tolist() for _ in range(4)]
        branches = [
            {
                "chosen": rng.permutation(4)[: rng.integers(3)].tolist(),
                "candidates": f"{rng.choice([15, rng.integers(16)]):x}",
            }
            for _ in range(rng.integers(1, 4))
        ]
        if (coverage := Coverage(bundles)).holds(coverage.everything, branches):
            n_passed += len(branches) > 1
            for bids in (set(each) for size in range(3) for each in itertools.combinations(range(4), size)):
                assert len({item for bid in bids for item in bundles[bid]}) < 2 * len(bids) or any(
                    set(each["chosen"]) <= bids
                    and all(int(each["candidates"], 16) >> bid & 1 for bid in bids - set(each["chosen"]))
                    for each in branches
                )
    assert n_passed > 50


def test_a_piece_starts_from_the_allocations_that_others_found(solved):
    optimum = solved.join().objective
    for path in solved.folder.glob("piece-*.json"):
        path.unlink()
    assert solved.join().objective < optimum
    write_state(solved.folder / "found-0" / "999999.json", "allocation", {"winners": list(range(30))})
    solved.solve_piece("1-1")
    assert solved.join().objective == optimum


def test_the_pieces_of_another_auction_are_refused(solved):
    with pytest.raises(InputError, match="cut from another auction"):
        replace(solved, instance=sparse_auction(3, 70, 14, "whole")).join()
