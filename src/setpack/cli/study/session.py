"""One call of Snakemake on a study, from its plan to the last line on the console."""

import atexit
import dataclasses
import gc
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager, suppress
from datetime import UTC, datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from setpack.cli.study.console import CONSOLE
from setpack.cli.terminal import counted, printable
from setpack.errors import InputError
from setpack.experiment import layout, store
from setpack.experiment.execution.workers import start_workers
from setpack.experiment.history.ledger import History
from setpack.experiment.job_files import find_record
from setpack.experiment.observation.distributions import RUN_VARIABLE
from setpack.experiment.own_solver.solver import OwnSolver
from setpack.experiment.planning.own_rules import OwnRules
from setpack.experiment.planning.plan import Solve
from setpack.experiment.planning.planner import plan_module, plan_project, summary
from setpack.experiment.planning.pulled import pulled_results
from setpack.experiment.planning.staleness import DAMAGED, Staleness
from setpack.experiment.provenance import method_sources
from setpack.experiment.run_data import load_run
from setpack.experiment.workspace.lock import project_lock
from setpack.experiment.workspace.snapshots import take_snapshot

MOST_NOTES = 5
_REUSING_RULES = ("build_graph", "list_cliques", "solve_instance")

SESSIONS: list["Session"] = []  # for `setpack status`, which calls Snakemake in its own process


