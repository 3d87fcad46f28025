rule gather_run:
    input:
        inputs_of(planned(layout.GATHERED)),
    output:
        layout.GATHERED,
    log:
        "logs/gather/{key}.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=arguments_of(planned(layout.GATHERED)),
    message:
        "Gathering the results"
    shell:
        LOGGED


rule write_tables:
    input:
        gathered,
    output:
        report(layout.TABLE, category="Results"),
        layout.RUN_DATA,
    log:
        "logs/tables.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda wildcards, input: json.dumps({"gathered": input[0]}),
    message:
        "Writing {output}"
    shell:
        LOGGED


rule write_report:
    input:
        gathered,
    output:
        page=report(layout.PAGE, category="Results"),
        figures=report(directory("reports/figures"), patterns=["{name}.svg"], category="Figures"),
        tables=report(directory("reports/tables"), patterns=["{name}.md", "{name}.tex"], category="Tables"),
    log:
        "logs/report.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job=lambda wildcards, input: json.dumps({"gathered": input[0]}),
    message:
        "Writing {output.page}"
    shell:
        LOGGED


# Contradictions fail this job and no other, so the report that shows them stays.
rule finish_run:
    input:
        rules.write_tables.output,
        rules.write_report.output.page,
    output:
        layout.FINISHED,
    log:
        "logs/finish/{key}.log",
    retries: 0
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda wildcards, output: json.dumps({"output": output[0]}),
    message:
        "Recording the run"
    shell:
        LOGGED_AND_SHOWN
