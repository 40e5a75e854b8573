rule build_wind_rose:
    input:
        job="wind/{job}.job",
        earlier=earlier_jobs("wind"),
    output:
        marker=touch("wind/{job}.done"),
    log:
        progress="wind/{job}.log",
    conda:
        ENVIRONMENT
    threads: 1
    params:
        python=PYTHON,
    shell:
        "{params.python:q} -m wakeline.flow.job {input.job} {log.progress} {threads}"
