rule gather_run:
    input:
        plan=STUDY.plan_for(layout.GATHERED),
        records=STUDY.records_to_gather,
    output:
        gathered=layout.GATHERED,
    log:
        "logs/gather.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=STUDY.script("gather_run"),
    message:
        "Gathering the results"
    shell:
        "{params.script} --plan {input.plan:q} --records {input.records:q} --output {output.gathered:q} > {log:q} 2>&1"


rule write_tables:
    input:
        plan=STUDY.plan_for(layout.TABULATED),
        gathered=layout.GATHERED,
    output:
        table=report(layout.TABLE, category="Results"),
        run=layout.RUN_DATA,
        receipt=layout.TABULATED,
    log:
        "logs/tables.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=STUDY.script("write_tables"),
    message:
        "Writing {output.table} and {output.run}"
    shell:
        "{params.script} --plan {input.plan:q} --gathered {input.gathered:q} --table {output.table:q}"
        " --run {output.run:q} --output {output.receipt:q} > {log:q} 2>&1"


rule write_report:
    input:
        plan=STUDY.plan_for(layout.REPORTED),
        gathered=layout.GATHERED,
    output:
        page=report(layout.PAGE, category="Results"),
        figures=report(directory(layout.FIGURES), patterns=["{name}.svg"], category="Figures"),
        tables=report(directory(layout.TABLES), patterns=["{name}.md", "{name}.tex"], category="Tables"),
        parts=expand("reports/{part}", part=layout.REPORT_PARTS),
        receipt=layout.REPORTED,
    log:
        "logs/report.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        script=STUDY.script("write_report"),
    message:
        "Writing {output.page}"
    shell:
        "{params.script} --plan {input.plan:q} --gathered {input.gathered:q} --page {output.page:q}"
        " --output {output.receipt:q} > {log:q} 2>&1"


# Contradictions fail this job and no other, so the report that shows them stays.
rule finish_run:
    input:
        plan=STUDY.plan_for(layout.FINISHED),
        table=layout.TABLE,
        run=layout.RUN_DATA,
        page=layout.PAGE,
    output:
        receipt=layout.FINISHED,
    log:
        "logs/finish.log",
    retries: 0
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=STUDY.script("finish_run"),
    message:
        "Recording the run"
    shell:
        "{params.script} --plan {input.plan:q} --table {input.table:q} --run {input.run:q}"
        " --output {output.receipt:q} > {log:q} 2>&1"


rule report_so_far:
    """Report a study that was stopped: what has finished, and what is missing. It solves nothing."""
    input:
        plan=STUDY.plan_for(layout.FINISHED),
    log:
        "logs/report_so_far.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        script=STUDY.script("report_so_far"),
    message:
        "Reporting what has finished"
    shell:
        "{params.script} --plan {input.plan:q} > {log:q} 2>&1"
