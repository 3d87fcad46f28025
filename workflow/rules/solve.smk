# One job for each built-in method, before any of its solves.
rule compile_method:
    input:
        plan=STUDY.plan_for(layout.COMPILED),
    output:
        receipt=layout.COMPILED,
    log:
        "logs/compile/{method}.log",
    group:
        "prepare"
    resources:
        processors=STUDY.processors,
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    params:
        script=STUDY.script("compile_method", worker=lambda wildcards: wildcards.method),
    message:
        "Preparing {wildcards.method}; compiling it for the first time can take a minute"
    shell:
        "{params.script} --plan {input.plan:q} --method {wildcards.method} --output {output.receipt:q} > {log:q} 2>&1"


# One job for each `build` in the config. It runs on the submitting host, where the compilers are.
rule build_solver:
    input:
        STUDY.made_by_own_rules,
        plan=STUDY.plan_for(layout.BUILT),
    output:
        receipt=layout.BUILT,
    log:
        "logs/build/{method}.log",
    retries: 0
    localrule: True
    resources:
        processors=STUDY.processors,
        mem_mb=2000,
        runtime=60,
    params:
        script=STUDY.script("build_solver"),
    message:
        "Building the solver of {wildcards.method}"
    shell:
        "{params.script} --plan {input.plan:q} --method {wildcards.method} --output {output.receipt:q} > {log:q} 2>&1"


rule solve_instance:
    input:
        unpack(STUDY.graph_cliques_and_code),
        plan=STUDY.plan_for(layout.RESULT),
        instance=layout.INSTANCE,
    output:
        result=layout.RESULT,
    log:
        layout.SOLVE_LOG,
    wildcard_constraints:
        method=STUDY.method_names(divided=False),
    group:
        STUDY.group_of_solve
    threads: STUDY.threads
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("solve_instance", worker=STUDY.worker_of_method),
        reuse=STUDY.may_reuse("solve_instance"),
        doing=STUDY.describe_solve,
    message:
        "{params.doing}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --graph={input.graph:q} --cliques={input.cliques:q} --reuse {params.reuse}"
        " --output {output.result:q} --log {log:q} > {log:q} 2>&1"


rule verify_results:
    input:
        plan=STUDY.plan_for(layout.VERIFIED),
        instance=layout.INSTANCE,
        results=STUDY.results,
    output:
        verdict=layout.VERIFIED,
    log:
        "logs/verify/{instance}.log",
    localrule: True
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("verify_results"),
        name=STUDY.instance_name,
    message:
        "Verifying the results on {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --results {input.results:q}"
        " --output {output.verdict:q} > {log:q} 2>&1"
