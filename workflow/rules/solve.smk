# One job for each version of a method's code, before any of its solves.
rule compile_method:
    output:
        layout.COMPILED,
    log:
        "logs/compile/{code}.log",
    group:
        "prepare"
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    params:
        job=arguments_of(worked(work.compile_job)),
        title=title_of(worked(work.compile_job)),
    message:
        "Preparing {params.title}; compiling it for the first time can take a minute"
    shell:
        LOGGED


rule solve_instance:
    input:
        ancient(inputs_of(worked(work.solve_job))),
    output:
        layout.RESULT,
    log:
        "logs/solve/{instance}/{method}/seed-{seed}.{trial}.log",
    group:
        lambda wildcards: "short" if time_limit_of(wildcards) <= needs.SHORT_JOB_SECONDS else None
    threads: lambda wildcards: work.method(wildcards.method)["threads"]
    resources:
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        job=arguments_of(worked(work.solve_job)),
        title=title_of(worked(work.solve_job)),
    message:
        "Solving {params.title}"
    shell:
        LOGGED


# From here on inputs are not ancient, so that a forced solve is verified and reported.
rule verify_results:
    input:
        inputs_of(planned(layout.VERIFIED)),
    output:
        layout.VERIFIED,
    log:
        "logs/verify/{instance}-{key}.log",
    localrule: True
    resources:
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        job=arguments_of(planned(layout.VERIFIED)),
        title=title_of(planned(layout.VERIFIED)),
    message:
        "Verifying the results on {params.title}"
    shell:
        LOGGED
