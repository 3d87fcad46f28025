# setpack's workflow: fetch or generate, import, graph, cliques, solve, verify, report. See docs/workflow.md.

from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        all_targets,
    message:
        "Done: see reports/report.html"


onstart:
    layout.remove_scratch_files()
    work.save()
