# setpack's workflow: fetch or generate, import, graph, cliques, solve, verify, report. See docs/workflow.md.

from snakemake.utils import min_version

from setpack.cli.study.lookups import Study
from setpack.experiment import layout

min_version("9.20")

# The config, checked and resolved. The rules look their jobs up here, and take their paths from `layout`.
STUDY = Study(workflow, config)


wildcard_constraints:
    instance="[^/]+",
    method="[^/]+",
    seed="[0-9]+",


include: "workflow/rules/instances.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/pieces.smk"
include: "workflow/rules/report.smk"


# A project's own rules. Those without wildcards are part of every run.
if own_rules := STUDY.own_rules_file():

    include: own_rules


rule all:
    default_target: True
    input:
        STUDY.finished_run,
        STUDY.own_outputs(),
    message:
        "Done: see reports/report.html"


onerror:
    if report_so_far := STUDY.partial_report_command():
        shell("{report_so_far}")
