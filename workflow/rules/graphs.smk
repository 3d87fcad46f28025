rule build_graph:
    input:
        plan=STUDY.plan_for(layout.GRAPH),
        instance=layout.INSTANCE,
    output:
        graph=layout.GRAPH,
        facts=layout.record_of(layout.GRAPH),
    log:
        "logs/graph/{instance}.log",
    group:
        "prepare"
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("build_graph", worker=lambda wildcards: "graph"),
        reuse=STUDY.may_reuse("build_graph"),
        name=STUDY.instance_name,
    message:
        "Building the conflict graph of {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --reuse {params.reuse}"
        " --output {output.graph:q} > {log:q} 2>&1"


rule list_cliques:
    input:
        plan=STUDY.plan_for(layout.CLIQUES),
        instance=layout.INSTANCE,
        graph=layout.GRAPH,
    output:
        cliques=layout.CLIQUES,
        facts=layout.record_of(layout.CLIQUES),
    log:
        "logs/cliques/{instance}.log",
    group:
        "prepare"
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("list_cliques", worker=lambda wildcards: "cliques"),
        reuse=STUDY.may_reuse("list_cliques"),
        name=STUDY.instance_name,
    message:
        "Listing the maximal cliques of {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --graph {input.graph:q}"
        " --reuse {params.reuse} --output {output.cliques:q} > {log:q} 2>&1"
