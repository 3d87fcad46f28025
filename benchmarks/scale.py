"""Time and memory of `setpack solve` on a million bids of about five items, and on a tenth of that."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import setpack
from setpack.auction.modelling import packing_of
from setpack.engine.greedy import greedy_allocation

# The child reads its own peak, since a child's `ru_maxrss` starts from its parent's.
MEASURED = """
import atexit, resource, runpy, sys
peak = lambda who: resource.getrusage(who).ru_maxrss
own = lambda: next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
atexit.register(lambda: print(max(own(), peak(resource.RUSAGE_CHILDREN)) // 1024, file=sys.stderr))
runpy.run_module("setpack", run_name="__main__")
"""


def random_auction(n_bids):
    rng = np.random.default_rng(0)
    sizes = rng.integers(3, 8, n_bids)
    prices, items = (sizes * rng.uniform(50, 150, n_bids)).round(2), rng.integers(0, n_bids // 10, sizes.sum())
    return setpack.Instance(prices, np.append(0, sizes.cumsum()), items, n_bids // 10)


def measure(path, time_limit):
    started = time.perf_counter()
    command = [sys.executable, "-c", MEASURED, "solve", str(path), "--json", "--time-limit", str(time_limit)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - started, int(done.stderr.split()[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", default="cats")
    parser.add_argument("--bids", type=int, default=1_000_000)
    parser.add_argument("--time-limit", type=float, default=50, help="the smaller auction gets a tenth")
    arguments = parser.parse_args()
    print("| bids | reading, s | whole process, s | peak MB | value over greedy's | gap |\n" + "|---" * 6 + "|")
    for n_bids in (arguments.bids // 10, arguments.bids):
        with tempfile.TemporaryDirectory() as folder:
            auction, path = random_auction(n_bids), Path(folder, "auction")
            setpack.write(auction, path, arguments.format)
            greedy = auction.prices[greedy_allocation(packing_of(auction))].sum()
            started = time.perf_counter()
            setpack.read(path)
            reading = time.perf_counter() - started
            result, seconds, peak = measure(path, arguments.time_limit * n_bids / arguments.bids)
        figures = f"{reading:.2f} | {seconds:.1f} | {peak} | {result['objective'] / greedy:.3f} | {result['gap']:.1%}"
        print(f"| {n_bids:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
