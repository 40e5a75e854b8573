rule draw_up_accounts:
    input:
        job="economics/{job}.job",
        earlier=earlier_jobs("economics"),
    output:
        marker=touch("economics/{job}.done"),
    log:
        progress="economics/{job}.log",
    conda:
        ENVIRONMENT
    threads: 1
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
