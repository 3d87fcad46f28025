rule build_graph:
    input:
        ancient(inputs_of(worked(work.graph_job))),
    output:
        graph=layout.GRAPH,
        facts=layout.facts_of(layout.GRAPH),
    log:
        "logs/graph/{instance}-{key}.log",
    group:
        "prepare"
    resources:
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        job=arguments_of(worked(work.graph_job)),
        title=title_of(worked(work.graph_job)),
    message:
        "Building the conflict graph of {params.title}"
    shell:
        LOGGED


rule list_cliques:
    input:
        ancient(inputs_of(worked(work.cliques_job))),
    output:
        cliques=layout.CLIQUES,
        facts=layout.facts_of(layout.CLIQUES),
    log:
        "logs/cliques/{instance}-{key}.log",
    group:
        "prepare"
    resources:
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        job=arguments_of(worked(work.cliques_job)),
        title=title_of(worked(work.cliques_job)),
    message:
        "Listing the maximal cliques of {params.title}"
    shell:
        LOGGED
