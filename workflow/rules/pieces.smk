# A method with `pieces: N` is solved in rounds, one a run, until there is a proof. See docs/clusters.md.


# A checkpoint, since only the cut knows how many pieces there are.
checkpoint cut_search:
    input:
        plan=STUDY.plan_for(layout.CUT),
        instance=layout.INSTANCE,
        compiled=STUDY.compiled,
    output:
        cut=layout.CUT,
    log:
        "logs/pieces/{instance}/{method}/seed-{seed}/cut.log",
    threads: STUDY.threads
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("cut_search", worker=STUDY.worker_of_method),
        name=STUDY.instance_name,
        label=STUDY.method_label,
    message:
        "Cutting {params.name} into pieces for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --output {output.cut:q} > {log:q} 2>&1"


# Pieces are never grouped, however short: they are there to be spread over the nodes.
rule solve_piece:
    input:
        plan=STUDY.plan_for(layout.PIECE),
        instance=layout.INSTANCE,
        cut=layout.CUT,
    output:
        receipt=layout.PIECE,
    log:
        layout.PIECE_LOG,
    threads: STUDY.threads
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("solve_piece", worker=STUDY.worker_of_method),
        name=STUDY.instance_name,
        label=STUDY.method_label,
    message:
        "Solving piece {wildcards.piece} of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --cut {input.cut:q} --piece {wildcards.piece} --output {output.receipt:q}"
        " > {log:q} 2>&1"


rule join_pieces:
    input:
        plan=STUDY.plan_for(layout.RESULT),
        instance=layout.INSTANCE,
        cut=layout.CUT,
        pieces=lambda wildcards: STUDY.pieces(wildcards, checkpoints.cut_search.get(**wildcards).output.cut),
    output:
        result=layout.RESULT,
    log:
        layout.SOLVE_LOG,
    wildcard_constraints:
        method=STUDY.method_names(divided=True),
    localrule: True
    resources:
        processors=STUDY.processors,
        mem_mb=STUDY.memory_mb,
        runtime=STUDY.runtime_minutes,
    params:
        script=STUDY.script("join_pieces", worker=STUDY.worker_of_method),
        name=STUDY.instance_name,
        label=STUDY.method_label,
    message:
        "Joining the pieces of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{params.script} --plan {input.plan:q} --instance {input.instance:q} --method {wildcards.method}"
        " --seed {wildcards.seed} --cut {input.cut:q} --output {output.result:q} > {log:q} 2>&1"
