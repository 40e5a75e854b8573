"""Start a user's study from the default one."""

import re
import shutil
from pathlib import Path

from wakeline.errors import InputError, listed
from wakeline.folders import project_folder


def write_starter(folder: Path) -> Path:
    """Write `study.yaml`, its inputs and its schema into a folder, overwriting nothing. Return the study's path."""
    config, resources = project_folder() / "config", project_folder() / "resources"
    text = (config / "config.yaml").read_text(encoding="utf-8")
    copies = {folder / "inputs" / name: resources / name for name in re.findall(r"\.\./resources/(\S+)", text)}
    copies[folder / "study.schema.json"] = config / "study.schema.json"
    study = folder / "study.yaml"
    if taken := [path for path in (study, *copies) if path.exists()]:
        raise InputError(f"{listed(taken, 3)}: already there. Choose another folder; nothing was written.")
    # Named for its folder, so that two such studies don't write over each other's results.
    name = re.sub(r"[^\w -]", "_", folder.resolve().name)[:100]
    name = "study" if name.lower() in ("", "cache") else name
    named = re.sub(r"(?m)^name:.*", f'name: "{name}"', text)
    try:
        (folder / "inputs").mkdir(parents=True, exist_ok=True)
        for copy, source in copies.items():
            shutil.copyfile(source, copy)
        study.write_text(named.replace("../resources/", "inputs/"), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}. Choose another folder.") from None
    return study
