"""One round of a divided solve: cut what is open into pieces, solve each, and join them into one result.

The search keeps its state in the store, which is no job's output, so that Snakemake deletes none of it when a job
fails. Whatever the solver does, a job ends with its record.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from setpack.experiment import store
from setpack.experiment.execution.limits import Answering, stop_on_signals, within_limits
from setpack.experiment.execution.supervisor import LOAD_SECONDS
from setpack.experiment.job_files import Record, find_record, load_record, save_record
from setpack.experiment.planning.staleness import record_made_with
from setpack.experiment.provenance import machine, method_fingerprint
from setpack.experiment.run_data import MEMORY_LIMIT
from setpack.experiment.stages.results import SolveJob
from setpack.experiment.stages.solve import answer_of, check_code
from setpack.formats import binary
from setpack.methods import divided
from setpack.methods.divided import DividedSolve

Step = Callable[[DividedSolve], Record]


def take_step(job: SolveJob, step: Step) -> Record:
    """Cut, or solve a piece. A scheduler's SIGTERM saves the state and fails the job, so that its retry goes on."""
    stop = stop_on_signals()
    record = _run(job, step, job.method.time_limit, job.method.memory_limit, stop)
    # A later round overwrites the job's record, and the join counts the time of all rounds.
    save_record(str(_folder_of(job) / "jobs" / f"{time.time_ns()}.json"), record)
    if stop.is_set() and not record.get("finished"):
        sys.exit("stopped by a signal; the state is saved")
    return record


def is_unjoined(job: SolveJob, cut_path: str, result_path: str) -> bool:
    """Whether the solve has a round that is cut, and has no result of that round."""
    cut = record_made_with(cut_path, job.method.settings) if job.method.pieces else None
    return cut is not None and (find_record(result_path) or {}).get("cut_at") != cut["ended_at"]


def join(job: SolveJob, cut_path: str) -> Record:
    """The answer comes from the pieces' states alone, so a piece whose job left no record only weakens the bound."""
    answer = _run(job, lambda solve: answer_of(solve.join()), LOAD_SECONDS)
    cut = load_record(cut_path)
    steps = {"cut": cut}
    for name in (f"piece-{piece}" for piece in cut["pieces"]):
        record = record_made_with(str(Path(cut_path).with_stem(name)), job.method.settings)
        steps[name] = record or {"error": "its job did not finish"}
    if "error" in answer:
        answer = {"status": "error", "error": cut.get("error") or answer["error"]}
    else:
        every_job = filter(None, (find_record(str(path)) for path in _folder_of(job).glob("jobs/[!.]*.json")))
        answer |= _effort(answer, list(every_job))
        answer["details"]["failed_jobs"] = [f"{name}: {one['error']}" for name, one in steps.items() if "error" in one]
        if answer["status"] != "optimal" and any(one.get("stop_reason") == MEMORY_LIMIT for one in steps.values()):
            answer["stop_reason"] = MEMORY_LIMIT
    where = {name: cut[name] for name in machine() if name in cut}  # a node, rather than the host that joins
    return answer | where | {"cut_at": cut["ended_at"]}


def _folder_of(job: SolveJob) -> Path:
    return store.search_folder(Path(job.instance).stem, job.facts["instance_hash"], job.method.division, job.seed)


def _run(
    job: SolveJob, step: Step, seconds: float, megabytes: float | None = None, stop: threading.Event | None = None
) -> Record:
    method = job.method

    def load(stop: threading.Event) -> Answering:
        divided.prepare()
        check_code(method_fingerprint(method.base_method, divided=True), method)
        settings = method.base_method, method.options, seconds, method.threads, job.seed, stop
        return partial(step, DividedSolve(binary.load(job.instance), _folder_of(job), *settings))

    return within_limits(load, seconds, megabytes, stop) | machine() | {"ended_at": time.time()}


def _effort(answer: Record, jobs: list[Record]) -> Record:
    """Over all rounds. A job that was killed left no record, but its time is in the state that it saved."""
    spans = [(one["ended_at"] - one.get("wall_seconds", 0), one["ended_at"]) for one in jobs]
    wall = max(busy_seconds(spans), answer["details"]["critical_path_seconds"])
    return dict.fromkeys(("seconds", "seconds_to_best", "wall_seconds"), wall) | {
        "cpu_seconds": answer["details"]["cpu_seconds"],
        "peak_memory_mb": max((one.get("peak_memory_mb", 0) for one in jobs), default=0),
        "trace": [[wall, answer["objective"], answer["bound"]]],
    }


def busy_seconds(spans: Iterable[tuple[float, float]]) -> float:
    """How long at least one job was running. The pause between two runs does not count."""
    total, until = 0.0, -math.inf
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, until))
        until = max(until, end)
    return total
