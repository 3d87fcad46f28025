"""One round of a divided solve: cut what is open into pieces, solve each, and join them into one result.

The search keeps its state in `folder`, which is no job's output, so that Snakemake deletes none of it when a job fails.
Each round has a folder of receipts in there. Whatever the solver does, a job ends with its receipt.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from setpack.experiment import layout
from setpack.experiment.execution.limits import Answering, within_limits
from setpack.experiment.execution.workers import LOAD_SECONDS
from setpack.experiment.job_files import load_record, save_record
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import MEMORY_LIMIT
from setpack.experiment.stages.solve import answer_of, check_code, save_answer
from setpack.formats import binary
from setpack.methods import divided
from setpack.methods.divided import DividedSolve

Receipt = dict[str, Any]


def warm_up(worker: str) -> None:
    divided.prepare()
    method_fingerprint(worker, divided=True)  # it is remembered, and so describes the code that is loaded


def cut_search(output: str, instance: str, folder: str, seed: int, method: dict[str, Any]) -> None:
    receipt = _step(lambda solve: {"pieces": solve.cut(method["pieces"])}, instance, folder, seed, method)
    print(receipt.get("error") or f"{len(receipt['pieces'])} pieces are to be solved")
    save_record(output, {"pieces": []} | receipt)


def solve_piece(output: str, instance: str, folder: str, seed: int, method: dict[str, Any], piece: str) -> None:
    receipt = _step(lambda solve: {"finished": solve.solve_piece(piece)}, instance, folder, seed, method)
    print(receipt.get("error") or ("finished" if receipt["finished"] else "stopped, and its state is kept"))
    save_record(output, receipt)


def join_pieces(
    output: str, instance: str, folder: str, seed: int, method: dict[str, Any], receipts: list[str]
) -> None:
    """`receipts` are this round's, the cut's first. The answer comes from the pieces' states alone."""
    limits = {"time_limit": LOAD_SECONDS, "memory_limit": None}
    answer = _step(lambda solve: answer_of(solve.join()), instance, folder, seed, method | limits)
    steps = {Path(path).stem: load_record(path) for path in receipts}
    cut = steps[Path(receipts[0]).stem]
    if "error" in answer:
        answer = {"status": "error", "error": cut.get("error") or answer["error"]}
    else:
        answer |= _effort(answer, [load_record(str(path)) for path in layout.receipts_of_rounds(folder)])
        answer["details"]["failed_jobs"] = [
            f"{name}: {step['error']}" for name, step in steps.items() if "error" in step
        ]
        if answer["status"] != "optimal" and any(step.get("stop_reason") == MEMORY_LIMIT for step in steps.values()):
            answer["stop_reason"] = MEMORY_LIMIT
    where = {name: cut[name] for name in machine()}  # a node, rather than the host that joins
    save_answer(output, binary.load(instance), seed, method, answer | where)


def _step(
    step: Callable[[DividedSolve], Receipt], instance: str, folder: str, seed: int, method: dict[str, Any]
) -> Receipt:
    def load(stop: threading.Event) -> Answering:
        name = method["base_method"]
        divided.prepare()
        check_code(method_fingerprint(name, divided=True), method)
        settings = {key: method[key] for key in ("options", "time_limit", "threads")}
        return partial(step, DividedSolve(binary.load(instance), Path(folder), name, seed=seed, stop=stop, **settings))

    return within_limits(load, method) | machine() | {"ended_at": time.time()}


def _effort(answer: dict[str, Any], receipts: list[Receipt]) -> dict[str, Any]:
    """Over all rounds. A job that was killed left no receipt, but its time is in the state that it saved."""
    spans = [(one["ended_at"] - one.get("wall_seconds", 0), one["ended_at"]) for one in receipts]
    wall = max(busy_seconds(spans), answer["details"]["critical_path_seconds"])
    return dict.fromkeys(("seconds", "seconds_to_best", "wall_seconds"), wall) | {
        "cpu_seconds": answer["details"]["cpu_seconds"],
        "peak_memory_mb": max(one.get("peak_memory_mb", 0) for one in receipts),
        "trace": [[wall, answer["objective"], answer["bound"]]],
    }


def busy_seconds(spans: Iterable[tuple[float, float]]) -> float:
    """How long at least one job was running. The pause between two runs does not count."""
    total, until = 0.0, -math.inf
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, until))
        until = max(until, end)
    return total
