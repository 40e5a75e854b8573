"""The cache: a folder for each result, which is whole or absent."""

import json
import logging
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from wakeline.errors import InputError, WakelineError, listed
from wakeline.flow.tasks import Task, TaskMaker, input_files
from wakeline.results import RECORD, Stored, write_json

_RECIPE = "recipe.json"


@dataclass(frozen=True)
class Cache:
    root: Path

    def folder(self, stage: str, key: str) -> Path:
        return self.root / stage / key

    def holds(self, task: Task) -> bool:
        return (self.folder(task.name, task.key) / RECORD).is_file()

    def open(self, keys: Mapping[str, str]) -> Stored:
        return Stored({stage: self.folder(stage, key) for stage, key in keys.items()})

    def latest_recipe(self, stage: str) -> dict[str, Any] | None:
        recipes = list((self.root / stage).glob(f"*/{_RECIPE}"))
        return json.loads(max(recipes, key=lambda path: path.stat().st_mtime).read_bytes()) if recipes else None

    def compute(self, task: Task) -> None:
        """See that the cache holds a task's result. If another run is computing it, wait for that one."""
        work = self.root / ".work" / f"{task.name}-{task.key}"
        work.mkdir(parents=True, exist_ok=True)
        # The system frees this lock when its process ends, however it ends.
        lock = FileLock(work.with_suffix(".lock"))
        try:
            lock.acquire(blocking=False)
        except Timeout:
            logging.getLogger("wakeline").info("waiting for another run, which is computing the same result")
            lock.acquire()
        try:
            if not self.holds(task):
                self._store(task, work)
        finally:
            shutil.rmtree(work, ignore_errors=True)
            lock.release()

    def _store(self, task: Task, work: Path) -> None:
        _refuse_if_changed(task)
        result = task.stage.run(self.open(task.earlier))
        _refuse_if_changed(task)
        work.mkdir(exist_ok=True)
        draft, folder = Path(tempfile.mkdtemp(dir=work)) / task.key, self.folder(task.name, task.key)
        draft.mkdir()
        result.write(draft)
        write_json(task.recipe, draft / _RECIPE)
        folder.parent.mkdir(exist_ok=True)
        if not self.holds(task):  # on a file system whose locks don't reach other machines, one may have been quicker
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)


def _refuse_if_changed(task: Task) -> None:
    """A result must never be stored under the key of other inputs or code."""
    now = TaskMaker().make(task.name, task.stage, task.earlier).recipe
    if changed := [
        path for key, path in input_files(task.stage).items() if now["files"][key] != task.recipe["files"][key]
    ]:
        raise InputError(f"{listed(changed)}: changed during the run. Run the study again.")
    if now["code"] != task.recipe["code"]:
        raise WakelineError("wakeline's code changed during the run. Run the study again.")
