rule evaluate:
    """Solve one shard of a round's batch, through the store."""
    input:
        study=STUDY,
        batch="work/{key}/rounds/{round}-{step}/batch.npz",
    output:
        "work/{key}/rounds/{round}-{step}/solved.{shard}.npz",
    log:
        "work/{key}/logs/{round}-{step}.evaluate.{shard}.log",
    localrule: RUN.stored is None
    conda:
        ENVIRONMENT
    threads: SOLVE["threads"]
    resources:
        **{name: SOLVE[name] for name in ("mem_mb", "licences") if name in SOLVE},
        runtime=lambda _, input: dag.solve_minutes(RUN, input.batch),
    params:
        python=PYTHON,
        store=lambda _: STORE,
    shell:
        "exec {params.python:q} -m disklife.pipeline evaluate {input.study:q} {output:q}"
        " {wildcards.shard} {params.store:q} > {log:q} 2>&1"
