rule design_redundancy:
    input:
        job="redundancy/{job}.job",
        earlier=earlier_jobs("redundancy"),
    output:
        marker=touch("redundancy/{job}.done"),
    log:
        progress="redundancy/{job}.log",
    conda:
        ENVIRONMENT
    threads: 2
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
