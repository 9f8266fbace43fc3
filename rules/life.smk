rule life:
    """Predict the lives of many disks, find the hot spots, and check the mesh."""
    input:
        unpack(last_round),
        study=STUDY,
    output:
        "work/{key}/results.json",
    log:
        "work/{key}/logs/life.log",
    conda:
        LEARNING_ENVIRONMENT
    threads: THREADS
    resources:
        **GPU,
    params:
        python=PYTHON,
        store=lambda _: STORE,
    shell:
        "exec {params.python:q} -m disklife.pipeline life {input.study:q} {output:q}"
        " {input.plan:q} {threads} {params.store:q} > {log:q} 2>&1"
