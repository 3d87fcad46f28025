"""The generated CATS kinds beside files that CATS 2.1 made: the sizes of their bundles, and the gaps of their LPs.

SETPACK_MIRROR=DIR python benchmarks/generators.py [SEEDS [SECONDS]]

A gap is that of the LP's bound to the best value found in SECONDS, and is marked ≤ where that is not proved.
"""

import os
import sys
from pathlib import Path

import numpy as np

import setpack
from setpack.experiment.datasets.generators import CATS, Recipe


def measures(auction: setpack.Instance, seconds: float) -> tuple[float, float, bool]:
    best, relaxed = setpack.solve(auction, time_limit=seconds), setpack.solve(auction, "lp")
    return len(auction.bid_items) / auction.n_bids, 1 - best.objective / relaxed.bound, best.status == "optimal"


def cells(rows: list[tuple[float, float, bool]]) -> tuple[str, str]:
    sizes, gaps, proved = np.array(rows).T

    def span(values: np.ndarray, form: str) -> str:
        return " to ".join(dict.fromkeys(format(end, form) for end in (values.min(), values.max())))

    return span(sizes, ".1f"), ("" if proved.all() else "≤ ") + span(gaps.clip(0), ".1%")


def main(seeds: str = "3", seconds: str = "2") -> None:
    print("| Kind | Items a bid, CATS | Ours | LP gap, CATS | Ours |\n|---|---|---|---|---|")
    for kind in CATS:
        real = setpack.read(Path(os.environ["SETPACK_MIRROR"], "cats-standard", f"{kind}-256-1000.txt.gz"))
        theirs = cells([measures(real, float(seconds))])
        ours = cells([measures(Recipe(kind, 256, 1000, seed).generate(), float(seconds)) for seed in range(int(seeds))])
        print(f"| {kind} | {theirs[0]} | {ours[0]} | {theirs[1]} | {ours[1]} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
