"""setpack beside other solvers on the public files, with equal threads and time.

    SETPACK_MIRROR=DIR python benchmarks/peers.py [--files general 'emse/pb_100*'] [--solvers auto HiGHS]

Every solver lives in a process of its own, and every allocation is checked. With `--other PYTHON`, the solver `other`
is the `auto` of the setpack that is installed for that interpreter, such as an earlier release.
"""

import argparse
import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import cases
from peer_solvers import PEERS
from peer_tables import print_tables, table_of

OWN_LIMITS = {"local-search": 2.0}


class Solver:
    def __init__(self, name, arguments):
        self.name, self._arguments, self._process = name, arguments, None

    def solve(self, case):
        """A peer that overruns by half its limit and ten seconds is ended, and has no value for that file."""
        name, arguments = self.name, self._arguments
        if self._process is None:
            command = [arguments.other if name == "other" else sys.executable, Path(__file__).with_name("worker.py")]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        process, limit = self._process, min(arguments.time_limit, OWN_LIMITS.get(name, arguments.time_limit))
        request = {"path": str(case.path), "options": case.options, "is_peer": name in PEERS}
        request |= {"solver": "auto" if name == "other" else name, "time_limit": limit}
        print(
            json.dumps(request | {"threads": arguments.threads, "seed": arguments.seed}), file=process.stdin, flush=True
        )
        process.stdout.readline()  # the file is read
        timer = threading.Timer(1.5 * limit + 10, process.kill)
        if name in PEERS:
            timer.start()
        answer = process.stdout.readline()
        timer.cancel()
        if not answer:
            self.close()
        outcome = json.loads(answer) if answer else {"value": None, "bound": None, "proved": False, "seconds": limit}
        print(name, case.name, outcome, file=sys.stderr, flush=True)
        return {"dataset": case.dataset, "file": case.name, "solver": name, "best_known": case.best_known, **outcome}

    def close(self):
        if self._process is not None:
            self._process.communicate()
            self._process = None


def run_all(files, arguments):
    """The solvers take each file in turn, so that a change in the machine's speed hits them alike."""
    solvers = [Solver(name, arguments) for name in arguments.solvers]
    try:
        return [solver.solve(case) for case in files for solver in solvers]
    finally:
        for solver in solvers:
            solver.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--files", nargs="+", default=["packing"], help="patterns of DATASET/NAME, packing or general")
    parser.add_argument("--solvers", nargs="+", default=["auto", "HiGHS", "SCIP"])
    parser.add_argument("--other", metavar="PYTHON")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0, help="for setpack's methods")
    parser.add_argument("--jobs", type=int, default=1, help="files that are solved at once")
    parser.add_argument("--csv", type=Path, help="where to keep every run")
    arguments = parser.parse_args()

    files = list(cases(arguments.files))
    waiting, order = iter(files), [case.name for case in files]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        rows = [row for rows in pool.map(lambda _: run_all(waiting, arguments), range(arguments.jobs)) for row in rows]
    runs = table_of(sorted(rows, key=lambda row: order.index(row["file"])), arguments.time_limit)
    if arguments.csv:
        runs.to_csv(arguments.csv, index=False)
    print_tables(runs)


if __name__ == "__main__":
    main()
