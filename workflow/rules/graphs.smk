rule build_graph:
    input:
        instance=ancient(layout.CANONICAL),
    output:
        graph=layout.GRAPH,
        facts=layout.facts_of(layout.GRAPH),
    log:
        "logs/graph/{instance}-{key}.log",
    group:
        "prepare"
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
    message:
        "Building the conflict graph of {params.name}"
    shell:
        "{CALL} --worker=graph experiment.stages.artifacts:build_graph --output={output.graph}"
        " --instance={input.instance} > {log} 2>&1"


rule list_cliques:
    input:
        graph=ancient(
            lambda wildcards: layout.artifact("graph", wildcards.instance, specs.spec(wildcards.key)["graph"])
        ),
    output:
        cliques=layout.CLIQUES,
        facts=layout.facts_of(layout.CLIQUES),
    log:
        "logs/cliques/{instance}-{key}.log",
    group:
        "prepare"
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
        limit=lambda wildcards: specs.spec(wildcards.key)["limit"],
    message:
        "Listing the maximal cliques of {params.name}"
    shell:
        "{CALL} --worker=cliques experiment.stages.artifacts:list_cliques --output={output.cliques}"
        " --graph={input.graph} --limit={params.limit} > {log} 2>&1"
