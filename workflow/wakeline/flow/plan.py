"""What a run would do: each case's tasks, which of them the cache lacks, and why."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wakeline.errors import InputError, WakelineError, listed
from wakeline.flow.cache import Cache
from wakeline.flow.stages import layout_stage, stages_of
from wakeline.flow.tasks import Task, TaskMaker, input_files
from wakeline.settings.draft import Draft
from wakeline.settings.sweep import Case, expand

PROVENANCE = "provenance.json"


@dataclass(frozen=True)
class Plan:
    results: Path
    cases: list[tuple[Case, dict[str, Task]]]
    with_report: bool

    @property
    def cache(self) -> Cache:
        return Cache(self.results / "cache")

    @property
    def folder(self) -> Path:
        return self.results / str(self.cases[0][0].study.name)

    def distinct(self) -> dict[str, list[tuple[Case, Task]]]:
        """Return each stage's distinct tasks, each with the first case that has it."""
        found: dict[str, dict[str, tuple[Case, Task]]] = {}
        for case, tasks in self.cases:
            for name, task in tasks.items():
                found.setdefault(name, {}).setdefault(task.key, (case, task))
        return {name: list(by_key.values()) for name, by_key in found.items()}

    def missing(self) -> dict[str, list[tuple[Case, Task]]]:
        return {
            name: [pair for pair in pairs if not self.cache.holds(pair[1])] for name, pairs in self.distinct().items()
        }

    def setting_warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for case, _ in self.cases for warning in case.study.warnings()))

    def causes(self, case: Case, task: Task) -> list[str]:
        """Return how a task differs from the case's last run, or failing that from the stage's newest result."""
        try:
            before = json.loads((self.folder / case.name / PROVENANCE).read_bytes())["stages"][task.name]
        except (OSError, ValueError, KeyError):
            before = self.cache.latest_recipe(task.name)
        if before is None:
            return ["not computed yet"]
        now, files = task.recipe, input_files(task.stage)
        causes = [
            f"{key}: {_shown(before['settings'].get(key))} -> {_shown(now['settings'].get(key))}"
            for key in _changed(before["settings"], now["settings"])
        ]
        for key in _changed(before["files"], now["files"]):
            causes.append(f"{key.removesuffix('.0')}: {f'new contents in {files[key]}' if key in files else 'dropped'}")
        if modules := _changed(before["code"], now["code"]):
            causes.append(f"changed code in {listed(modules, 3)}")
        if stages := _changed(before["earlier"], now["earlier"]):
            causes.append(f"follows {listed(stages)}")
        return causes or ["no longer in the cache"]


def _changed(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return [key for key in now | before if before.get(key) != now.get(key)]


def _shown(value: Any) -> str:
    return "unset" if value is None else str(value)


def make_plan(draft: Draft, results: Path, until: str | None = None) -> Plan:
    maker, cases = TaskMaker(), []
    for case in expand(draft):
        stages = stages_of(case.study)
        wanted = set(stages)
        if until not in (None, "report"):
            if until not in stages:
                raise InputError(f"--until {until}: {draft.path} has no such stage. It has {listed(stages)}.")
            wanted = {until}
            for name in reversed(stages):
                wanted.update(stages[name][1] if name in wanted else [])
        tasks: dict[str, Task] = {}
        for name, (stage, needs) in stages.items():
            if name in wanted:
                tasks[name] = maker.make(name, stage, {need: tasks[need].key for need in needs})
        cases.append((case, tasks))
    return Plan(results.absolute(), cases, until in (None, "report"))


def check_inputs(tasks: dict[str, list[tuple[Case, Task]]]) -> list[str]:
    """Read the tasks' files and return warnings about them, or raise one error with each task's first fault."""
    warnings, faults, turbines = [], [], {}
    for name, pairs in tasks.items():
        for case, task in pairs:
            try:
                warnings += [f"{name}: {warning}" for warning in task.stage.check()]
                if layout := task.earlier.get("layout"):
                    if layout not in turbines:
                        turbines[layout] = layout_stage(case.study).turbines()
                    task.stage.check_turbines(*turbines[layout])
            except WakelineError as error:
                faults.append(error)
    if faults:
        messages = list(dict.fromkeys(str(fault) for fault in faults))
        raise type(min(faults, key=lambda fault: fault.status))("\n".join(messages[:10]))
    return list(dict.fromkeys(warnings))
