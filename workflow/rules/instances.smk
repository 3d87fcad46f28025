# These run on the submitting host: a cluster's nodes often have no network.


rule fetch_file:
    output:
        receipt=layout.FETCHED,
    log:
        "logs/fetch/{source}.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=30,
    params:
        name=lambda wildcards: source(wildcards).name,
        path=lambda wildcards: source(wildcards).path,
        sha256=lambda wildcards: source(wildcards).public.sha256,
        page=lambda wildcards: plan.manifest.datasets[source(wildcards).dataset].page or "",
        urls=lambda wildcards: json.dumps(source(wildcards).public.urls),
        mirror=lambda wildcards: plan.config.mirror or "",
        offline=lambda wildcards: plan.config.offline,
    message:
        "Fetching {params.name}"
    shell:
        "{CALL} experiment.stages.fetch:fetch_file --output={output.receipt} --path={params.path:q}"
        " --sha256={params.sha256} --page={params.page:q} --urls={params.urls:q} --mirror={params.mirror:q}"
        " --offline={params.offline} > {log} 2>&1"


rule generate_file:
    output:
        receipt=layout.GENERATED,
    log:
        "logs/generate/{source}.log",
    localrule: True
    resources:
        processors=processors,
        mem_mb=1000,
        runtime=10,
    params:
        name=lambda wildcards: source(wildcards).name,
        path=lambda wildcards: source(wildcards).path,
        recipe=lambda wildcards: json.dumps(source(wildcards).recipe),
    message:
        "Generating {params.name}"
    shell:
        "{CALL} experiment.stages.generate:generate_file --output={output.receipt} --path={params.path:q}"
        " --recipe={params.recipe:q} > {log} 2>&1"


# The raw file is no input: its hash is in the receipt's name, and it is read from its snapshot.
rule import_instance:
    input:
        supplied=ancient(lambda wildcards: planned_import(wildcards).supplied or []),
    output:
        receipt=layout.IMPORTED,
    log:
        "logs/import/{source}.log",
    localrule: True
    resources:
        processors=processors,
        mem_mb=2000,
        runtime=10,
    params:
        name=lambda wildcards: source(wildcards).name,
        path=lambda wildcards: source(wildcards).path,
        reading=lambda wildcards: json.dumps(source(wildcards).reading),
        hashes=lambda wildcards: json.dumps(planned_import(wildcards).hashes),
    message:
        "Importing {params.name}"
    shell:
        "{CALL} experiment.stages.import_instance:import_instance --output={output.receipt} --path={params.path:q}"
        " --supplied={input.supplied} --hashes={params.hashes:q} --reading=- <<< {params.reading:q} > {log} 2>&1"


checkpoint list_instances:
    input:
        receipts=ancient(lambda wildcards: plan.receipts),
    output:
        catalogue=layout.CATALOGUE,
    log:
        "logs/catalogue/{key}.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=5,
    params:
        strict=lambda wildcards: plan.config.strict,
    message:
        "Listing the instances"
    shell:
        "{CALL} experiment.stages.catalogue:list_instances --output={output.catalogue} --strict={params.strict}"
        " --receipts {input.receipts} > {log} 2>&1"


rule instances:
    """Stop once the instances are in place, for example before a cluster run."""
    input:
        lambda wildcards: [plan.catalogue, *plan.receipts],
