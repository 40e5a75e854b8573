rule design_network:
    input:
        job="cables/{job}.job",
        earlier=earlier_jobs("cables"),
    output:
        marker=touch("cables/{job}.done"),
    log:
        progress="cables/{job}.log",
    conda:
        ENVIRONMENT
    threads: 2
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
