"""A task is one result to have: a stage with its settings, named by a hash of all that the result depends on."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from wakeline.errors import InputError
from wakeline.results import Stage
from wakeline.sources import source_hashes


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[:20]


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _flat(value: Any, key: str = "") -> dict[str, Any]:
    """Return the leaves of nested settings by dotted key. Each file of a list is a leaf of its own."""
    if isinstance(value, list) and value and isinstance(value[0], Path):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {} if value is None else {key: value}
    return {
        name: leaf for part, item in value.items() for name, leaf in _flat(item, f"{key}.{part}".lstrip(".")).items()
    }


def input_files(stage: Stage) -> dict[str, Path]:
    return {key: value for key, value in _flat(stage.model_dump()).items() if isinstance(value, Path)}


@dataclass(frozen=True)
class Task:
    name: str
    stage: Stage
    recipe: dict[str, dict[str, Any]]
    """The `settings`, the hashes of the `files` and the `code`, and the keys of the `earlier` stages."""
    key: str

    @property
    def earlier(self) -> dict[str, str]:
        return self.recipe["earlier"]


class TaskMaker:
    """Makes the tasks of one plan, hashing each file once however many cases name it."""

    def __init__(self) -> None:
        self._file_hash = cache(file_hash)

    def make(self, name: str, stage: Stage, earlier: dict[str, str]) -> Task:
        leaves = _flat(stage.model_dump())
        settings = {key: value for key, value in leaves.items() if not isinstance(value, Path)}
        recipe = {
            "settings": json.loads(json.dumps(settings, default=str)),
            "files": {key: self._file_hash(value) for key, value in leaves.items() if isinstance(value, Path)},
            "code": source_hashes(type(stage).__module__),
            "earlier": earlier,
        }
        return Task(name, stage, recipe, _digest(recipe))
