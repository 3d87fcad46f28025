"""Estimates against the real times, the cost of a checkpoint, and the speed-up that pieces promise.

    python benchmarks/long_runs.py estimates 'emse/pb_500*' [--prove-within 600]
    python benchmarks/long_runs.py checkpoint 'emse/pb_500rnd1300*'
    python benchmarks/long_runs.py pieces 'emse/pb_500rnd1300*' [--pieces 32 512]

Times are processor seconds.
"""

import argparse
import heapq
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from cases import cases

import setpack
from setpack.methods import divided
from setpack.support.clocks import Stopwatch

CORES = (8, 64, 512)
KILLED_AT = 0.7


def undivided(instance):
    watch = Stopwatch()
    result = setpack.solve(instance, time_limit=None)
    return result, watch.cpu_seconds


def estimates(case, instance, arguments):
    found = setpack.estimate(instance)
    if found.proved or found.hours is None:
        yield "proved at once" if found.proved else "no probe ended"
        return
    yield f"value {found.objective:g}, {found.hours:.2g} hours ({found.low:.2g} to {found.high:.2g})"
    if 3600 * found.hours < arguments.prove_within:
        result, seconds = undivided(instance)
        yield f"proved {result.objective:g} in {seconds:.0f} s, against {3600 * found.hours:.0f} s"


def checkpoint(case, instance, arguments):
    with tempfile.TemporaryDirectory() as folder:
        watch, beside_search = Stopwatch(), time.process_time() - time.thread_time()
        setpack.solve(instance, time_limit=None, checkpoint=Path(folder, "whole"))
        # The search has this thread, and saving has the other.
        whole, saving = watch.cpu_seconds, time.process_time() - time.thread_time() - beside_search
        command = [sys.executable, "-m", "setpack", "solve", case.path, "--time-limit=inf", "--json", "--checkpoint"]
        with subprocess.Popen([*command, Path(folder, "killed")]) as process:
            while process.poll() is None and sum(psutil.Process(process.pid).cpu_times()[:2]) < KILLED_AT * whole:
                time.sleep(0.1)
            process.kill()
        watch = Stopwatch()
        result = json.loads(subprocess.run([*command, Path(folder, "killed")], capture_output=True, check=True).stdout)
    yield (
        f"{whole:.1f} s in all, {saving / whole:.2%} of it for saving; after a kill at {KILLED_AT:.0%},"
        f" {watch.cpu_seconds / whole:.0%} more to {result['status']}"
    )


def makespan(seconds, cores):
    """Each piece in turn goes to the core that is free first."""
    ends = [0.0] * cores
    for each in seconds:
        heapq.heapreplace(ends, ends[0] + each)
    return max(ends)


def pieces(case, instance, arguments):
    whole = undivided(instance)[1]
    yield f"undivided {whole:.1f} s"
    for count in arguments.pieces:
        with tempfile.TemporaryDirectory() as folder:
            solve = divided.DividedSolve(instance, Path(folder))
            for piece in solve.cut(count):
                solve.solve_piece(piece)
            result = solve.join()
        total, cutting, each = (result.details[f"{kind}cpu_seconds"] for kind in ("", "cutting_", "piece_"))
        speed_ups = ", ".join(f"{whole / (cutting + makespan(each, cores)):.1f} on {cores}" for cores in CORES)
        yield (
            f"{count} pieces: {result.status}, {total / whole:.2f} times the work, cutting {cutting:.1f} s,"
            f" largest piece {max(each) / total:.1%} ({max(each):.2f} s); projected speed-up {speed_ups}"
        )


def main():
    tasks = {task.__name__: task for task in (estimates, checkpoint, pieces)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("files", nargs="+", help="patterns of DATASET/NAME")
    parser.add_argument("--prove-within", type=float, default=0, metavar="SECONDS", help="by the estimate")
    parser.add_argument("--pieces", type=int, nargs="+", default=[32])
    arguments = parser.parse_args()
    divided.prepare()
    for case in cases(arguments.files):
        for line in tasks[arguments.task](case, setpack.read(case.path, **case.options), arguments):
            print(f"{case.name}: {line}", flush=True)


if __name__ == "__main__":
    main()
