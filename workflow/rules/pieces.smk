# A method with `pieces: N` is solved in rounds, one a run, until there is a proof. See docs/clusters.md.


# A checkpoint, since only the cut knows how many pieces there are.
checkpoint cut_search:
    input:
        plan=plan_for(layout.CUT),
        instance=layout.INSTANCE,
        compiled=compiled,
    output:
        cut=layout.CUT,
    log:
        "logs/pieces/{instance}/{method}/seed-{seed}/cut.log",
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=by_size(needs.memory_mb),
        runtime=by_size(needs.runtime_minutes),
    params:
        script=script("cut_search", worker=worker_of_method),
        name=instance_name,
        label=method_label,
    message:
        "Cutting {params.name} into pieces for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --output {output.cut:q} > {log:q} 2>&1"


# Pieces are never grouped, however short: they are there to be spread over the nodes.
rule solve_piece:
    input:
        plan=plan_for(layout.PIECE),
        instance=layout.INSTANCE,
        cut=layout.CUT,
    output:
        receipt=layout.PIECE,
    log:
        layout.PIECE_LOG,
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=by_size(needs.memory_mb),
        runtime=by_size(needs.runtime_minutes),
    params:
        script=script("solve_piece", worker=worker_of_method),
        name=instance_name,
        label=method_label,
    message:
        "Solving piece {wildcards.piece} of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --cut {input.cut:q} --piece {wildcards.piece} --output {output.receipt:q}"
        " > {log:q} 2>&1"


rule join_pieces:
    input:
        plan=plan_for(layout.RESULT),
        instance=layout.INSTANCE,
        cut=layout.CUT,
        pieces=pieces,
    output:
        result=layout.RESULT,
    log:
        layout.SOLVE_LOG,
    wildcard_constraints:
        method=one_of(name for name, method in plan.methods.items() if method.pieces),
    localrule: True
    resources:
        processors=processors,
        mem_mb=by_size(needs.memory_mb),
        runtime=by_size(needs.runtime_minutes),
    params:
        script=script("join_pieces", worker=worker_of_method),
        name=instance_name,
        label=method_label,
    message:
        "Joining the pieces of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --cut {input.cut:q} --output {output.result:q} > {log:q} 2>&1"
