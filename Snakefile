# setpack's workflow: fetch or generate, import, graph, cliques, solve, verify, report. See docs/workflow.md.

from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/pieces.smk"
include: "workflow/rules/report.smk"


# A project's own rules. Those without wildcards are part of every run.
our_rules = {rule.name for rule in workflow.rules}

if str(OWN_RULES) in plan.file_hashes:

    include: OWN_RULES.absolute()


own_outputs = [
    path for rule in workflow.rules if rule.name not in our_rules and not rule.has_wildcards() for path in rule.output
]


rule all:
    default_target: True
    input:
        finished_run,
        own_outputs,
    message:
        "Done: see reports/report.html"


onerror:
    if session.lacks_report():
        shell("{python} --plan {plan:q}", python=python_for("report_so_far"), plan=plan.prefix + layout.PLAN)
