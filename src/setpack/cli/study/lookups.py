"""What the rules in workflow/rules/ look up: their jobs' inputs, params and resources.

These are methods, and not functions of the Snakefile, since a project's rules.smk shares the Snakefile's names.
Those that give params take `output`: Snakemake then runs no job again for a change in them.
"""

import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.io import ancient, expand

from setpack.experiment import layout
from setpack.experiment.execution import client
from setpack.experiment.execution.warm_up import DIVIDED, GENERAL
from setpack.experiment.execution.workers import start_workers
from setpack.experiment.job_files import Record, find_record, load_record
from setpack.experiment.planning import resources
from setpack.experiment.planning.own_rules import OwnRules
from setpack.experiment.planning.plan import MethodConfiguration, Plan, Solve
from setpack.experiment.project import OWN_RULES, script_path
from setpack.support.processes import processor_count

if TYPE_CHECKING:
    from setpack.cli.study.session import Session

Wildcards = Any
Lookup = Callable[..., Any]


class Study:
    """Snakemake's main process plans from the config. A cluster's node takes its plan, and has no session."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self._prefix = str(workflow.modifier.modify_path(layout.PLAN)).removesuffix(layout.PLAN)
        self._session: Session | None = None
        if workflow.is_main_process or not Path(self._prefix + layout.PLAN).exists():
            from setpack.cli.study import session

            self._session = session.Session(workflow, config, self._prefix)
        else:
            self._node_plan = Plan.load(self._prefix + layout.PLAN)
            start_workers()
        # Times are fair only while each job has processors to itself, whatever --cores says.
        if "processors" not in workflow.global_resources:
            workflow.register_resource("processors", processor_count())

    @property
    def plan(self) -> Plan:
        return self._session.plan if self._session else self._node_plan

    def instance_names(self) -> str:
        return _one_of(self.plan.instances)

    def method_names(self, *, divided: bool) -> str:
        return _one_of(name for name, method in self.plan.methods.items() if bool(method.pieces) == divided)

    # The project's own rules, and the end of a run

    def own_rules_file(self) -> Path | None:
        self._earlier_rules = {rule.name for rule in self._workflow.rules}
        return OWN_RULES.absolute() if str(OWN_RULES) in self.plan.file_hashes else None

    def own_outputs(self) -> list[str]:
        """The outputs of the project's own rules. Call it after their file is included."""
        rules = OwnRules([rule for rule in self._workflow.rules if rule.name not in self._earlier_rules], self._prefix)
        if self._session:
            self._session.add_own_rules(rules)
        return rules.outputs

    def partial_report_command(self) -> str | None:
        if self._session and self._session.lacks_report():
            return f"{_python_for('report_so_far')} --plan {shlex.quote(self._prefix + layout.PLAN)}"
        return None

    # Inputs

    def plan_for(self, output: str) -> Lookup:
        """The plan as a job's input. Every call of Snakemake rewrites it, so by its time it would re-run every job.

        It is marked `ancient` for a job whose record is up to date, so Snakemake runs only the others.
        """

        def plan_file(wildcards: Wildcards) -> str:
            is_current = self._session is None or self._session.is_current(layout.record_of(output).format(**wildcards))
            return ancient(layout.PLAN) if is_current else layout.PLAN

        return plan_file

    def receipt(self, wildcards: Wildcards) -> str | list[str]:
        return self.plan.instances[wildcards.instance].receipt or []

    def made_by_own_rules(self, wildcards: Wildcards) -> list[str]:
        return self._session.own_rules.before_solves if self._session else []

    def compiled(self, wildcards: Wildcards) -> list[str]:
        """A built-in method's kernels, or what is made for a user's solver: by its `build`, and by their own rules."""
        if not (method := self._method(wildcards)).own:
            return [layout.COMPILED.format(method=method.base_method)]
        return [*self.made_by_own_rules(wildcards), *filter(None, [self.plan.build_of(wildcards.method)])]

    def graph_cliques_and_code(self, wildcards: Wildcards) -> dict[str, Any]:
        """A solve's inputs: the compiled code, and the graph and the cliques if the method reads them."""
        reads = self._method(wildcards).artifacts
        paths = {kind: path.format(**wildcards) if kind in reads else [] for kind, path in layout.ARTIFACTS.items()}
        return paths | {"code": self.compiled(wildcards)}

    def pieces(self, wildcards: Wildcards, cut: str) -> list[str]:
        return [_solve_of(wildcards).path(layout.PIECE, piece=piece) for piece in load_record(cut)["pieces"]]

    def results(self, wildcards: Wildcards) -> list[str]:
        return [solve.path() for solve in self.plan.solves(wildcards.instance)]

    def imported_instances(self, wildcards: Wildcards) -> list[str]:
        return expand(layout.record_of(layout.INSTANCE), instance=self.plan.instances)

    def records_to_gather(self, wildcards: Wildcards) -> list[str]:
        if self._session is None:  # a job of the user's own rule takes the reports as it finds them
            return []
        asked = self._workflow.dag_settings
        self._session.wants_report = not (asked.until or asked.omit_from)
        patterns = [layout.VERIFIED, *map(layout.record_of, self.plan.artifacts)]
        return [*self.imported_instances(wildcards), *expand(patterns, instance=self.plan.obtainable)]

    def finished_run(self, wildcards: Wildcards) -> str:
        if self._session and self._session.has_nothing_to_do():
            self._session.wants_report = True
            return layout.PLAN  # which no rule makes
        return layout.FINISHED

    # Params

    def script(self, name: str, worker: Callable[[Wildcards], str | None] = lambda wildcards: None) -> Lookup:
        """`python workflow/scripts/NAME.py`, but forked from a worker that has loaded the script's libraries once."""
        return lambda wildcards, output: _python_for(name, worker(wildcards))

    def worker_of_method(self, wildcards: Wildcards) -> str | None:
        method = self._method(wildcards)
        if self._will_reuse(wildcards):
            return None
        is_general = method.takes_any_auction and not method.own and self._facts(wildcards).get("plain") is False
        return method.base_method + (DIVIDED if method.pieces else GENERAL if is_general else "")

    def may_reuse(self, rule: str) -> Lookup:
        """A job that is forced does its work, even if the store has the outcome."""
        return lambda wildcards, output: self.plan.may_reuse(rule, output[0])

    def instance_name(self, wildcards: Wildcards, output: object) -> str:
        return self.plan.instances[wildcards.instance].name

    def method_label(self, wildcards: Wildcards, output: object) -> str:
        return self._method(wildcards).label

    def describe_solve(self, wildcards: Wildcards, output: object) -> str:
        verb = "Taking the stored result on" if self._will_reuse(wildcards) else "Solving"
        name, label = self.instance_name(wildcards, output), self.method_label(wildcards, output)
        return f"{verb} {name} with {label}, seed {wildcards.seed}"

    # Resources

    def group_of_solve(self, wildcards: Wildcards) -> str | None:
        is_short = self._method(wildcards).time_limit <= resources.SHORT_JOB_SECONDS
        return "short" if is_short or self._will_reuse(wildcards) else None

    def threads(self, wildcards: Wildcards) -> int:
        return self._method(wildcards).threads

    def processors(self, wildcards: Wildcards, threads: int) -> int:
        """On a cluster it is the scheduler that hands them out."""
        available = self._workflow.global_resources["processors"]
        return min(threads, getattr(available, "value", available)) if self._workflow.local_exec else 0

    def memory_mb(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(self._facts(wildcards), *self._method_and_retries(wildcards, attempt))

    def runtime_minutes(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.runtime_minutes(self._facts(wildcards), *self._method_and_retries(wildcards, attempt))

    def _method_and_retries(self, wildcards: Wildcards, attempt: int) -> tuple[MethodConfiguration | None, int]:
        """The retries count those of earlier runs too."""
        if wildcards.get("method") is None:
            return None, attempt - 1
        return self._method(wildcards), self.plan.failures.get(
            self._prefix + _solve_of(wildcards).path(), 0
        ) + attempt - 1

    def _method(self, wildcards: Wildcards) -> MethodConfiguration:
        return self.plan.methods[wildcards.method]

    def _facts(self, wildcards: Wildcards) -> Record:
        """Empty until the instance is imported. Snakemake asks again before it starts the job."""
        return find_record(self._prefix + layout.record_of(layout.INSTANCE).format(**wildcards)) or {}

    def _will_reuse(self, wildcards: Wildcards) -> bool:
        return self._session is not None and self._session.will_reuse(_solve_of(wildcards))


def _one_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, names)) or "(?!)"


def _solve_of(wildcards: Wildcards) -> Solve:
    return Solve(wildcards.instance, wildcards.method, int(wildcards.seed))


def _python_for(script: str, worker: str | None = None) -> str:
    asked = [f"--worker={worker}"] if worker else []
    return shlex.join([sys.executable, "-I", "-S", client.__file__, *asked, str(script_path(script))])
