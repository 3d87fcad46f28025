"""The whole command `setpack solve` with an empty cache, beside the time that HiGHS takes to solve the loaded model.

SETPACK_MIRROR=DIR python benchmarks/first_solve.py [--files 'cats/*' 'covering/*']
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time

from cases import cases
from peer_solvers import highs
from plain_model import plain_model

import setpack


def first_solve(case, time_limit):
    """The result and the seconds."""
    flags = [
        ["--" + name.replace("_", "-")] if value is True else ["--" + name.replace("_", "-"), value]
        for name, value in case.options.items()
    ]
    command = [sys.executable, "-m", "setpack", "solve", case.path, "--json", "--time-limit", time_limit]
    with tempfile.TemporaryDirectory() as cache:
        settings, started = os.environ | {"SETPACK_CACHE": cache, "SETPACK_BACKGROUND": "0"}, time.perf_counter()
        done = subprocess.run(map(str, sum(flags, command)), env=settings, capture_output=True, check=True)
        return json.loads(done.stdout), time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--files", nargs="+", default=["*"], help="patterns of DATASET/NAME, packing or general")
    parser.add_argument("--time-limit", type=float, default=10.0, help="HiGHS's; the command gets twice that")
    arguments = parser.parse_args()
    print("| File | HiGHS, s | Allowed, s | First solve, s | Status |\n|---|--:|--:|--:|---|")
    for case in cases(arguments.files):
        _, proved, _, theirs = highs(plain_model(setpack.read(case.path, **case.options)), arguments.time_limit, 1)
        limit = arguments.time_limit * (2 if proved else 1)
        result, ours = first_solve(case, limit)
        peer, allowed = (f"{theirs:.2f}", 1.5 * theirs + 2) if proved else ("-", limit)
        print(
            f"| {case.name} | {peer} | {allowed:.1f} | {ours:.2f} | {result['proof'] or result['status']} |", flush=True
        )


if __name__ == "__main__":
    main()
