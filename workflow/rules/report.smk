rule gather_run:
    input:
        verdicts=lambda wildcards: plan.verdicts(),
        artifact_facts=lambda wildcards: plan.artifact_facts(),
    output:
        gathered=layout.GATHERED,
    log:
        "logs/gather/{key}.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        outline=lambda wildcards: json.dumps(plan.outline),
    message:
        "Gathering the results"
    shell:
        "{CALL} experiment.stages.gather:gather_run --output={output.gathered} --outline=- <<< {params.outline:q}"
        " > {log} 2>&1"


rule write_tables:
    input:
        gathered=gathered,
    output:
        table=report(layout.TABLE, category="Results"),
        run=layout.RUN_DATA,
    log:
        "logs/tables.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Writing {output}"
    shell:
        "{CALL} experiment.stages.tabulate:write_tables --gathered={input.gathered} > {log} 2>&1"


rule write_report:
    input:
        gathered=gathered,
    output:
        page=report(layout.PAGE, category="Results"),
        figures=report(directory(layout.FIGURES), patterns=["{name}.svg"], category="Figures"),
        tables=report(directory(layout.TABLES), patterns=["{name}.md", "{name}.tex"], category="Tables"),
    log:
        "logs/report.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=20,
    message:
        "Writing {output.page}"
    shell:
        "{CALL} report.build:write_report --gathered={input.gathered} > {log} 2>&1"


# Contradictions fail this job and no other, so the report that shows them stays.
rule finish_run:
    input:
        table=layout.TABLE,
        run=layout.RUN_DATA,
        page=layout.PAGE,
    output:
        receipt=layout.FINISHED,
    log:
        "logs/finish/{key}.log",
    retries: 0
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    message:
        "Recording the run"
    shell:
        "{CALL} experiment.stages.finish:finish_run --output={output.receipt} > {log} 2>&1"
