rule assess_energy:
    input:
        job="energy/{job}.job",
        earlier=earlier_jobs("energy"),
    output:
        marker=touch("energy/{job}.done"),
    log:
        progress="energy/{job}.log",
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
