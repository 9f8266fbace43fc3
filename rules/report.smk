localrules:
    report,


rule report:
    """Fit the life distributions, and write the results for programs and for people."""
    input:
        unpack(last_round),
        study=f"work/{RUN.key}/{RUN.view}/study.json",
        results=f"work/{RUN.key}/results.json",
    output:
        report("summary.json", category="Results"),
        report("report.html", category="Results"),
        "solves.csv",
        "provenance.json",
        RUN.field_files,
    log:
        f"work/{RUN.key}/logs/report.log",
    conda:
        ENVIRONMENT
    params:
        python=PYTHON,
    shell:
        "exec {params.python:q} -m disklife.pipeline report {input.study:q} ."
        " {input.plan:q} {input.results:q} > {log:q} 2>&1"
