# These run on the submitting host: a cluster's nodes often have no network.


rule fetch_file:
    output:
        layout.FETCHED,
    log:
        "logs/fetch/{source}.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=30,
    params:
        job=arguments_of(planned(layout.FETCHED)),
        title=title_of(planned(layout.FETCHED)),
    message:
        "Fetching {params.title}"
    shell:
        LOGGED


rule generate_file:
    output:
        layout.GENERATED,
    log:
        "logs/generate/{source}.log",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=arguments_of(planned(layout.GENERATED)),
        title=title_of(planned(layout.GENERATED)),
    message:
        "Generating {params.title}"
    shell:
        LOGGED


rule import_instance:
    input:
        ancient(inputs_of(planned(layout.IMPORTED))),
    output:
        layout.IMPORTED,
    log:
        "logs/import/{source}.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        job=arguments_of(planned(layout.IMPORTED)),
        title=title_of(planned(layout.IMPORTED)),
    message:
        "Importing {params.title}"
    shell:
        LOGGED


checkpoint list_instances:
    input:
        ancient(inputs_of(planned(layout.CATALOGUE))),
    output:
        layout.CATALOGUE,
    log:
        "logs/catalogue/{key}.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime=5,
    params:
        job=arguments_of(planned(layout.CATALOGUE)),
    message:
        "Listing the instances"
    shell:
        LOGGED


rule instances:
    """Stop once the instances are in place, for example before a cluster run."""
    input:
        lambda wildcards: plan.catalogue,
