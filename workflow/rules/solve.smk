# One job for each version of a method's code, before any of its solves.
rule compile_method:
    output:
        receipt=layout.COMPILED,
    log:
        "logs/compile/{worker}-{key}.log",
    group:
        "prepare"
    resources:
        processors=processors,
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    message:
        "Preparing {wildcards.worker}; compiling it for the first time can take a minute"
    shell:
        "{CALL} --worker={wildcards.worker} experiment.stages.solve:compile_method --output={output.receipt}"
        " --worker={wildcards.worker} > {log} 2>&1"


# Inputs are ancient, because the result's path holds a key of all that it depends on.
rule solve_instance:
    input:
        instance=ancient(layout.CANONICAL),
        graph=ancient(lambda wildcards: specs.artifact("graph", wildcards.method, wildcards.instance)),
        cliques=ancient(lambda wildcards: specs.artifact("cliques", wildcards.method, wildcards.instance)),
        compiled=ancient(lambda wildcards: specs.compiled(wildcards.method, wildcards.instance)),
    output:
        result=layout.RESULT,
    log:
        "logs/solve/{instance}/{method}/seed-{seed}.{trial}.log",
    wildcard_constraints:
        method=f"(?!{layout.DIVIDED})[^/]+",
    group:
        lambda wildcards: "short" if specs.method(wildcards.method)["time_limit"] <= needs.SHORT_JOB_SECONDS else None
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
        label=lambda wildcards: specs.name(wildcards.method),
        method=lambda wildcards: json.dumps(specs.method(wildcards.method)),
        own_solver=lambda wildcards: json.dumps(specs.spec(wildcards.method)["own"]),
        worker=lambda wildcards: specs.worker(wildcards.method, wildcards.instance),
    message:
        "Solving {params.name} with {params.label}, seed {wildcards.seed}"
    shell:
        "{CALL} --worker={params.worker} experiment.stages.solve:solve_instance --output={output.result}"
        " --instance={input.instance} --graph={input.graph} --cliques={input.cliques} --seed={wildcards.seed}"
        " --method={params.method:q} --own={params.own_solver:q} > {log} 2>&1"


# From here on inputs are not ancient, so that a forced solve is verified and reported.
rule verify_results:
    input:
        instance=ancient(layout.CANONICAL),
        results=lambda wildcards: session.results_of(wildcards.instance),
    output:
        verdict=layout.VERIFIED,
    log:
        "logs/verify/{instance}-{key}.log",
    localrule: True
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
    message:
        "Verifying the results on {params.name}"
    shell:
        "{CALL} experiment.stages.check_results:verify_results --output={output.verdict} --instance={input.instance}"
        " --results {input.results} > {log} 2>&1"
