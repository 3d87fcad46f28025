"""VCG and core payments, timed beside another checkout of setpack.

    python benchmarks/payments.py ../other/.venv/bin/python auctions/*.txt.gz

The other checkout is given by its Python. Each file and rule is solved by both in turn, in processes that have
already solved once. Files whose winners alone take too long are passed over.
"""

import argparse
import json
import math
import subprocess
import sys
from statistics import geometric_mean

WORKER = """
import json, sys, setpack
setpack.solve(setpack.from_bids([("P", 2, ["A"]), ("Q", 2, ["B"]), ("R", 3, ["A", "B"])]), payments="core")
for line in sys.stdin:
    path, rule, limit = json.loads(line)
    result = setpack.solve(setpack.read(path), payments=rule, time_limit=limit)
    print(json.dumps(result.to_dict()), flush=True)
"""


class Checkout:
    def __init__(self, python):
        self._process = subprocess.Popen(
            [python, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def solve(self, path, rule, limit):
        print(json.dumps([path, rule, limit]), file=self._process.stdin, flush=True)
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
    arguments = parser.parse_args()
    here, there = Checkout(sys.executable), Checkout(arguments.other)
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
