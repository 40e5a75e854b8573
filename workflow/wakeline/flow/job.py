"""What every rule runs: `python -m wakeline.flow.job JOB LOG THREADS`.

A job's file is a pickled list of (label, function), written by the run that started Snakemake.
"""

import json
import logging
import os
import pickle
import sys
import time
import traceback
from pathlib import Path

from wakeline.errors import WakelineError


def main(job: Path, log: Path, threads: str) -> int:
    # Set before numpy loads. Threaded linear algebra would sum in an order that depends on the core count.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["NUMBA_NUM_THREADS"] = threads
    logger = logging.getLogger("wakeline")
    logger.setLevel(logging.INFO)
    for handler in (logging.StreamHandler(), logging.FileHandler(log, encoding="utf-8")):
        handler.setFormatter(logging.Formatter(f"{job.parent.name:<12}%(message)s"))
        logger.addHandler(handler)
    started, label = time.monotonic(), ""
    logger.info("started")
    try:
        steps = pickle.loads(job.read_bytes())
        for label, step in steps:  # noqa: B007 (the label names a step that fails)
            step()
    except Exception as error:
        if isinstance(error, WakelineError | OSError):
            failure = {"status": getattr(error, "status", 1), "message": f"{job.parent.name}{label}: {error}"}
        else:
            failure = {
                "status": 1,
                "message": f"{job.parent.name}{label} met a fault in wakeline:\n{traceback.format_exc()}",
            }
        job.with_suffix(".failed").write_text(json.dumps(failure), encoding="utf-8")
        print(failure["message"], file=sys.stderr)
        return 1
    logger.info(f"done in {time.monotonic() - started:.1f} s" + (f" ({len(steps)} results)" if len(steps) > 1 else ""))
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]))
