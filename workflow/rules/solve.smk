# One job for each built-in method, before any of its solves.
rule compile_method:
    input:
        plan=plan_for(layout.COMPILED),
    output:
        receipt=layout.COMPILED,
    log:
        "logs/compile/{method}.log",
    group:
        "prepare"
    resources:
        processors=processors,
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    params:
        script=script("compile_method", worker=lambda wildcards: wildcards.method),
    message:
        "Preparing {wildcards.method}; compiling it for the first time can take a minute"
    shell:
        "{params.script} --plan {input.plan:q} --method {wildcards.method} --output {output.receipt:q} > {log:q} 2>&1"


rule solve_instance:
    input:
        unpack(prepared_for_method),
        plan=plan_for(layout.RESULT),
        instance=layout.INSTANCE,
    output:
        result=layout.RESULT,
    log:
        layout.SOLVE_LOG,
    wildcard_constraints:
        method=one_of(name for name, method in plan.methods.items() if not method.pieces),
    group:
        group_of_solve
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=by_size(needs.memory_mb),
        runtime=by_size(needs.runtime_minutes),
    params:
        script=script("solve_instance", worker=worker_of_method),
        reuse=may_reuse("solve_instance"),
        doing=describe_solve,
    message:
        "{params.doing}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --graph={input.graph:q} --cliques={input.cliques:q} --reuse {params.reuse}"
        " --output {output.result:q} --log {log:q} > {log:q} 2>&1"


rule verify_results:
    input:
        plan=plan_for(layout.VERIFIED),
        instance=layout.INSTANCE,
        results=results,
    output:
        verdict=layout.VERIFIED,
    log:
        "logs/verify/{instance}.log",
    localrule: True
    resources:
        processors=processors,
        mem_mb=by_size(needs.memory_mb),
        runtime=by_size(needs.runtime_minutes),
    params:
        script=script("verify_results"),
        name=instance_name,
    message:
        "Verifying the results on {params.name}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --results {input.results:q}"
        " --output {output.verdict:q} > {log:q} 2>&1"
