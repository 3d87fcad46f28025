# These run on the submitting host: a cluster's nodes often have no network.
# A raw file is no rule's output, so that Snakemake never deletes a download, and a missing one stops nothing.


rule fetch_file:
    input:
        plan=STUDY.plan_for(layout.FETCHED),
    output:
        receipt=layout.FETCHED,
    log:
        "logs/fetch/{instance}.log",
    priority: 1
    retries: 0
    localrule: True
    resources:
        mem_mb=200,
        runtime=30,
    params:
        script=STUDY.script("fetch_file"),
        name=STUDY.instance_name,
    message:
        "Fetching {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {wildcards.instance} --output {output.receipt:q}"
        " > {log:q} 2>&1"


rule generate_file:
    input:
        plan=STUDY.plan_for(layout.GENERATED),
    output:
        receipt=layout.GENERATED,
    log:
        "logs/generate/{instance}.log",
    priority: 1
    localrule: True
    resources:
        processors=STUDY.processors,
        mem_mb=1000,
        runtime=10,
    params:
        script=STUDY.script("generate_file"),
        name=STUDY.instance_name,
    message:
        "Generating {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {wildcards.instance} --output {output.receipt:q}"
        " > {log:q} 2>&1"


rule import_instance:
    input:
        plan=STUDY.plan_for(layout.INSTANCE),
        receipt=STUDY.receipt,
    output:
        instance=layout.INSTANCE,
        facts=layout.record_of(layout.INSTANCE),
    log:
        layout.IMPORT_LOG,
    wildcard_constraints:
        instance=STUDY.instance_names(),
    priority: 1
    retries: 0
    localrule: True
    resources:
        processors=STUDY.processors,
        mem_mb=2000,
        runtime=10,
    params:
        script=STUDY.script("import_instance"),
        name=STUDY.instance_name,
    message:
        "Importing {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {wildcards.instance} --receipt={input.receipt:q}"
        " --output {output.instance:q} > {log:q} 2>&1"


rule instances:
    """Stop once the instances are in place, for example before a cluster run."""
    input:
        STUDY.imported_instances,
