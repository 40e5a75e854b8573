rule publish_results:
    input:
        job="report/{job}.job",
        earlier=earlier_jobs("report"),
    output:
        marker=touch("report/{job}.done"),
    log:
        progress="report/{job}.log",
    conda:
        ENVIRONMENT
    threads: 1
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
