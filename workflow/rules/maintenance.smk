rule schedule_maintenance:
    input:
        job="maintenance/{job}.job",
        earlier=earlier_jobs("maintenance"),
    output:
        marker=touch("maintenance/{job}.done"),
    log:
        progress="maintenance/{job}.log",
    conda:
        ENVIRONMENT
    threads: workflow.cores
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
