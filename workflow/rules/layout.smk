rule place_turbines:
    input:
        job="layout/{job}.job",
        earlier=earlier_jobs("layout"),
    output:
        marker=touch("layout/{job}.done"),
    log:
        progress="layout/{job}.log",
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
