"""Each special-purpose routine beside the general one that could replace it. Run: python benchmarks/twins.py FILE...

The files are auctions of plain set packing.
"""

import argparse
import time
from fractions import Fraction

import numpy as np

import setpack
from setpack.auction.modelling import packing_of
from setpack.engine.lagrangian.dual import PackingDual
from setpack.engine.linear.multipliers import GeneralDual
from setpack.graph.reductions.dominance import without_idle
from setpack.graph.reductions.reduce import reduce
from setpack.model.formulation import Formulation
from setpack.model.general import GeneralProblem
from setpack.model.presolve import presolve
from setpack.payments.active_set import ActiveSetQP
from setpack.payments.exact_projection import ExactProjection

WARM_UP, SWEEPS, PENALTY = 240, 20_000, 0.1


def sweep_ratio(problem):
    """Both start from good duals, as at a node of the tree."""
    general, special = GeneralDual(Formulation.of(GeneralProblem.of_packing(problem))), PackingDual(problem)
    while general.sweeps < WARM_UP:
        general.improve()
    special.improve_until(WARM_UP)
    started = time.process_time()
    general.run_sweeps(np.arange(problem.n_bids), SWEEPS, PENALTY)
    middle = time.process_time()
    special.sweep(np.empty(problem.n_bids), PENALTY * problem.share_bound() / problem.n_items, SWEEPS, warm=True)
    return (middle - started) / (time.process_time() - middle)


def projection_seconds(size):
    """With three constraints for each discount, each on about five of them."""
    rng = np.random.default_rng(0)
    caps = rng.integers(1000, 100_000, size)
    groups = [np.unique(rng.integers(0, size, 5)) for _ in range(3 * size)]
    times = []
    for projection in (ExactProjection([Fraction(cap) for cap in caps.tolist()]), ActiveSetQP(caps.astype(float))):
        started = time.process_time()
        for group in groups:
            projection.add(group.tolist(), int(0.6 * caps[group].sum()))
        projection.solve()
        times.append(time.process_time() - started)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--discounts", type=int, nargs="+", default=[12, 40])
    arguments = parser.parse_args()
    print("| File | Bids left by the general presolve | By the graph rules | A general sweep over a special one |")
    print("|---|---|---|---|")
    for instance in map(setpack.read, arguments.files):
        problem = without_idle(packing_of(instance)).problem
        general = GeneralProblem.of_packing(problem)
        ratio = sweep_ratio(problem)
        print(
            f"| {instance.name} | {presolve(general).problem.n_bids} | {reduce(problem).problem.n_bids} | {ratio:.1f} |"
        )
    print("\n| Discounts | Projection in fractions, s | Compiled, s |\n|---|---|---|")
    for size in arguments.discounts:
        print("| {} | {:.3f} | {:.4f} |".format(size, *projection_seconds(size)))


if __name__ == "__main__":
    main()
