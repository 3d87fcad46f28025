"""VCG and core payments, timed beside another checkout of setpack, or beside another number of threads.

    python benchmarks/payments.py ../other/.venv/bin/python auctions/*.txt.gz
    python benchmarks/payments.py --threads 2 1 .venv/bin/python auctions/*.txt.gz

The other checkout is given by its Python. Each file and rule is solved by both in turn, in processes that have
already tried every file. Run `setpack compile` first. Files whose winners alone take too long are passed over.
"""

import argparse
import json
import math
import subprocess
import sys
from itertools import product
from statistics import geometric_mean

WORKER = """
import json, sys, setpack
for line in sys.stdin:
    path, reading, rule, limit, threads = json.loads(line)
    result = setpack.solve(setpack.read(path, **reading), payments=rule, time_limit=limit, threads=threads)
    print(json.dumps(result.to_dict()), flush=True)
"""


class Checkout:
    def __init__(self, python, threads, reading):
        self._threads, self._reading = threads, reading
        self._process = subprocess.Popen(
            [python, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def solve(self, path, rule, limit):
        print(json.dumps([path, self._reading, rule, limit, self._threads]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self):
        self._process.communicate()


def agreement(ours, theirs):
    if ours["payments"] is None or theirs["payments"] is None:
        return "withheld here" if ours["payments"] is None else "withheld there"
    if sorted(ours["winners"]) != sorted(theirs["winners"]):
        return "other winners, of a tie"
    tolerance = 1e-9 * ours["objective"]
    same = all(math.isclose(paid, theirs["payments"][who], abs_tol=tolerance) for who, paid in ours["payments"].items())
    return "same" if same else "DIFFERENT"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", help="the other checkout's Python")
    parser.add_argument("files", nargs="+")
    parser.add_argument("--rules", nargs="+", default=["vcg", "core"])
    parser.add_argument("--time-limit", type=float, default=60, help="a time-out counts as this many seconds")
    parser.add_argument("--within", type=float, default=1, help="seconds in which the winners must be proved")
    parser.add_argument("--threads", type=int, nargs=2, default=[1, 1], metavar=("HERE", "THERE"))
    parser.add_argument("--reading", type=json.loads, default={}, help="keywords of setpack.read, as a JSON object")
    arguments = parser.parse_args()
    pythons = zip((sys.executable, arguments.other), arguments.threads, strict=True)
    here, there = (Checkout(python, threads, arguments.reading) for python, threads in pythons)
    for checkout, path in product((here, there), arguments.files):
        checkout.solve(path, "core", min(arguments.within, 0.2))  # loading kernels is not what is timed
    files = [path for path in arguments.files if here.solve(path, None, arguments.within)["status"] == "optimal"]
    print("| File | Rule | Here, s | There, s | Ratio | Payments |\n|---|---|--:|--:|--:|---|")
    for rule in arguments.rules:
        ratios = []
        for path in files:
            results = [checkout.solve(path, rule, arguments.time_limit) for checkout in (here, there)]
            ours, theirs = (arguments.time_limit if each["payments"] is None else each["seconds"] for each in results)
            ratios.append(theirs / ours)
            name = path.rpartition("/")[2]
            print(
                f"| {name} | {rule} | {ours:.2f} | {theirs:.2f} | {ratios[-1]:.1f} | {agreement(*results)} |",
                flush=True,
            )
        if ratios:
            print(f"| Geometric mean | {rule} | | | {geometric_mean(ratios):.1f} | |")
    here.close()
    there.close()


if __name__ == "__main__":
    main()
