"""Start Snakemake on a plan, relay its jobs' progress, and turn its failure into the error that caused it."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

import psutil

from wakeline.errors import InfeasibleError, InputError, WakelineError
from wakeline.flow.plan import Plan
from wakeline.flow.runs import run_folder
from wakeline.folders import project_folder

_POLL_S = 0.25
_OUTPUT = "snakemake.out"


def _relay(folder: Path, told: dict[Path, int]) -> None:
    """Print the whole lines that the jobs' logs have gained."""
    for log in sorted(folder.glob("*/*.log"), key=lambda path: path not in told):
        text = log.read_bytes().rpartition(b"\n")[0]
        if new := text[told.get(log, 0) :].strip(b"\n"):
            print(new.decode(errors="replace"), file=sys.stderr, flush=True)
        told[log] = len(text)


def _stop(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(psutil.Error):
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.kill()
    process.wait()


def _failure(folder: Path) -> WakelineError:
    for path in sorted(folder.glob("*/*.failed")):
        failure = json.loads(path.read_bytes())
        kinds = {kind.status: kind for kind in (WakelineError, InputError, InfeasibleError)}
        return kinds[failure["status"]](failure["message"])
    last_lines = (folder / _OUTPUT).read_text(errors="replace").splitlines()[-25:]
    return WakelineError("\n".join(["Snakemake failed. What is finished stays cached.", *last_lines]))


def launch(plan: Plan, cores: int | None, snakemake_arguments: list[str]) -> str:
    """Run a plan and return its headlines. With arguments of its own, Snakemake speaks for itself."""
    with run_folder(plan) as folder, (folder / _OUTPUT).open("wb") as output:
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(project_folder() / "Snakefile")]
        command += ["--directory", str(folder), "--cores", str(cores or "all"), "--scheduler", "greedy"]
        command += ["--nolock", "--drop-metadata"]  # no other run will ever see this folder
        quiet = None if snakemake_arguments else output
        process = subprocess.Popen([*command, *snakemake_arguments], stdout=quiet, stderr=quiet)
        told: dict[Path, int] = {}
        try:
            while process.returncode is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_S)
                if quiet:
                    _relay(folder, told)
        finally:
            if process.returncode is None:
                _stop(process)
        if process.returncode:
            raise _failure(folder)
        headlines = folder / "headlines.txt"
        return headlines.read_text(encoding="utf-8") if headlines.exists() else ""
