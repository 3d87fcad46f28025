"""The whole command `setpack solve` with an empty cache, beside the time that HiGHS takes to solve its loaded model.

SETPACK_MIRROR=DIR python benchmarks/first_solve.py [--files 'cats/*' 'sourcing/*-40']
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from fnmatch import fnmatch
from pathlib import Path

import sourcing
from cases import Case, cases
from peer_solvers import highs
from plain_model import plain_model

import setpack


def rate_cards(patterns):
    for folder in sorted(Path(os.environ["SETPACK_MIRROR"]).glob("sourcing/*")):
        if any(fnmatch(f"sourcing/{folder.name}", pattern) for pattern in patterns):
            yield Case("sourcing", folder.name, next(folder.glob("bids.csv*")), sourcing.options_for(folder))


def first_solve(case, time_limit):
    """The result and the seconds. HiGHS looks for no ties, so neither does the command."""
    command = [sys.executable, "-m", "setpack", "solve", case.path, "--json", "--tie-break", "none"]
    for name, value in (case.options | {"time_limit": time_limit}).items():
        command += [] if value is None else ["--" + name.replace("_", "-"), *([] if value is True else [str(value)])]
    with tempfile.TemporaryDirectory() as cache:
        settings, started = os.environ | {"SETPACK_CACHE": cache, "SETPACK_BACKGROUND": "0"}, time.perf_counter()
        done = subprocess.run(command, env=settings, capture_output=True)
        return json.loads(done.stdout), time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--files", nargs="+", default=["*"], help="patterns of DATASET/NAME, packing or general")
    parser.add_argument("--time-limit", type=float, default=10.0, help="thrice this for a file that HiGHS proves")
    arguments = parser.parse_args()
    print("| File | HiGHS, s | Aim, s | First solve, s | Proof or status |\n|---|--:|--:|--:|---|")
    for case in [*cases(arguments.files), *rate_cards(arguments.files)]:
        instance = setpack.read(case.path, **case.options)
        model = (sourcing.plain_model if case.dataset == "sourcing" else plain_model)(instance)
        _, proved, _, theirs = highs(model, arguments.time_limit, 1)
        result, ours = first_solve(case, arguments.time_limit * (3 if proved else 1))
        peer, aim = (f"{theirs:.2f}", 1.5 * theirs + 2) if proved else ("-", arguments.time_limit)
        print(f"| {case.name} | {peer} | {aim:.1f} | {ours:.2f} | {result['proof'] or result['status']} |", flush=True)


if __name__ == "__main__":
    main()
