import shutil

import pytest
from filelock import FileLock

from support import STAGES, run, write_study


@pytest.fixture(scope="session")
def first_run(tmp_path_factory, worker_id):
    """A folder in which the small study has been run once, shared by all of pytest's workers. Don't change it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "first-run"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "results" / "farm").exists():
            assert run(write_study(folder), "--cores", 2, cwd=folder) == STAGES
    return folder


@pytest.fixture
def project(first_run, tmp_path):
    """A copy of that folder, moved to an awkward path."""
    return shutil.copytree(first_run, tmp_path / "my färm {1}")
