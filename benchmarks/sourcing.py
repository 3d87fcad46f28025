"""Rate cards with rules, discounts and breaks: `auto` beside HiGHS and SCIP, each with one thread and its own process.

benchmarks/sourcing.py --jobs 2                     the public cases, from $SETPACK_MIRROR/sourcing
benchmarks/sourcing.py --lanes 100 1000 --seed 7    generated ones
"""

import argparse
import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from peer_solvers import PEERS
from plain_model import PlainModel
from scipy import sparse

import setpack
from setpack.auction.modelling import program_of
from setpack.model.model import UNITS
from setpack.model.rows import UNLIMITED

KINDS = "open", "rules", "discounts", "breaks"
TABLES = {"items": "items.csv", "bidders": "bidders.csv", "rules": "rules.yaml"}


def options_for(folder):
    tables = {option: folder / name for option, name in TABLES.items()}
    return {"buy": True, "divisible": True, "breaks": "all-units" if "breaks" in folder.name else None, **tables}


def load(case, seed):
    if isinstance(case, Path):
        return setpack.read(next(case.glob("bids.csv*")), **options_for(case))
    kind, lanes = case.split("-")
    return setpack.generate(f"sourcing-{kind}", items=int(lanes), seed=seed)


def plain_model(instance):
    """setpack's own rows. Units are continuous where they only flow, since that is far easier for the peers."""
    program = program_of(instance)
    counts_units = program.column_tags == UNITS
    only_flow = (np.abs(program.units[counts_units[program.columns]]) == 1).all()
    matrix = sparse.csc_array((program.units, program.rows, program.starts), (program.n_rows, program.n_columns), float)
    sides = (np.where(abs(s) == UNLIMITED, np.copysign(np.inf, s), s) for s in (program.row_lower, program.row_upper))
    costs, step = program.gains.astype(float) * float(program.unit), abs(float(program.unit))
    is_continuous = program.is_implied | (counts_units & only_flow)
    return PlainModel(costs, program.column_upper.astype(float), matrix.tocsr(), *sides, step, is_continuous)


def measure(case, solver, seconds, seed):
    """The cost, the bound and the seconds to a proof, each of which may be None; and a remark."""
    started = time.perf_counter()
    instance = load(case, seed)
    reading = time.perf_counter() - started
    if solver != "auto":
        plain = plain_model(instance)
        values, proved, bound, taken = PEERS[solver](plain, seconds, 1)
        return None if values is None else float(plain.costs @ values), bound, taken if proved else None, ""
    result = setpack.solve(instance, time_limit=seconds, tie_break="none")  # the peers look for no ties
    near = next((each.seconds for each in result.trace if each.objective <= 1.02 * result.objective), None)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    remark = f"{reading:.1f} | {near:.1f} | {result.seconds:.1f} | {megabytes}"
    return result.objective, result.bound, result.seconds if result.status == "optimal" else None, remark


def cell(cost, bound, proof, _remark):
    if cost is None:
        return "No award"
    return f"{cost:,.0f} ({f'{min(1 - bound / cost, 1):.2%}' if proof is None else f'{proof:.2f} s'})"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lanes", type=int, nargs="*", default=[])
    parser.add_argument("--kinds", nargs="*", default=KINDS)
    parser.add_argument("--solvers", nargs="*", default=["HiGHS", "SCIP"], help="beside auto")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    cases = [f"{kind}-{lanes}" for lanes in given.lanes for kind in given.kinds]
    cases, solvers = cases or sorted(Path(os.environ["SETPACK_MIRROR"], "sourcing").iterdir()), ["auto", *given.solvers]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print("| Case |", " | ".join(solvers), "| Read, s | Within 2%, s | Ended, s | MB |")
    with ProcessPoolExecutor(given.jobs, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [[pool.submit(measure, case, each, given.time_limit, given.seed) for each in solvers] for case in cases]
        for case, row in zip(cases, rows, strict=True):
            results = [job.result() for job in row]
            print(f"| {Path(case).name} |", *(f"{cell(*each)} |" for each in results), results[0][-1], "|", flush=True)


if __name__ == "__main__":
    main()
