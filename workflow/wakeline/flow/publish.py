"""Lay out a study's results from the cache, for people and programs to read."""

import importlib.metadata
import json
import shutil
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from filelock import FileLock

from wakeline.flow.plan import PROVENANCE, Plan
from wakeline.flow.tasks import Task
from wakeline.report.headlines import headlines
from wakeline.results import FORMAT_VERSION, Stored, write_json, write_table
from wakeline.settings.sweep import Case

_REPORT = "report.html"


def _write_case(case: Case, tasks: dict[str, Task], stored: Stored, folder: Path) -> None:
    folder.mkdir()
    for name, file in stored.files().items():
        shutil.copyfile(file, folder / name)
    settings = yaml.safe_dump(
        case.study.model_dump(mode="json", exclude={"sweep"}), sort_keys=False, allow_unicode=True
    )
    (folder / "study.yaml").write_text(f"# format_version: {FORMAT_VERSION}\n{settings}", encoding="utf-8")
    version = {"format_version": FORMAT_VERSION}
    write_json({stage: figures | version for stage, figures in stored.summary().items()}, folder / "summary.json")
    provenance = {
        "wakeline": importlib.metadata.version("wakeline"),
        "files": sorted(file.name for file in folder.iterdir()),
        "warnings": [*case.study.warnings(), *stored.warnings()],
        "stages": {name: {"key": task.key} | task.recipe for name, task in tasks.items()},
    }
    write_json(version | provenance, folder / PROVENANCE)


def _move_in(draft: Path, folder: Path) -> None:
    """Replace an earlier run's files by the draft's, and leave alone whatever else the user keeps there."""
    folder.mkdir(exist_ok=True)
    try:
        stale = json.loads((folder / PROVENANCE).read_bytes())["files"]
    except (OSError, ValueError, KeyError):
        stale = []
    # The summary goes first and comes back last, so a folder that has one is whole.
    for name in ("summary.json", _REPORT, *stale):
        (folder / Path(name).name).unlink(missing_ok=True)
    for file in sorted(draft.iterdir(), key=lambda file: (file.name == "summary.json", file.name != PROVENANCE)):
        file.replace(folder / file.name)


def _column(values: list[Any]) -> list[Any]:
    """Return a swept key's values as they are if they are all numbers or all switches, and otherwise as text."""
    kinds = {type(value) for value in values if value is not None}
    if kinds <= {int, float} or kinds == {bool}:
        return values
    return [str(value) if isinstance(value, str) else json.dumps(value, default=str) for value in values]


def _cases_table(cases: list[Case], stored: list[Stored]) -> pd.DataFrame:
    swept = {key: _column([case.swept[key] for case in cases]) for key in cases[0].swept}
    figures = pd.json_normalize([results.summary() for results in stored])
    named = pd.DataFrame({"case": [case.name for case in cases]} | swept)
    return named.join(figures.rename(columns={key: f"{key}_value" for key in swept}))


def publish(plan: Plan, headlines_file: Path) -> None:
    """Write each case's folder, the table of cases and the report. All is drafted before anything is replaced."""
    cases = [case for case, _ in plan.cases]
    stored = [plan.cache.open({name: task.key for name, task in tasks.items()}) for _, tasks in plan.cases]
    table, study, sweep = _cases_table(cases, stored), cases[0].study, bool(cases[0].swept)
    warnings = list(
        dict.fromkeys([*plan.setting_warnings(), *(text for results in stored for text in results.warnings())])
    )
    draft = headlines_file.parent / "draft"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    for (case, tasks), results in zip(plan.cases, stored, strict=True):
        _write_case(case, tasks, results, draft / case.name)
    write_table(table, draft / "cases.parquet")
    report = Path(_REPORT) if sweep else Path(cases[0].name, _REPORT)
    if plan.with_report:
        from wakeline.report.pages import case_page, sweep_page  # matplotlib is slow to load

        page = (
            sweep_page(study, table, list(cases[0].swept), warnings) if sweep else case_page(study, stored[0], warnings)
        )
        (draft / report).write_text(page, encoding="utf-8")
    plan.folder.mkdir(exist_ok=True)
    with FileLock(plan.folder / ".lock"):
        (plan.folder / _REPORT).unlink(missing_ok=True)
        for item in sorted(draft.iterdir(), key=Path.is_file):
            if item.is_dir():
                _move_in(item, plan.folder / item.name)
            else:
                item.replace(plan.folder / item.name)
    lines = [f"warning: {warning}" for warning in warnings]
    lines += [f"{label:<26}{text}" for label, text in headlines(table, study.economics.currency).items()]
    where = ("Report", plan.folder / report) if plan.with_report else ("Results", plan.folder)
    headlines_file.write_text("\n".join([*lines, "{:<26}{}\n".format(*where)]), encoding="utf-8")
