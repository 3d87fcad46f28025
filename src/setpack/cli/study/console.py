"""Keeps Snakemake's messages off the console, where they would bury the result. Its log file still gets them all."""

import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from setpack.cli.study.progress import Progress
from setpack.cli.study.recap import Recap
from setpack.cli.terminal import printable

SOLVE_RULES = ("solve_instance", "solve_piece")
MOST_FAILURES, MOST_LOG_LINES = 10, 12
_ERROR_PREFIX = "setpack: error: "
# What Snakemake adds once a job has failed, which the failure itself says better.
_AFTER_A_FAILURE = ("At least one job did not", "Exiting because a job", "Command '", "Trying to restart")


class Console(logging.Filter):
    """A filter on Snakemake's own handler, so `--logger`, `--verbose` and `--printshellcmds` work as ever."""

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow, settings = workflow, workflow.output_settings
        self._silent = any(str(what).lower().endswith("all") for what in settings.quiet or ())
        self._verbose = settings.verbose or settings.printshellcmds or settings.debug_dag
        self._progress = Progress(plain=self._verbose, silent=self._silent)
        self._solves: set[int] = set()
        self._failures: dict[int, list[str]] = {}
        self._interrupted = False
        self.has_run, self.was_idle = False, True

    def take_over(self) -> None:
        for handler in logging.getLogger("snakemake.logging").handlers:
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, self)

    def say(self, *lines: str) -> None:
        if not self._silent:
            self._progress.print(*map(printable, lines))

    def filter(self, record: logging.LogRecord) -> bool:
        event, about, message = str(getattr(record, "event", "")), vars(record), str(record.msg)
        self.has_run |= event == "workflow_started"
        if event == "job_info":
            self._job_started(about)
        elif event == "job_finished":
            self._failures.pop(about["job_id"], None)
            if about["job_id"] in self._solves:
                self._progress.advance()
        elif event == "job_error":
            self._failures[about["jobid"]] = _failure_lines(about)
        self._interrupted |= "on user request" in message
        if self._verbose or not self.has_run:  # what comes before a run may be the answer to --list or --unlock
            return self._verbose or not message.startswith("Assuming unrestricted")
        told = event in ("job_error", "group_error") or any(text in message for text in _AFTER_A_FAILURE)
        if record.levelno >= logging.WARNING and not told:
            self._progress.print(*map(printable, record.getMessage().strip().splitlines()))
        return False

    def _job_started(self, job: dict[str, Any]) -> None:
        self.was_idle = False
        if job["rule_name"] in SOLVE_RULES and job["jobid"] not in self._solves:  # a cut adds jobs
            dag = self._workflow.dag
            self._solves |= {dag.jobid(one) for one in dag.needrun_jobs() if one.rule.name in SOLVE_RULES}
            self._progress.expect(len(self._solves))
        self._progress.describe(printable(job["rule_msg"] or job["rule_name"]), job["rule_name"])

    def stop(self) -> None:
        self._progress.stop()

    def conclude(self, recap: Recap | None) -> None:
        """The summary, then what went wrong, and the run's number last."""
        failures = [lines for lines in self._failures.values() if not (recap and recap.explains(lines[0]))]
        if self._interrupted:
            failures = [["Interrupted. Finished solves are kept, and the same command goes on from there."]]
        elif failures:
            more = len(failures) - MOST_FAILURES
            logs = ", ".join(map(os.path.relpath, self._workflow.logger_manager.get_logfile()))
            failures[MOST_FAILURES:] = [[f"{more} more jobs failed."]] * (more > 0) + [[f"Snakemake's log: {logs}"]]
        if recap:
            self.say(*recap.summary)
        trouble = [*(recap.trouble if recap else []), *(line for lines in failures for line in lines)]
        self._progress.print(*map(printable, trouble))
        if recap and recap.closing:
            self.say(recap.closing)
        elif not failures and self.was_idle and not hasattr(sys, "last_value"):
            self.say("No job was run.")


def _failure_lines(job: dict[str, Any]) -> list[str]:
    """A refusal as it was worded, or else the end of the job's log."""
    logs = [str(log).partition(" (")[0] for log in job["log"]]
    text = ""
    with suppress(OSError, IndexError):
        text = Path(logs[0]).read_text(errors="replace")
    if _ERROR_PREFIX in text:
        return text[text.rindex(_ERROR_PREFIX) :].splitlines()
    said = [*str(job["rule_msg"] or "").splitlines(), *text.splitlines()[-MOST_LOG_LINES:]]
    heading = f"{_ERROR_PREFIX}a job of the rule {job['rule_name']} failed" + f"; see {', '.join(logs)}" * bool(logs)
    return [heading, *(f"  {line}" for line in said)]
