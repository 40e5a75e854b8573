# Snakemake works in a folder of this run alone, where wakeline has written a job for each result that the cache lacks.
# It deletes a job's outputs when the job starts or fails, so cached files are not outputs: a marker stands for them.

import json
import sys
from pathlib import Path

if not Path("jobs.json").exists():  # Snakemake was started by hand, not by `wakeline run`
    from wakeline.errors import WakelineError
    from wakeline.flow.runs import folder_for_plain_snakemake

    try:
        RUN_FOLDER = folder_for_plain_snakemake(config)
    except WakelineError as error:
        raise WorkflowError(str(error)) from None

    workdir: RUN_FOLDER

    onsuccess:
        print(Path("headlines.txt").read_text(encoding="utf-8"), end="")


WAITS_FOR = json.loads(Path("jobs.json").read_text())
PYTHON = sys.executable
ENVIRONMENT = str(Path(workflow.basedir) / "environment.yml")


def earlier_jobs(stage):
    """Return the input function that gives the markers which one of a stage's jobs waits for."""

    def markers(wildcards):
        return [f"{job}.done" for job in WAITS_FOR[f"{stage}/{wildcards.job}"]]

    return markers
