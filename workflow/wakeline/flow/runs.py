"""A run's own folder: Snakemake's working directory, with the jobs for it to schedule.

Nothing in it outlives the run, so a killed run leaves nothing to unlock, and two runs never share Snakemake's state.
"""

import atexit
import contextlib
import json
import pickle
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from wakeline.errors import InputError
from wakeline.flow.plan import Plan, check_inputs, make_plan
from wakeline.flow.publish import publish
from wakeline.folders import project_folder
from wakeline.settings.draft import read_draft

# Starting a job takes longer than any one of these stages' results, so each of them has one job for all.
_BATCHED = {"wind", "energy", "economics"}

Step = tuple[str, Callable[[], None]]


def _write_jobs(plan: Plan, folder: Path) -> None:
    """Write a file of steps for each job, and `jobs.json` with the jobs that each must wait for."""
    missing = plan.missing()
    steps: dict[str, list[Step]] = {}
    job_of: dict[str, str] = {}
    for name, pairs in missing.items():
        for case, task in pairs:
            cheap = name in _BATCHED or (name == "layout" and case.study.layout.method == "fixed")
            job_of[task.key] = f"{name}/{'all' if cheap else task.key}"
            label = f", case {case.name}" if case.swept else ""
            steps.setdefault(job_of[task.key], []).append((label, partial(plan.cache.compute, task)))
    waits: dict[str, set[str]] = {job: set() for job in steps}
    for _, task in (pair for pairs in missing.values() for pair in pairs):
        waits[job_of[task.key]].update(job_of[key] for key in task.earlier.values() if key in job_of)
    waits["report/all"] = set(steps)
    steps["report/all"] = [("", partial(publish, plan, folder / "headlines.txt"))]
    for job, work in steps.items():
        (folder / job).parent.mkdir(exist_ok=True)
        (folder / f"{job}.job").write_bytes(pickle.dumps(work))
    (folder / "jobs.json").write_text(json.dumps({job: sorted(others) for job, others in waits.items()}))


def _clear_away_dead_runs(runs: Path) -> None:
    for lock in runs.glob("*.lock"):
        with contextlib.suppress(Timeout, OSError), FileLock(lock, blocking=False):
            if lock.with_suffix("").is_dir():
                shutil.rmtree(lock.with_suffix(""))
                lock.unlink()


@contextlib.contextmanager
def run_folder(plan: Plan) -> Iterator[Path]:
    """Check the inputs of all that is still to compute, and yield a folder that is ready for Snakemake."""
    check_inputs(plan.missing())
    folder = plan.results / ".runs" / uuid.uuid4().hex[:12]
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{plan.results}: cannot hold results: {error.strerror}. Choose a folder with --results."
        ) from None
    _clear_away_dead_runs(folder.parent)
    with FileLock(folder.with_suffix(".lock")):
        try:
            folder.mkdir()
            _write_jobs(plan, folder)
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            with contextlib.suppress(OSError):
                folder.with_suffix(".lock").unlink()


def folder_for_plain_snakemake(config: Mapping[str, Any]) -> str:
    """Return a run folder that lasts as long as this process, for `snakemake [--config study=FILE results=DIR]`."""
    study = Path(config.get("study", project_folder() / "config" / "config.yaml"))
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return str(stack.enter_context(run_folder(make_plan(read_draft(study), Path(config.get("results", "results"))))))
