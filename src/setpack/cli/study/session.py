"""One invocation of the workflow, from taking the project's lock to the last line on the console."""

import atexit
import gc
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from setpack.cli.study.console import Console
from setpack.cli.study.recap import recap
from setpack.cli.terminal import counted, printable
from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.own_solver import OwnSolver
from setpack.experiment.planning.plan import Plan
from setpack.experiment.planning.pulled import adopt, find_pulled
from setpack.experiment.project import OWN_RULES
from setpack.experiment.workspace.lock import project_lock
from setpack.experiment.workspace.mending import mend_project
from setpack.experiment.workspace.snapshots import take_snapshot

MOST_NOTES = 5


class Session:
    """Lives in Snakemake's main process, whose `workflow` object it is given. A dry run takes no lock."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._dry = workflow, workflow.output_settings.dryrun
        self._console = Console(workflow)
        with _refusing_bad_input():
            mended = [] if self._dry else self._take_over()
            self.plan = Plan(workflow.config_settings.configfiles, workflow.config_settings.config)
            more = [f"So are {len(mended) - MOST_NOTES} more files."] * (len(mended) > MOST_NOTES)
            self._console.say(self.plan.summary(), *mended[:MOST_NOTES], *more)

    def _take_over(self) -> list[str]:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # while it is ignored, a failed job looks like a good one
        held = ExitStack()
        held.enter_context(project_lock(unlock="--unlock" in sys.argv))
        atexit.register(held.close)
        atexit.register(self._finish)
        self._console.take_over()
        return mend_project() if Path("data").is_dir() else []

    def start(self) -> None:
        """Before the first job."""
        with _refusing_bad_input():
            for contender in self.plan.contenders.values():
                try:
                    if contender.own:
                        OwnSolver(**contender.own).check(may_import=True)
                except InputError as error:
                    raise self.plan.settings.refusal(error, "methods", contender.label) from None
            layout.remove_scratch_files()
            for name, sha256 in self.plan.input_hashes().items():
                take_snapshot(name, sha256)
            self.plan.specs.save()
        # The default limit on jobs a second is for a cluster's sake. Its timers cost a pass of the scheduler for each
        # job, and a second at the end.
        limit = self._workflow.scheduling_settings.max_jobs_per_timespan
        if self._workflow.local_exec and limit and limit.max_jobs >= 100 * limit.timespan:
            self._workflow.scheduler.job_rate_limiter = None

    def has_nothing_to_do(self) -> bool:
        """Spares an up-to-date run the building of its graph of jobs."""
        asked = self._workflow.dag_settings
        plain = self._workflow.execution_settings is not None and not (asked.forceall or asked.forcerun)
        return plain and not self._dry and not OWN_RULES.exists() and self.plan.is_finished()

    def results_of(self, instance: str) -> list[str]:
        """Those that a dry run would take from a pulled run are left out, so that it plans no solve for them."""
        return [path for path in self.plan.by_key[instance].results if path not in self.awaited]

    def targets(self) -> list[str]:
        awaited = self.awaited
        return [path for path in self.plan.targets() if path not in awaited]

    @cached_property
    def awaited(self) -> set[str]:
        """Takes the pulled results that the study lacks. Returns their paths if that could only be pretended."""
        asked = self._workflow.dag_settings
        pulled = {} if asked.forceall or "solve_instance" in asked.forcerun else find_pulled(self.plan.study)
        if pulled:
            self._console.say(f"{counted(len(pulled), 'solve')} will be taken from pulled runs.")
        if self._dry:
            return set(pulled)
        if pulled:
            adopt(pulled)
            self._workflow.iocache.deactivate()  # it may have listed their folders already
        return set()

    def _finish(self) -> None:
        gc.freeze()  # the process is ending, and collecting all that Snakemake has built takes half a second
        self._console.stop()
        if self._console.has_run and hasattr(self, "plan"):
            is_current = self.plan.has_read_all() and Path(self.plan.gathered).exists()
            self._console.conclude(recap(idle=self._console.was_idle) if is_current else None)


@contextmanager
def _refusing_bad_input() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        print(f"setpack: error: {printable(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
