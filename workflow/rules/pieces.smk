# A method with `pieces: N` is solved in rounds, one a run, until there is a proof. See docs/clusters.md.


# A checkpoint, since only the cut knows how many pieces there are.
checkpoint cut_search:
    input:
        instance=ancient(layout.CANONICAL),
        compiled=ancient(lambda wildcards: specs.compiled(wildcards.method, wildcards.instance)),
    output:
        receipt=layout.CUT,
    log:
        "logs/pieces/{instance}/{division}/seed-{seed}/{method}.{trial}/cut.log",
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
        label=lambda wildcards: specs.name(wildcards.method),
        method=lambda wildcards: json.dumps(specs.method(wildcards.method)),
        worker=lambda wildcards: specs.worker(wildcards.method, wildcards.instance),
        folder=layout.DIVISION,
    message:
        "Cutting {params.name} into pieces for {params.label}, seed {wildcards.seed}"
    shell:
        "{CALL} --worker={params.worker} experiment.stages.pieces:cut_search --output={output.receipt}"
        " --instance={input.instance} --folder={params.folder} --seed={wildcards.seed} --method={params.method:q}"
        " > {log} 2>&1"


# Pieces are never grouped, however short: they are there to be spread over the nodes.
rule solve_piece:
    input:
        instance=ancient(layout.CANONICAL),
        cut=ancient(layout.CUT),
    output:
        receipt=layout.PIECE,
    log:
        "logs/pieces/{instance}/{division}/seed-{seed}/{method}.{trial}/piece-{piece}.log",
    threads: threads_of_method
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
        label=lambda wildcards: specs.name(wildcards.method),
        method=lambda wildcards: json.dumps(specs.method(wildcards.method)),
        worker=lambda wildcards: specs.worker(wildcards.method, wildcards.instance),
        folder=layout.DIVISION,
    message:
        "Solving piece {wildcards.piece} of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{CALL} --worker={params.worker} experiment.stages.pieces:solve_piece --output={output.receipt}"
        " --instance={input.instance} --folder={params.folder} --seed={wildcards.seed} --method={params.method:q}"
        " --piece={wildcards.piece} > {log} 2>&1"


def with_division(wildcards):
    return {**wildcards, "division": specs.spec(wildcards.method)["division"]}


def cut_and_pieces(wildcards):
    cut = layout.CUT.format(**with_division(wildcards))
    # Snakemake overlooks a checkpoint behind another one if an earlier run finished it, so the file itself decides.
    if not Path(cut).exists():
        checkpoints.cut_search.get(**with_division(wildcards))
    return [cut, *expand(layout.PIECE, piece=load_record(cut)["pieces"], **with_division(wildcards))]


rule join_pieces:
    input:
        instance=ancient(layout.CANONICAL),
        receipts=lambda wildcards: ancient(cut_and_pieces(wildcards)),
    output:
        result=layout.RESULT,
    log:
        "logs/solve/{instance}/{method}/seed-{seed}.{trial}.log",
    wildcard_constraints:
        method=f"{layout.DIVIDED}[^/]+",
    localrule: True
    resources:
        processors=processors,
        mem_mb=memory_by_size,
        runtime=runtime_by_size,
    params:
        name=lambda wildcards: specs.name(wildcards.instance),
        label=lambda wildcards: specs.name(wildcards.method),
        method=lambda wildcards: json.dumps(specs.method(wildcards.method)),
        worker=lambda wildcards: specs.worker(wildcards.method, wildcards.instance),
        folder=lambda wildcards: layout.DIVISION.format(**with_division(wildcards)),
    message:
        "Joining the pieces of {params.name} for {params.label}, seed {wildcards.seed}"
    shell:
        "{CALL} --worker={params.worker} experiment.stages.pieces:join_pieces --output={output.result}"
        " --instance={input.instance} --folder={params.folder} --seed={wildcards.seed} --method={params.method:q}"
        " --receipts {input.receipts} > {log} 2>&1"
