import json
import sys
from pathlib import Path

from setpack.errors import InputError
from setpack.experiment import layout
from setpack.experiment.planning import resources as needs
from setpack.experiment.planning.solve_jobs import Workload

if workflow.is_main_process:
    from setpack.experiment.planning.plan import Plan

    try:
        plan = Plan(workflow.config_settings.configfiles, workflow.config_settings.config)
    except InputError as error:
        print(f"setpack: error: {error}", file=sys.stderr)
        sys.exit(2)
    print(plan.summary(), file=sys.stderr)
    work = plan.workload
else:
    work = Workload()

# Jobs are shell commands, because `script:` starts slowly and re-runs on a script's file time.
# Each runs the script of its rule's name under this interpreter, which need not be on the PATH.
PYTHON = sys.executable
SCRIPTS = str(Path(workflow.basedir, "workflow", "scripts"))
RUN_SCRIPT = "{PYTHON:q} -u {SCRIPTS:q}/{rule}.py <<< {params.job:q}"
LOGGED = RUN_SCRIPT + " > {log:q} 2>&1"
LOGGED_AND_SHOWN = RUN_SCRIPT + " 2>&1 | tee {log:q} >&2"


wildcard_constraints:
    instance="[0-9a-f]+",
    key="[0-9a-f]+",
    seed="[0-9]+",
    source="[^/]+",


def planned(pattern):
    """For a rule with this output, its job in the plan."""
    return lambda wildcards: plan.jobs[pattern.format(**wildcards)]


def worked(job_of):
    """For a rule that may run on a cluster's node, its job in the workload."""
    return lambda wildcards: job_of(**wildcards)


def inputs_of(job_of):
    return lambda wildcards: job_of(wildcards).inputs


def title_of(job_of):
    return lambda wildcards: job_of(wildcards).title


def arguments_of(job_of):
    return lambda wildcards: json.dumps({"output": job_of(wildcards).output, **job_of(wildcards).arguments})


def gathered(wildcards):
    checkpoints.list_instances.get(key=Path(plan.catalogue).stem)
    return plan.gathered.output


def all_targets(wildcards):
    return [gathered(wildcards), *plan.targets()]


def earlier_tries(wildcards):
    return int(wildcards.get("trial", "try-1").removeprefix("try-")) - 1


def time_limit_of(wildcards):
    return work.method(wildcards.method)["time_limit"] if "method" in wildcards.keys() else 0


def memory_by_size(wildcards, attempt):
    return needs.memory_mb(wildcards.instance, time_limit_of(wildcards), earlier_tries(wildcards) + attempt - 1)


def runtime_by_size(wildcards, attempt):
    return needs.runtime_minutes(wildcards.instance, time_limit_of(wildcards), earlier_tries(wildcards) + attempt - 1)
