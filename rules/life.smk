rule life:
    """Predict the lives of many disks, with their statistics and sensitivities."""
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
    shell:
        "exec {params.python:q} -m disklife.pipeline life {input.study:q} {output:q}"
        " {input.plan:q} {threads} > {log:q} 2>&1"
