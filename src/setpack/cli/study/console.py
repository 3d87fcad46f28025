"""A study's console: progress while it runs, then its summary and its failures. The logger plugin feeds it events."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from setpack.cli.study.progress import Progress
from setpack.cli.terminal import printable
from setpack.experiment.execution.scripts import ERROR_PREFIX

# A workflow that uses ours as a module may put a prefix before these.
SOLVE_RULES = ("solve_instance", "solve_piece")
MOST_FAILURES, MOST_LOG_LINES = 10, 12


class Console:
    """`is_alone` is false when Snakemake prints its own messages too."""

    def __init__(self) -> None:
        self.is_alone, self.is_silent, self.has_run_jobs = False, False, False
        self.foreseen: list[Mapping[str, Any]] | None = None  # if it is a list, a dry run's jobs go there unprinted
        self._progress = Progress()
        self._solves: set[int] = set()
        self._planned_solves = self._planned_jobs = 0
        self._failures: dict[int, list[str]] = {}
        self._errors: list[str] = []

    def say(self, *lines: str) -> None:
        if not self.is_silent:
            self.warn(*lines)

    def warn(self, *lines: str) -> None:
        self._progress.print(*map(printable, lines))

    def stop(self) -> None:
        self._progress.stop()

    def hear(self, record: logging.LogRecord) -> None:
        about = vars(record)
        match about.get("event"):
            case _ if self.foreseen is not None and record.levelno < logging.WARNING:
                self.foreseen += [about] if about.get("event") == LogEvent.JOB_INFO else []
            case LogEvent.RUN_INFO if not self.has_run_jobs:
                self._planned(about["stats"])
            case LogEvent.JOB_INFO:
                self._started(about)
            case LogEvent.JOB_FINISHED:
                self._failures.pop(about["job_id"], None)
                if about["job_id"] in self._solves:
                    self._progress.advance()
            case LogEvent.PROGRESS:
                self._count_pieces(about["total"])
            case LogEvent.JOB_ERROR:
                self._failed(about)
            case _ if self.is_alone and record.levelno == logging.WARNING:
                self.warn(*record.getMessage().strip().splitlines())
            case _ if self.is_alone and record.levelno > logging.WARNING:
                self._errors += record.getMessage().strip().splitlines()

    def _planned(self, jobs_by_rule: Mapping[str, int]) -> None:
        self._progress.start(plain=not self.is_alone, silent=self.is_silent)
        self._planned_solves = sum(count for rule, count in jobs_by_rule.items() if rule.endswith(SOLVE_RULES))
        self._planned_jobs = jobs_by_rule["total"]

    def _count_pieces(self, jobs: int) -> None:
        """Update the count of jobs, which grows during a run only when a search is split into pieces."""
        self._planned_solves += max(0, jobs - self._planned_jobs)
        self._planned_jobs = max(jobs, self._planned_jobs)

    def _started(self, job: Mapping[str, Any]) -> None:
        self.has_run_jobs = True
        if job["rule_name"].endswith(SOLVE_RULES):
            self._solves.add(job["jobid"])
            self._progress.expect(max(self._planned_solves, len(self._solves)))
        self._progress.describe(printable(job["rule_msg"] or job["rule_name"]), job["rule_name"])

    def _failed(self, job: Mapping[str, Any]) -> None:
        """Report a failure now as well as at the end, since the other jobs may go on for hours."""
        if job["jobid"] not in self._failures and len(self._failures) < MOST_FAILURES:
            self.warn(f"A job of the rule {job['rule_name']} failed.")
        self._failures[job["jobid"]] = _failure_lines(job)

    def trouble(self, logs: Sequence[str]) -> list[list[str]]:
        """The lines of each failure. Snakemake's own errors only repeat a job's, so they count if no job failed."""
        failures = list(self._failures.values()) or ([self._errors] if self._errors else [])
        if len(failures) > MOST_FAILURES:
            failures[MOST_FAILURES:] = [[f"{len(failures) - MOST_FAILURES} more jobs failed."]]
        return [*failures, [f"Snakemake's log: {', '.join(logs)}"]] if failures else []


def _failure_lines(job: Mapping[str, Any]) -> list[str]:
    """A refusal as it was worded, or else the end of the job's log."""
    logs = [str(log) for log in job["log"]]
    text = ""
    with suppress(OSError, IndexError):
        text = Path(logs[0]).read_text(errors="replace")
    if ERROR_PREFIX in text and not job["rule_name"].endswith("build_solver"):  # there the compiler says more
        return text[text.rindex(ERROR_PREFIX) :].splitlines()
    said = [*str(job["rule_msg"] or "").splitlines(), *text.splitlines()[-MOST_LOG_LINES:]]
    where = f"; see {', '.join(logs)}" if logs else ""
    return [f"{ERROR_PREFIX}a job of the rule {job['rule_name']} failed{where}", *(f"  {line}" for line in said)]


# Snakemake makes the logger before it reads the Snakefile, and gives neither a way to reach the other.
CONSOLE = Console()
