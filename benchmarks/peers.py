"""setpack beside HiGHS, SCIP and CP-SAT on the public files, with equal threads and time.

    SETPACK_MIRROR=DIR python benchmarks/peers.py [--files 'emse/pb_100*'] [--solvers auto HiGHS] [--csv runs.csv]

Every solver lives in a process of its own, and every allocation is checked.
"""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

from peer_solvers import PEERS

import setpack
from setpack.auction.checks import check_allocation
from setpack.auction.problem import Problem

ROOT = Path(__file__).parent.parent
OWN_LIMITS = {"local-search": 2.0}


def public_files(patterns):
    """Each matching file's data set, path and best-known value, fetched if need be."""
    from setpack.experiment.datasets.download import fetch
    from setpack.experiment.datasets.manifest import load_manifest

    mirror, offline = os.environ.get("SETPACK_MIRROR"), os.environ.get("SETPACK_OFFLINE") == "1"
    for dataset, listed in load_manifest(ROOT / "data/manifest.yaml").datasets.items():
        for name, known in listed.files.items():
            if any(fnmatch(f"{dataset}/{name}", pattern) for pattern in patterns):
                path, mirrored = ROOT / "data/raw" / dataset / name, Path(mirror, dataset, name) if mirror else None
                if not path.exists():
                    fetch(path, known.sha256, mirrored=mirrored, page=listed.page, urls=known.urls, offline=offline)
                yield dataset, path, known.best_known


def solve(path, solver, time_limit, threads, seed):
    instance = setpack.read(path)
    if solver in PEERS:
        winners, proved, seconds = PEERS[solver](Problem.of(instance), time_limit, threads)
    else:
        result = setpack.solve(instance, solver, time_limit=time_limit, threads=threads, seed=seed)
        winners, proved, seconds = result.winner_positions, result.status == "optimal", result.seconds
    return {"bids": instance.n_bids, "value": check_allocation(instance, winners), "proved": proved, "seconds": seconds}


def run_solver(solver, files, arguments):
    """A solver that overruns by half its limit and five seconds is ended, and has no value for that file."""
    limit = min(arguments.time_limit, OWN_LIMITS.get(solver, arguments.time_limit))
    worker = cache(lambda: multiprocessing.get_context("spawn").Pool(1))
    rows = []
    for dataset, path, best_known in files:
        call = worker().apply_async(solve, (path, solver, limit, arguments.threads, arguments.seed))
        try:
            outcome = call.get(1.5 * limit + 5 if solver in PEERS else None)
        except multiprocessing.TimeoutError:
            worker().terminate()
            worker.cache_clear()
            outcome = {"value": 0.0, "proved": False, "seconds": limit}
        rows.append({"dataset": dataset, "file": path.stem, "solver": solver, "best_known": best_known, **outcome})
        print(solver, path.stem, outcome, file=sys.stderr, flush=True)
    worker().terminate()
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--files", nargs="+", default=["emse/*", "lau-goh/*", "cats/*", "sandholm/*"])
    parser.add_argument("--solvers", nargs="+", default=[*PEERS, "auto", "bitset", "local-search"])
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0, help="for setpack's methods")
    parser.add_argument("--jobs", type=int, default=1, help="solvers that run at once")
    parser.add_argument("--csv", type=Path, help="where to keep every run")
    arguments = parser.parse_args()

    from peer_tables import print_tables, table_of

    files = list(public_files(arguments.files))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        done = pool.map(lambda solver: run_solver(solver, files, arguments), arguments.solvers)
        runs = table_of([row for rows in done for row in rows], arguments.time_limit)
    if arguments.csv:
        runs.to_csv(arguments.csv, index=False)
    print_tables(runs)


if __name__ == "__main__":
    main()
