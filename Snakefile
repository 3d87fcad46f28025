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

if OWN_RULES.is_file():

    include: OWN_RULES.absolute()


own_outputs = [
    str(path)
    for rule in workflow.rules
    if rule.name not in our_rules and not rule.has_wildcards()
    for path in rule.output
]


rule all:
    default_target: True
    input:
        all_targets,
        own_outputs,
    message:
        "Done: see reports/report.html"


onstart:
    session.start()
