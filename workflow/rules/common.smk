import json
import shlex
import sys
from pathlib import Path

from setpack.experiment import layout
from setpack.experiment.execution import client
from setpack.experiment.execution.processes import processor_count
from setpack.experiment.execution.workers import start_workers
from setpack.experiment.job_files import load_record
from setpack.experiment.planning import resources as needs
from setpack.experiment.planning.specs import JobSpecs
from setpack.experiment.project import OWN_RULES

# `plan` is the config, checked and resolved. A cluster's node has only `specs`, which holds what its jobs need.
if workflow.is_main_process:
    from setpack.cli.study.session import Session

    session = Session(workflow)
    plan = session.plan
    specs = plan.specs
else:
    specs = JobSpecs()

# `{CALL} MODULE:FUNCTION --argument=value` calls that function of setpack, in a process forked from a warm worker.
# `script:` and `run:` would start Python anew for each job, and `script:` re-runs on a script's file time.
CALL = shlex.join([sys.executable, "-I", "-S", client.__file__])

if not workflow.output_settings.dryrun:
    start_workers()

# Times are fair only while each job has processors to itself, whatever --cores says.
if "processors" not in workflow.global_resources:
    workflow.register_resource("processors", processor_count())


wildcard_constraints:
    division="[0-9a-f]+",
    instance="[0-9a-f]+",
    key="[0-9a-f]+",
    seed="[0-9]+",
    source="[^/]+",
    trial="try-[0-9]+",


def processors(wildcards, threads):
    """On a cluster it is the scheduler that hands them out."""
    available = workflow.global_resources["processors"]
    return min(threads, getattr(available, "value", available)) if workflow.local_exec else 0


def planned_import(wildcards):
    return plan.imports[wildcards.source]


def source(wildcards):
    return planned_import(wildcards).source


def gathered(wildcards):
    """The run's results as one file. Which solves there are is known only once the instances are listed."""
    if not workflow.is_main_process:  # a job of the user's own rule takes the reports as it finds them
        return []
    checkpoints.list_instances.get(key=Path(plan.catalogue).stem)
    return plan.gathered


def all_targets(wildcards):
    if session.has_nothing_to_do():
        return client.__file__  # any file that no rule makes
    return [gathered(wildcards), *session.targets()]


def method_of(wildcards):
    return specs.method(wildcards.method) if "method" in wildcards.keys() else {}


def threads_of_method(wildcards):
    return method_of(wildcards)["threads"]


def retries(wildcards, attempt):
    """In this run and in earlier ones. A divided solve's next round is no retry."""
    trial = "try-1" if method_of(wildcards).get("pieces") else wildcards.get("trial", "try-1")
    return int(trial.removeprefix("try-")) + attempt - 2


def memory_by_size(wildcards, attempt):
    return needs.memory_mb(specs.facts(wildcards.instance), method_of(wildcards), retries(wildcards, attempt))


def runtime_by_size(wildcards, attempt):
    return needs.runtime_minutes(specs.facts(wildcards.instance), method_of(wildcards), retries(wildcards, attempt))
