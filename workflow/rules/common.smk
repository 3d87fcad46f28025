import os
import re
import shlex
import sys

from setpack.experiment import layout
from setpack.experiment.execution import client
from setpack.experiment.execution.processes import processor_count
from setpack.experiment.execution.warm_up import DIVIDED, GENERAL
from setpack.experiment.execution.workers import start_workers
from setpack.experiment.job_files import find_record, load_record
from setpack.experiment.planning import resources as needs
from setpack.experiment.planning.plan import Plan, Solve
from setpack.experiment.project import OWN_RULES, script_path

# What a workflow that uses this one as a module puts before its paths.
PREFIX = workflow.modifier.modify_path(layout.PLAN).removesuffix(layout.PLAN)

# The plan is the config, checked and resolved. A cluster's node takes it from the file that the main process wrote.
if workflow.is_main_process or not os.path.exists(PREFIX + layout.PLAN):
    from setpack.cli.study.session import Session

    session = Session(workflow, config, PREFIX)
    plan = session.plan
else:
    session = None
    plan = Plan.load(PREFIX + layout.PLAN)
    start_workers()

# Times are fair only while each job has processors to itself, whatever --cores says.
if "processors" not in workflow.global_resources:
    workflow.register_resource("processors", processor_count())


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    instance=one_of(plan.instances),
    method="[^/]+",
    seed="[0-9]+",


# The functions that give params take `output` or `input`. Snakemake then runs no job again for a change in them.


def python_for(name, worker=None):
    """`python workflow/scripts/NAME.py`, but forked from a worker that has loaded the script's libraries once."""
    asked = [f"--worker={worker}"] if worker else []
    return shlex.join([sys.executable, "-I", "-S", client.__file__, *asked, str(script_path(name))])


def script(name, worker=lambda wildcards: None):
    return lambda wildcards, output: python_for(name, worker(wildcards))


def plan_for(record):
    """The plan is an input of every job, and is written anew by every call of snakemake.

    It is ancient to a job whose record shows it to be up to date, and so makes Snakemake run just the others.
    """

    def plan_file(wildcards):
        is_current = session is None or session.is_current(layout.record_of(record).format(**wildcards))
        return ancient(layout.PLAN) if is_current else layout.PLAN

    return plan_file


def settled_plan():
    return session.plan if session else plan


def may_reuse(rule):
    """A job that is forced does its work, even if the store has the outcome."""
    return lambda wildcards, output: settled_plan().may_reuse(rule, output[0])


def instance_name(wildcards, output):
    return plan.instances[wildcards.instance].name


def method_label(wildcards, output):
    return plan.methods[wildcards.method].label


def receipt(wildcards):
    return plan.instances[wildcards.instance].receipt or []


def compiled(wildcards):
    method = plan.methods[wildcards.method]
    return [] if method.own else layout.COMPILED.format(method=method.base_method)


def prepared_for_method(wildcards):
    """The graph and the cliques if the method reads them, and its compiled code."""
    reads = plan.methods[wildcards.method].artifacts
    paths = {kind: path.format(**wildcards) if kind in reads else [] for kind, path in layout.ARTIFACTS.items()}
    return paths | {"compiled": compiled(wildcards)}


def facts(wildcards):
    """Empty until the instance is imported. Snakemake asks again before it starts the job."""
    return find_record(PREFIX + layout.record_of(layout.INSTANCE).format(**wildcards)) or {}


def solve_of(wildcards):
    return Solve(wildcards.instance, wildcards.method, int(wildcards.seed))


def will_reuse(wildcards):
    return session is not None and session.will_reuse(solve_of(wildcards))


def describe_solve(wildcards, output):
    verb = "Taking the stored result on" if will_reuse(wildcards) else "Solving"
    return f"{verb} {instance_name(wildcards, output)} with {method_label(wildcards, output)}, seed {wildcards.seed}"


def worker_of_method(wildcards):
    method = plan.methods[wildcards.method]
    if method.own or will_reuse(wildcards):
        return None
    if method.pieces:
        return method.base_method + DIVIDED
    return method.base_method + (GENERAL if method.takes_any_auction and facts(wildcards).get("plain") is False else "")


def group_of_solve(wildcards):
    is_short = plan.methods[wildcards.method].time_limit <= needs.SHORT_JOB_SECONDS
    return "short" if is_short or will_reuse(wildcards) else None


def threads_of_method(wildcards):
    return plan.methods[wildcards.method].threads


def processors(wildcards, threads):
    """On a cluster it is the scheduler that hands them out."""
    available = workflow.global_resources["processors"]
    return min(threads, getattr(available, "value", available)) if workflow.local_exec else 0


def by_size(need):
    """A resource that grows with the instance, with the method's limits, and with each failure."""

    def amount(wildcards, attempt):
        if "method" not in wildcards.keys():
            return need(facts(wildcards), None, attempt - 1)
        failures = settled_plan().failures.get(PREFIX + solve_of(wildcards).path(), 0)
        return need(facts(wildcards), plan.methods[wildcards.method], failures + attempt - 1)

    return amount


def pieces(wildcards):
    cut = checkpoints.cut_search.get(**wildcards).output.cut
    return [solve_of(wildcards).path(layout.PIECE, piece=piece) for piece in load_record(cut)["pieces"]]


def results(wildcards):
    return [solve.path() for solve in plan.solves(wildcards.instance)]


def imported_instances(wildcards):
    return expand(layout.record_of(layout.INSTANCE), instance=plan.instances)


def records_to_gather(wildcards):
    if not workflow.is_main_process:  # a job of the user's own rule takes the reports as it finds them
        return []
    session.wants_report = not (workflow.dag_settings.until or workflow.dag_settings.omit_from)
    patterns = [layout.VERIFIED, *map(layout.record_of, plan.artifacts)]
    return [*imported_instances(wildcards), *expand(patterns, instance=plan.obtainable)]


def finished_run(wildcards):
    if session is not None and session.has_nothing_to_do():
        session.wants_report = True
        return layout.PLAN  # which no rule makes
    return layout.FINISHED