class Session:
    """Lives in Snakemake's main process. It is given Snakemake's `workflow`, and the Snakefile's `config`.

    Whether the call will run jobs is known only once Snakemake builds their graph. Until then it touches nothing.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any], prefix: str) -> None:
        self._workflow, self._project, asked = workflow, Path.cwd(), workflow.config_settings
        is_project = not config or config == asked.overwrite_config
        self.own_rules, self.changed_scripts = OwnRules([], prefix), dict[str, str]()
        self.wants_report = self.was_interrupted = False
        CONSOLE.is_silent = any(str(what).lower().endswith("all") for what in workflow.output_settings.quiet or ())
        with _refusing_bad_input():
            planned = plan_project(asked.configfiles, asked.config) if is_project else plan_module(config)
            self.plan, self._settings = dataclasses.replace(planned[0], prefix=prefix), planned[1]
            if "--unlock" in sys.argv:
                _hold_project(unlock=True)
        CONSOLE.say(summary(*planned))
        SESSIONS.append(self)
        gc.freeze()  # or each collection searches all the libraries again while Snakemake builds its graph

    def add_own_rules(self, rules: OwnRules) -> None:
        """The history keeps their scripts, and the sources of what they make for a solver."""
        self.own_rules = rules
        self.plan = dataclasses.replace(self.plan, file_hashes=self.plan.file_hashes | rules.file_hashes)
        with _refusing_bad_input():
            self._check_own_solvers(may_import=False)

    def _check_own_solvers(self, *, may_import: bool) -> None:
        for method in self.plan.methods.values():
            try:
                if method.own:
                    OwnSolver(**method.own).check(may_be_made=bool(self.own_rules.before_solves), may_import=may_import)
            except InputError as error:
                raise self._settings.refusal(error, "methods", method.label.partition("[")[0]) from None

    @property
    def runs_jobs(self) -> bool:
        return self._workflow.execution_settings is not None and not self._workflow.dryrun

    @cached_property
    def staleness(self) -> Staleness:
        """The first use settles the plan, and writes it for the jobs."""
        with _refusing_bad_input():
            if self.runs_jobs:
                _hold_project()
            staleness = Staleness(self.plan)
            started_at = datetime.now(UTC).isoformat()
            settled = {"started_at": started_at, "forced": self._forced(), "failures": staleness.failures}
            self.plan = dataclasses.replace(self.plan, **settled)  # type: ignore[arg-type]
            with suppress(InputError):
                earlier = load_run(self.plan.prefix + layout.RUN_DATA) if self.own_rules.file_hashes else {}
                self.changed_scripts = self.own_rules.changed_scripts(earlier.get("file_hashes", {}))
            if self.runs_jobs:
                self._start(staleness)
            else:
                with suppress(InputError), project_lock():  # a run that is going keeps its own plan
                    self.plan.save()
        return staleness

    def is_current(self, record: str) -> bool:
        """Whether the job is up to date. If not, its outputs are left older than the plan, so Snakemake runs it."""
        if record in self.staleness.current:
            return True
        with suppress(OSError):
            if os.stat(self.plan.prefix + record).st_mtime >= self._planned_at:  # noqa: PTH116
                os.utime(self.plan.prefix + record, (self._planned_at - 1,) * 2)
        return False

    @cached_property
    def _planned_at(self) -> float:
        return Path(self.plan.prefix + layout.PLAN).stat().st_mtime

    def has_nothing_to_do(self) -> bool:
        """Whether all is up to date, in which case Snakemake need not build its graph of jobs."""
        asked = self._workflow.dag_settings
        is_plain = self.runs_jobs and not (asked.forceall or asked.forcerun or self.own_rules.outputs)
        return self.is_current(layout.FINISHED) and is_plain

    def will_reuse(self, solve: Solve) -> bool:
        """Whether the solve's job is known to do no more than take its result from the store, or from a pulled run."""
        if not self.plan.may_reuse("solve_instance", self.plan.prefix + solve.path()):
            return False
        return solve in self._stored_solves and not self.made_for(solve)

    def made_for(self, solve: Solve) -> list[str]:
        """What the project's own rules make that this solve has used."""
        if not (self.own_rules.before_solves and self.plan.methods[solve.method].own):
            return []
        used = store.dependencies_of(find_record(self.plan.prefix + solve.path()) or {})
        return [path for path in self.own_rules.before_solves if any(Path(name).is_relative_to(path) for name in used)]

    @cached_property
    def _stored_solves(self) -> set[Solve]:
        return self.staleness.stored_solves(list(pulled_results(self.plan)))

    def _forced(self) -> list[str]:
        asked = self._workflow.dag_settings
        names = [*map(str, asked.forcerun), *(map(str, asked.targets) if asked.forcetargets else ())]
        rules = [rule for rule in _REUSING_RULES if asked.forceall or any(name.endswith(rule) for name in names)]
        return [*rules, *map(os.path.relpath, names)]

    def _start(self, staleness: Staleness) -> None:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # while it is ignored, a failed job looks like a good one
        signal.signal(signal.SIGINT, self._interrupt)
        self.plan.save()
        self._mend(staleness)
        if layout.FINISHED in staleness.causes or self.plan.forced or self.own_rules.before_solves:
            self._prepare_jobs()
        os.environ[RUN_VARIABLE] = self.plan.started_at
        start_workers()
        os.environ["SETPACK_PYTHON"] = sys.executable  # for the commands in profiles/cluster
        atexit.register(self._conclude, self._workflow.logger_manager.get_logfile())
        _lift_rate_limit(self._workflow)

    def _mend(self, staleness: Staleness) -> None:
        mended = [f"The history's copy of {name} was damaged, and is mended." for name in History(Path()).mend()]
        damage = dict.fromkeys(cause for cause in staleness.causes.values() if cause.endswith(DAMAGED))
        notes = [*mended, *(f"{cause}, and is made again." for cause in damage)]
        CONSOLE.say(*notes[:MOST_NOTES])
        if len(notes) > MOST_NOTES:
            CONSOLE.say(f"So are {len(notes) - MOST_NOTES} more files.")

    def _prepare_jobs(self) -> None:
        self._check_own_solvers(may_import=True)
        for method in self.plan.methods.values():
            sources = method_sources(method.base_method, divided=bool(method.pieces))
            store.remember_sources(method.code_fingerprint, sources)
        layout.remove_scratch_files()
        for name, sha256 in self.plan.input_hashes().items():
            take_snapshot(name, sha256)
        for stored, result in pulled_results(self.plan):  # they are verified like any new result
            stored.add(result)

    def _interrupt(self, *_: object) -> None:
        self.was_interrupted = True
        raise KeyboardInterrupt

    def lacks_report(self) -> bool:
        """After a failure: whether the run was to end in a report, and did not get that far."""
        return self.wants_report and not self.was_interrupted and not self._has_report()

    def _has_report(self) -> bool:
        return all(map(self._is_of_this_plan, (layout.TABULATED, layout.REPORTED)))

    def _is_of_this_plan(self, record: str) -> bool:
        path = Path(self.plan.prefix + record)
        return path.exists() and (record in self.staleness.current or path.stat().st_mtime >= self._planned_at)

    def _conclude(self, logs: list[str]) -> None:
        """The summary, then what went wrong, and the run's number last."""
        from setpack.cli.study.recap import Recap, recap

        gc.freeze()  # the process is ending, and collecting all that Snakemake has built takes half a second
        with chdir(self._project):  # Snakemake has left its --directory by now
            was_idle = not CONSOLE.has_run_jobs and layout.FINISHED in self.staleness.current
            is_reported = self._is_of_this_plan(layout.PAGE) or (self.wants_report and self._has_report())
            told = recap(self.plan.prefix, idle=was_idle) if is_reported else Recap([], [], "")
            CONSOLE.say(*self._pulled_note(), *told.summary)
            failures = [
                lines
                for lines in CONSOLE.trouble([os.path.relpath(log) for log in logs])
                if not told.explains(lines[0])
            ]
        if self.was_interrupted:
            failures = [[_INTERRUPTED]]
        CONSOLE.warn(*told.trouble, *(line for lines in failures for line in lines))
        if told.closing:
            CONSOLE.say(told.closing)
        elif CONSOLE.is_alone and not (failures or CONSOLE.has_run_jobs):
            CONSOLE.say("No job was run.")

    def _pulled_note(self) -> list[str]:
        if all(entry.made_here for entry in History(Path()).entries()):
            return []
        made = (solve.path() for solve in self.plan.solves() if solve.path() in self.staleness.causes)
        results = (find_record(self.plan.prefix + path) or {} for path in made if self._is_of_this_plan(path))
        taken = sum("run" in result for result in results)
        return [f"{counted(taken, 'result')} came from pulled runs."] if taken else []


_INTERRUPTED = (
    "Interrupted. Finished solves are kept, and the same command goes on from there. "
    "With the target report_so_far it reports on them instead."
)


@cache
def _hold_project(*, unlock: bool = False) -> None:
    """Lock the project until this process ends: once only, though a workflow may use ours as several modules."""
    held = ExitStack()
    held.enter_context(project_lock(unlock=unlock))
    atexit.register(held.close)


def _lift_rate_limit(workflow: Any) -> None:
    """Ask for no limit on jobs a second, as Snakemake's API does by default. Its command line cannot spell that.

    With a limit, each job that ends adds a pass of the scheduler to every later second. After some hundred solves
    that takes a whole processor from the solves that are being timed.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if workflow.local_exec and limit and limit.max_jobs >= 100 * limit.timespan:
        workflow.scheduling_settings.max_jobs_per_timespan = None


@contextmanager
def _refusing_bad_input() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        print(f"setpack: error: {printable(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
